//! Shapes as well-known text, in a column of a table.

use spatial_geom::geo_types::{Geometry, Polygon};
use wkt::types::Coord;
use wkt::{ToWkt, Wkt};

use super::Shape;
use crate::table::column::Column;
use crate::{Crs, Error};

const USED: [&str; 4] = ["POINT", "MULTIPOINT", "POLYGON", "MULTIPOLYGON"];
const UNUSED: [&str; 3] = ["LINESTRING", "MULTILINESTRING", "GEOMETRYCOLLECTION"];

pub(crate) struct Found {
    pub(crate) column: String,
    pub(crate) shapes: Vec<Shape>,
    pub(crate) crs: Option<Crs>,
}

/// Splits off the code that PostGIS puts in front of a geometry, as in `SRID=4326;`.
fn split_system(text: &str) -> (Option<u32>, &str) {
    let parts = text.strip_prefix("SRID=").and_then(|rest| rest.split_once(';'));
    parts.map_or((None, text), |(code, rest)| (code.parse().ok(), rest.trim_start()))
}

/// The type's name, if the text starts as a geometry does.
fn kind(text: &str) -> Option<&'static str> {
    let text = split_system(text).1;
    USED.into_iter().chain(UNUSED).find(|name| {
        let rest = text.get(name.len()..).unwrap_or_default().trim_start_matches([' ', 'Z', 'M']);
        text.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name))
            && (rest.starts_with('(') || rest == "EMPTY")
    })
}

fn shape(text: &str) -> Option<Shape> {
    // Collections are never parsed, so nothing nests without bound.
    if UNUSED.contains(&kind(text)?) {
        return Some(Shape::Other);
    }
    let text = split_system(text).1;
    // Older writers give a third coordinate without the Z.
    let parsed: Wkt<f64> = text.parse().or_else(|_| text.replacen('(', " Z(", 1).parse()).ok()?;
    let position = |point: &Coord<f64>| [point.x, point.y, point.z.unwrap_or(f64::NAN)];
    let polygon = |polygon: &wkt::types::Polygon<f64>| {
        let mut rings = polygon
            .rings()
            .iter()
            .map(|ring| ring.coords().iter().map(|vertex| (vertex.x, vertex.y)).collect());
        Some(Polygon::new(rings.next()?, rings.collect()))
    };
    Some(match &parsed {
        Wkt::Point(point) => {
            point.coord().map_or(Shape::None, |coord| Shape::Point(position(coord)))
        }
        Wkt::MultiPoint(points) => Shape::of_points(&Vec::from_iter(
            points.points().iter().filter_map(|point| point.coord().map(position)),
        )),
        Wkt::Polygon(area) => Shape::Area(polygon(area).into_iter().collect()),
        Wkt::MultiPolygon(areas) => {
            Shape::Area(areas.polygons().iter().filter_map(polygon).collect())
        }
        _ => Shape::Other,
    })
}

/// Removes the first column whose first cell is a geometry, and reads it.
pub(crate) fn take_shapes(
    columns: &mut Vec<(String, Column)>,
    lines: &[usize],
) -> Result<Option<Found>, Error> {
    let holds_shapes = |column: &(String, Column)| matches!(&column.1, Column::Text(cells) if cells.iter().flatten().next().is_some_and(|first| kind(first).is_some()));
    let Some((column, Column::Text(cells))) =
        columns.iter().position(holds_shapes).map(|index| columns.remove(index))
    else {
        return Ok(None);
    };
    let code = cells.iter().flatten().find_map(|text| split_system(text).0);
    let read = |(cell, line): (&Option<String>, &usize)| {
        let Some(text) = cell else { return Ok(Shape::None) };
        let fault = |why: &str| {
            Error::malformed("WKT", format!("line {line} has \"{text:.60}\" in `{column}`, {why}"))
        };
        if split_system(text).0.is_some_and(|stated| Some(stated) != code) {
            return Err(fault(
                "in another coordinate system than the rows above; project all to one",
            ));
        }
        shape(text).ok_or_else(|| fault("which is not a whole geometry; a spreadsheet cuts cells at 32,767 characters, so export it again"))
    };
    let shapes = cells.iter().zip(lines).map(read).collect::<Result<_, _>>()?;
    Ok(Some(Found { column, shapes, crs: code.filter(|&code| code > 0).map(Crs::from_epsg) }))
}

pub(crate) fn write(shape: &Geometry) -> String {
    shape.wkt_string()
}
