//! Shapes as well-known text, or as PostGIS's hexadecimal binary, in a column of a table.
//!
//! The `wkt` crate reads neither surfaces nor curves, and lets collections nest without bound.

use spatial_geom::geo_types::{Coord, Geometry, LineString, Point, Polygon};

use super::shape::{MOST_NESTING, Shape};
use super::wkb;
use crate::table::column::Column;
use crate::{Crs, Error};

/// Each type, with the type of those of its members that name none.
const KINDS: [(&str, &str); 15] = [
    ("POINT", ""),
    ("LINESTRING", ""),
    ("CIRCULARSTRING", ""),
    ("POLYGON", "LINESTRING"),
    ("TRIANGLE", "LINESTRING"),
    ("CURVEPOLYGON", "LINESTRING"),
    ("COMPOUNDCURVE", "LINESTRING"),
    ("MULTIPOINT", "POINT"),
    ("MULTILINESTRING", "LINESTRING"),
    ("MULTICURVE", "LINESTRING"),
    ("MULTIPOLYGON", "POLYGON"),
    ("MULTISURFACE", "POLYGON"),
    ("POLYHEDRALSURFACE", "POLYGON"),
    ("TIN", "POLYGON"),
    ("GEOMETRYCOLLECTION", ""),
];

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

/// The text that is left to read.
struct Parser<'a>(&'a str);

impl Parser<'_> {
    fn skip(&mut self, word: &str) -> bool {
        let rest = self.0.trim_start();
        let is_next = rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        self.0 = if is_next { &rest[word.len()..] } else { rest };
        is_next
    }

    /// Reads a type's name, if one comes next, and whether its third coordinate is a measure.
    fn kind(&mut self) -> Option<(&'static str, bool)> {
        let name = KINDS.iter().find(|kind| self.skip(kind.0))?.0;
        let has_z = self.skip("Z");
        Some((name, self.skip("M") && !has_z))
    }

    fn position(&mut self) -> Option<[f64; 3]> {
        let (text, rest) = self.0.split_at(self.0.find([',', ')'])?);
        let mut numbers = text.split_whitespace().map(|word| word.parse::<f64>().ok());
        self.0 = rest;
        Some([numbers.next()??, numbers.next()??, numbers.next().unwrap_or(Some(f64::NAN))?])
    }

    /// Reads items between brackets and commas, or the word that says there are none.
    fn list(&mut self, item: &mut dyn FnMut(&mut Self) -> Option<()>) -> Option<()> {
        if self.skip("EMPTY") {
            return Some(());
        }
        self.skip("(").then_some(())?;
        item(self)?;
        while self.skip(",") {
            item(self)?;
        }
        self.skip(")").then_some(())
    }

    /// Adds one geometry to `shape`. If it names no type, it is of the `implied` one.
    fn gather(
        &mut self,
        implied: (&'static str, bool),
        shape: &mut Shape,
        depth: usize,
    ) -> Option<()> {
        let (name, is_measured) = self.kind().unwrap_or(implied);
        let member = KINDS.iter().find(|kind| kind.0 == name && depth < MOST_NESTING)?.1;
        let members = |parser: &mut Self, shape: &mut Shape| {
            parser.list(&mut |parser| parser.gather((member, is_measured), shape, depth + 1))
        };
        let mut point = |parser: &mut Self| {
            let [x, y, z] = parser.position()?;
            shape.add_point([x, y, if is_measured { f64::NAN } else { z }]);
            Some(())
        };
        let (mut part, mut vertices) = (Shape::default(), Vec::new());
        match name {
            // The points of a multipoint may lack their brackets.
            "POINT" if depth > 0 && !self.0.starts_with(['(', 'E', 'e']) => point(self),
            "POINT" => self.list(&mut point),
            "LINESTRING" | "CIRCULARSTRING" => {
                self.list(&mut |parser| {
                    parser.position().map(|[x, y, _]| vertices.push(Coord { x, y }))
                })?;
                shape.is_curved |= name == "CIRCULARSTRING" && !vertices.is_empty();
                shape.add_line(LineString(vertices));
                Some(())
            }
            "POLYGON" | "TRIANGLE" | "CURVEPOLYGON" => {
                members(self, &mut part).map(|()| shape.add_enclosed(part))
            }
            "COMPOUNDCURVE" => members(self, &mut part).map(|()| shape.add_joined(part)),
            _ => members(self, shape),
        }
    }
}

fn hexadecimal(text: &str) -> Option<(Shape, Option<u32>)> {
    let digits = text.strip_prefix("\\x").unwrap_or(text);
    let byte = |pair: &[u8]| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    (digits.len() >= 42 && digits.starts_with('0')).then_some(())?;
    wkb::read(&digits.as_bytes().chunks(2).map(byte).collect::<Option<Vec<u8>>>()?)
}

/// Whether the text is a geometry, or one that was cut short. A place such as `Point (north)` is neither.
fn starts_as_shape(text: &str) -> bool {
    let mut parser = Parser(split_system(text).1);
    let opens_list = parser.kind().is_some() && parser.skip("(");
    let is_long = opens_list && parser.0.matches(char::is_numeric).count() > 3;
    is_long || read(text).is_some()
}

/// Reads a geometry, and any EPSG code in it.
pub(crate) fn read(text: &str) -> Option<(Shape, Option<u32>)> {
    let (code, rest) = split_system(text);
    let (mut parser, mut shape) = (Parser(rest), Shape::default());
    match parser.gather(("", false), &mut shape, 0) {
        Some(()) => parser.0.trim().is_empty().then_some((shape, code)),
        None => hexadecimal(text),
    }
}

/// Removes the first column whose first cell is a geometry, and reads it.
pub(crate) fn take_shapes(
    columns: &mut Vec<(String, Column)>,
    lines: &[usize],
) -> Result<Option<Found>, Error> {
    let holds_shapes = |column: &(String, Column)| matches!(&column.1, Column::Text(cells) if cells.iter().flatten().next().is_some_and(|first| starts_as_shape(first)));
    let Some((column, Column::Text(cells))) =
        columns.iter().position(holds_shapes).map(|index| columns.remove(index))
    else {
        return Ok(None);
    };
    let mut code = None;
    let read = |(cell, line): (&Option<String>, &usize)| {
        let Some(text) = cell else { return Ok(Shape::default()) };
        let fault = |why: &str| {
            Error::malformed("WKT", format!("line {line} has \"{text:.60}\" in `{column}`, {why}"))
        };
        let (shape, stated) = read(text).ok_or_else(|| {
            fault("which is not a whole geometry; a spreadsheet cuts cells at 32,767 characters, so export it again")
        })?;
        match stated.is_some_and(|stated| *code.get_or_insert(stated) != stated) {
            true => {
                Err(fault("in another coordinate system than the rows above; project all to one"))
            }
            false => Ok(shape),
        }
    };
    let shapes = cells.iter().zip(lines).map(read).collect::<Result<_, _>>()?;
    Ok(Some(Found { column, shapes, crs: code.filter(|&code| code > 0).map(Crs::from_epsg) }))
}

pub(crate) fn write(shape: &Geometry) -> String {
    fn listed(items: impl Iterator<Item = String>) -> String {
        format!("({})", Vec::from_iter(items).join(","))
    }
    let point = |point: &Point| format!("({} {})", point.x(), point.y());
    let line = |line: &LineString| {
        listed(line.coords().map(|vertex| format!("{} {}", vertex.x, vertex.y)))
    };
    let polygon = |polygon: &Polygon| {
        listed([polygon.exterior()].into_iter().chain(polygon.interiors()).map(line))
    };
    match shape {
        Geometry::Point(only) => format!("POINT{}", point(only)),
        Geometry::LineString(only) => format!("LINESTRING{}", line(only)),
        Geometry::Polygon(only) => format!("POLYGON{}", polygon(only)),
        Geometry::MultiPoint(all) => format!("MULTIPOINT{}", listed(all.iter().map(point))),
        Geometry::MultiLineString(all) => {
            format!("MULTILINESTRING{}", listed(all.iter().map(line)))
        }
        Geometry::MultiPolygon(all) => format!("MULTIPOLYGON{}", listed(all.iter().map(polygon))),
        _ => "GEOMETRYCOLLECTION EMPTY".into(),
    }
}
