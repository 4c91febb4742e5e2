//! Shapes as well-known binary, in the dialects of ISO and of PostGIS.

use spatial_geom::geo_types::{Coord, LineString};
#[cfg(any(feature = "geopackage", feature = "parquet"))]
use spatial_geom::geo_types::{Geometry, Point, Polygon};

use super::shape::{MOST_NESTING, Shape};
use crate::bytes::Bytes;

const POINT: u64 = 1;
const LINE: u64 = 2;
const POLYGON: u64 = 3;
const MULTIPOINT: u64 = 4;
const MULTIPOLYGON: u64 = 6;
const COLLECTION: u64 = 7;
const ARCS: u64 = 8;
const COMPOUND_CURVE: u64 = 9;
const CURVE_POLYGON: u64 = 10;
const MULTICURVE: u64 = 11;
const MULTISURFACE: u64 = 12;
const POLYHEDRAL_SURFACE: u64 = 15;
const TRIANGULATION: u64 = 16;
const TRIANGLE: u64 = 17;

#[derive(Clone, Copy)]
struct Kind {
    code: u64,
    has_z: bool,
    has_m: bool,
    /// The EPSG code that PostGIS may add.
    system: Option<u32>,
}

/// Reads a geometry's type, and sets the byte order. The thousands of a type mean Z, M or both, and so do
/// PostGIS's high bits.
fn kind(bytes: &mut Bytes<'_>) -> Option<Kind> {
    bytes.is_little_endian = bytes.unsigned(1).filter(|&order| order < 2)? == 1;
    let word = bytes.unsigned(4)?;
    let extra = (word & 0xffff) / 1000;
    Some(Kind {
        code: (word & 0xffff) % 1000,
        has_z: extra & 1 == 1 || word >> 31 == 1,
        has_m: extra & 2 == 2 || word >> 30 & 1 == 1,
        system: if word >> 29 & 1 == 1 { Some(bytes.unsigned(4)? as u32) } else { None },
    })
}

fn position(bytes: &mut Bytes<'_>, kind: Kind) -> Option<[f64; 3]> {
    let position =
        [bytes.float()?, bytes.float()?, if kind.has_z { bytes.float()? } else { f64::NAN }];
    bytes.take(8 * usize::from(kind.has_m)).map(|_| position)
}

fn line(bytes: &mut Bytes<'_>, kind: Kind) -> Option<LineString> {
    (0..bytes.count(16)?).map(|_| position(bytes, kind).map(|[x, y, _]| Coord { x, y })).collect()
}

/// Adds one geometry to `shape`, and returns its type.
fn gather(bytes: &mut Bytes<'_>, shape: &mut Shape, depth: usize) -> Option<Kind> {
    let kind = kind(bytes).filter(|_| depth < MOST_NESTING)?;
    let members = |bytes: &mut Bytes<'_>, shape: &mut Shape| {
        (0..bytes.count(9)?).try_for_each(|_| gather(bytes, shape, depth + 1).map(drop))
    };
    let mut part = Shape::default();
    match kind.code {
        POINT => shape.add_point(position(bytes, kind)?),
        LINE => shape.add_line(line(bytes, kind)?),
        ARCS => shape.is_curved |= !line(bytes, kind)?.0.is_empty(),
        POLYGON | TRIANGLE => {
            shape.add_rings((0..bytes.count(4)?).map(|_| line(bytes, kind)).collect::<Option<_>>()?)
        }
        COMPOUND_CURVE => members(bytes, &mut part).map(|()| shape.add_joined(part))?,
        CURVE_POLYGON => members(bytes, &mut part).map(|()| shape.add_enclosed(part))?,
        MULTIPOINT..=MULTIPOLYGON
        | COLLECTION
        | MULTICURVE
        | MULTISURFACE
        | POLYHEDRAL_SURFACE
        | TRIANGULATION => members(bytes, shape)?,
        _ => return None,
    }
    Some(kind)
}

/// Decodes a geometry and any EPSG code in it, or returns `None` if it is damaged.
pub(crate) fn read(blob: &[u8]) -> Option<(Shape, Option<u32>)> {
    let mut shape = Shape::default();
    let kind = gather(&mut Bytes::little_endian(blob), &mut shape, 0)?;
    Some((shape, kind.system))
}

/// Encodes a shape. With `is_multiple`, a single part is written as a set of one.
#[cfg(any(feature = "geopackage", feature = "parquet"))]
pub(crate) fn write(shape: &Geometry, is_multiple: bool, out: &mut Vec<u8>) {
    fn push_count(out: &mut Vec<u8>, count: usize) {
        out.extend((count as u32).to_le_bytes());
    }
    fn push_point(out: &mut Vec<u8>, point: &Point) {
        out.extend([point.x(), point.y()].map(f64::to_le_bytes).as_flattened());
    }
    fn push_line(out: &mut Vec<u8>, line: &LineString) {
        push_count(out, line.0.len());
        line.points().for_each(|vertex| push_point(out, &vertex));
    }
    fn push_polygon(out: &mut Vec<u8>, polygon: &Polygon) {
        push_count(out, 1 + polygon.interiors().len());
        [polygon.exterior()]
            .into_iter()
            .chain(polygon.interiors())
            .for_each(|ring| push_line(out, ring));
    }
    fn push_all<T>(
        out: &mut Vec<u8>,
        code: u64,
        parts: &[T],
        is_multiple: bool,
        push: fn(&mut Vec<u8>, &T),
    ) {
        if is_multiple || parts.len() != 1 {
            out.push(1);
            push_count(out, (code + MULTIPOINT - POINT) as usize);
            push_count(out, parts.len());
        }
        for part in parts {
            out.push(1);
            push_count(out, code as usize);
            push(out, part);
        }
    }
    match (super::points(shape), super::lines(shape)) {
        (Some(points), _) => push_all(out, POINT, points, is_multiple, push_point),
        (_, Some(lines)) => push_all(out, LINE, lines, is_multiple, push_line),
        _ => push_all(
            out,
            POLYGON,
            super::polygons(shape).unwrap_or_default(),
            is_multiple,
            push_polygon,
        ),
    }
}
