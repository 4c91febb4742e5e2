//! A GeoPackage's geometry: a short header, and then well-known binary.
//!
//! Only points and polygons are decoded, so nothing nests without bound.

use spatial_geom::geo_types::{Coord, Geometry, LineString, Polygon};

use super::Shape;
use crate::bytes::Bytes;

const POINT: u64 = 1;
const POLYGON: u64 = 3;
const MULTIPOINT: u64 = 4;
const MULTIPOLYGON: u64 = 6;

#[derive(Clone, Copy)]
struct Kind {
    code: u64,
    has_z: bool,
    has_m: bool,
}

/// Reads a geometry's type, and sets the byte order. The thousands of a type mean Z, M or both, and so do
/// PostGIS's high bits.
fn kind(bytes: &mut Bytes<'_>) -> Option<Kind> {
    bytes.is_little_endian = bytes.unsigned(1)? == 1;
    let word = bytes.unsigned(4)?;
    let extra = (word & 0xffff) / 1000;
    Some(Kind {
        code: (word & 0xffff) % 1000,
        has_z: extra & 1 == 1 || word >> 31 == 1,
        has_m: extra & 2 == 2 || word >> 30 & 1 == 1,
    })
}

fn position(bytes: &mut Bytes<'_>, kind: Kind) -> Option<[f64; 3]> {
    let position =
        [bytes.float()?, bytes.float()?, if kind.has_z { bytes.float()? } else { f64::NAN }];
    bytes.take(8 * usize::from(kind.has_m)).map(|_| position)
}

fn polygon(bytes: &mut Bytes<'_>, kind: Kind) -> Option<Polygon> {
    let ring = |bytes: &mut Bytes<'_>| {
        (0..bytes.count(16)?)
            .map(|_| position(bytes, kind).map(|[x, y, _]| Coord { x, y }))
            .collect::<Option<LineString>>()
    };
    let mut rings =
        (0..bytes.count(4)?).map(|_| ring(bytes)).collect::<Option<Vec<_>>>()?.into_iter();
    Some(Polygon::new(rings.next().unwrap_or(LineString(Vec::new())), rings.collect()))
}

fn parts<T>(
    bytes: &mut Bytes<'_>,
    code: u64,
    read: fn(&mut Bytes<'_>, Kind) -> Option<T>,
) -> Option<Vec<T>> {
    (0..bytes.count(9)?)
        .map(|_| kind(bytes).filter(|part| part.code == code).and_then(|part| read(bytes, part)))
        .collect()
}

/// Decodes a geometry, or returns `None` if it is damaged.
pub(super) fn read(blob: &[u8]) -> Option<Shape> {
    let [b'G', b'P', _, flags, ..] = *blob else { return None };
    let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7))?;
    let bytes = &mut Bytes::little_endian(blob.get(8 + envelope..)?);
    let kind = kind(bytes)?;
    Some(match kind.code {
        POINT => Shape::Point(position(bytes, kind)?),
        POLYGON => Shape::Area(vec![polygon(bytes, kind)?]),
        MULTIPOINT => Shape::of_points(&parts(bytes, POINT, position)?),
        MULTIPOLYGON => Shape::Area(parts(bytes, POLYGON, polygon)?),
        _ => Shape::Other,
    })
}

/// Encodes a point as it is, and polygons as a multipolygon.
pub(super) fn write(shape: &Geometry, system: i32) -> Vec<u8> {
    let mut out = [*b"GP\0\x01", system.to_le_bytes()].concat();
    let push_count = |out: &mut Vec<u8>, count: usize| out.extend((count as u32).to_le_bytes());
    let push_kind = |out: &mut Vec<u8>, code: u64| {
        out.push(1);
        push_count(out, code as usize);
    };
    let push_position = |out: &mut Vec<u8>, vertex: &Coord| {
        out.extend([vertex.x, vertex.y].map(f64::to_le_bytes).as_flattened())
    };
    if let Geometry::Point(point) = shape {
        push_kind(&mut out, POINT);
        push_position(&mut out, &point.0);
        return out;
    }
    let polygons = super::polygons(shape).unwrap_or_default();
    push_kind(&mut out, MULTIPOLYGON);
    push_count(&mut out, polygons.len());
    for polygon in polygons {
        push_kind(&mut out, POLYGON);
        push_count(&mut out, 1 + polygon.interiors().len());
        for ring in std::iter::once(polygon.exterior()).chain(polygon.interiors()) {
            push_count(&mut out, ring.0.len());
            ring.coords().for_each(|vertex| push_position(&mut out, vertex));
        }
    }
    out
}
