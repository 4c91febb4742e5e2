//! The `.shp` file and its `.shx` index.

use geo::coordinate_position::{CoordPos, coord_pos_relative_to_ring};
use geo::orient::{Direction, Orient};
use geo::{Area, BoundingRect, Contains, Winding};
use spatial_geom::geo_types::{Coord, Geometry, LineString, Polygon};

use super::fault::malformed;
use crate::Error;
use crate::bytes::Bytes;
use crate::vector::{Family, Shape, bounds, lines, points, polygons};

const MAGIC: [u8; 4] = 9994u32.to_be_bytes();
const HEADER: usize = 100;
// Types with a third coordinate add 10 to these, and those with only a measure add 20.
const POINT: u32 = 1;
const LINE: u32 = 3;
const POLYGON: u32 = 5;
const MULTIPOINT: u32 = 8;

/// Reads a length or an offset, in bytes. The file counts them in words of two bytes.
fn length_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(2 * Bytes { rest: bytes.get(at..)?, is_little_endian: false }.unsigned(4)? as usize)
}

pub(super) fn read(main: &[u8], index: Option<&[u8]>) -> Result<Vec<Shape>, Error> {
    let claimed = length_at(main, 24)
        .filter(|_| main.starts_with(&MAGIC))
        .ok_or_else(|| malformed("it lacks a shapefile's header"))?;
    if claimed.max(HEADER) > main.len() {
        return Err(malformed(format!(
            "the header claims {claimed} bytes, but the file has {}",
            main.len()
        )));
    }
    // Editing leaves old records in place, so the index is the truth.
    let starts: Vec<usize> = match index.and_then(|index| index.get(HEADER..)) {
        Some(entries) => entries.chunks_exact(8).filter_map(|entry| length_at(entry, 0)).collect(),
        None => std::iter::successors(Some(HEADER), |&at| Some(at + 8 + length_at(main, at + 4)?))
            .take_while(|&at| at < claimed)
            .collect(),
    };
    let mut unread = main.len();
    let record = |(number, at): (usize, usize)| {
        let mut read = || {
            let content = main.get(at + 8..)?.get(..length_at(main, at + 4)?)?;
            unread = unread.checked_sub(content.len())?;
            shape(&mut Bytes::little_endian(content))
        };
        read().ok_or_else(|| malformed(format!("shape {number} is cut short or damaged")))
    };
    (1..).zip(starts).map(record).collect()
}

fn vertices(bytes: &mut Bytes<'_>, count: usize) -> Option<Vec<Coord>> {
    let vertex = |_| {
        let (x, y) = (bytes.float()?, bytes.float()?);
        (x.abs() < 1e100 && y.abs() < 1e100).then_some(Coord { x, y })
    };
    (0..count).map(vertex).collect()
}

fn parts(bytes: &mut Bytes<'_>) -> Option<Vec<LineString>> {
    let (parts, points) = (bytes.take(32).and_then(|_| bytes.count(4))?, bytes.count(16)?);
    let mut starts: Vec<usize> =
        (0..parts).map(|_| Some(bytes.unsigned(4)? as usize)).collect::<Option<_>>()?;
    let all = vertices(bytes, points)?;
    starts.push(points);
    starts.windows(2).map(|ends| Some(LineString(all.get(ends[0]..ends[1])?.into()))).collect()
}

fn shape(bytes: &mut Bytes<'_>) -> Option<Shape> {
    let (kind, mut shape) = (bytes.unsigned(4)? as u32, Shape::default());
    let height =
        |bytes: &mut Bytes<'_>| if kind / 10 == 1 { bytes.float() } else { Some(f64::NAN) };
    match (kind % 10, kind / 10) {
        (0, 0) => {}
        (POINT, 0..=2) => {
            let point = [bytes.float()?, bytes.float()?, height(bytes)?];
            // Anything below -1e38 means no data.
            shape.add_point(if point[0] < -1e38 { [f64::NAN; 3] } else { point });
        }
        (MULTIPOINT, 0..=2) => {
            let count = bytes.take(32).and_then(|_| bytes.count(16))?;
            let all = vertices(bytes, count)?;
            // The range of the heights comes before them.
            bytes.take(16);
            for Coord { x, y } in all {
                shape.add_point([x, y, height(bytes)?]);
            }
        }
        (LINE, 0..=2) => parts(bytes)?.into_iter().for_each(|line| shape.add_line(line)),
        (POLYGON, 0..=2) => shape.polygons = assemble(parts(bytes)?),
        _ => shape.is_unknown = true,
    }
    Some(shape)
}

/// Groups rings into polygons. Outlines run clockwise, and each other ring is a hole of the smallest outline
/// around it, or else an outline itself.
fn assemble(mut rings: Vec<LineString>) -> Vec<Polygon> {
    rings.retain(|ring| !ring.0.is_empty());
    rings.iter_mut().for_each(LineString::close);
    let (outlines, holes): (Vec<_>, Vec<_>) = rings.into_iter().partition(Winding::is_cw);
    let mut polygons =
        Vec::from_iter(outlines.into_iter().map(|outline| Polygon::new(outline, Vec::new())));
    let extents = Vec::from_iter(
        polygons.iter().map(|polygon| (polygon.bounding_rect(), polygon.unsigned_area())),
    );
    for hole in holes {
        let extent = hole.bounding_rect();
        let surrounds =
            |&index: &usize| {
                let sides = hole
                    .coords()
                    .map(|&vertex| coord_pos_relative_to_ring(vertex, polygons[index].exterior()));
                extents[index].0.zip(extent).is_some_and(|(outer, inner)| outer.contains(&inner))
                    && { sides }.find(|side| *side != CoordPos::OnBoundary)
                        != Some(CoordPos::Outside)
            };
        match (0..extents.len())
            .filter(surrounds)
            .min_by(|&a, &b| extents[a].1.total_cmp(&extents[b].1))
        {
            Some(index) => polygons[index].interiors_push(hole),
            None => polygons.push(Polygon::new(hole, Vec::new())),
        }
    }
    polygons
}

fn extent<'a>(shapes: impl IntoIterator<Item = &'a Geometry>) -> Vec<u8> {
    let corners = bounds(shapes)
        .map_or([0.0; 4], |bounds| [bounds.x()[0], bounds.y()[0], bounds.x()[1], bounds.y()[1]]);
    corners.map(f64::to_le_bytes).concat()
}

fn content(shape: &Geometry, kind: u32) -> Vec<u8> {
    let position = |vertex: Coord| [vertex.x, vertex.y].into_iter().flat_map(f64::to_le_bytes);
    let mut out = Vec::from(kind.to_le_bytes());
    if kind != POINT {
        out.extend(extent([shape]));
    }
    if let Some(points) = points(shape) {
        out.extend(
            (kind == MULTIPOINT)
                .then_some(points.len() as u32)
                .into_iter()
                .flat_map(u32::to_le_bytes),
        );
        out.extend(points.iter().flat_map(|point| position(point.0)));
        return out;
    }
    let wound = Vec::from_iter(
        polygons(shape)
            .unwrap_or_default()
            .iter()
            .map(|polygon| polygon.orient(Direction::Reversed)),
    );
    let rings = wound
        .iter()
        .flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()));
    let parts = Vec::from_iter(rings.chain(lines(shape).unwrap_or_default()));
    let starts =
        parts.iter().scan(0, |total, part| Some(std::mem::replace(total, *total + part.0.len())));
    let counts =
        [parts.len(), parts.iter().map(|part| part.0.len()).sum()].into_iter().chain(starts);
    out.extend(counts.flat_map(|count| (count as u32).to_le_bytes()));
    out.extend(parts.iter().flat_map(|part| part.coords().copied()).flat_map(position));
    out
}

/// Encodes the shapes as the `.shp` file and its `.shx` index.
pub(super) fn write(shapes: &[Option<Geometry>], family: Family) -> [Vec<u8>; 2] {
    let words = |length: usize| ((length / 2) as u32).to_be_bytes();
    let kind = match family {
        Family::Points => POINT,
        Family::MultiPoints => MULTIPOINT,
        Family::Lines => LINE,
        Family::Areas => POLYGON,
    };
    let header = [
        &MAGIC[..],
        &[0; 24],
        &1000u32.to_le_bytes(),
        &kind.to_le_bytes(),
        &extent(shapes.iter().flatten()),
        &[0; 32],
    ]
    .concat();
    let (mut main, mut index) = (header.clone(), header);
    for (number, shape) in (1u32..).zip(shapes) {
        let content = shape.as_ref().map_or(vec![0; 4], |shape| content(shape, kind));
        index.extend([words(main.len()), words(content.len())].as_flattened());
        main.extend([number.to_be_bytes(), words(content.len())].as_flattened());
        main.extend(content);
    }
    [main, index].map(|mut file| {
        let length = words(file.len());
        file[24..28].copy_from_slice(&length);
        file
    })
}
