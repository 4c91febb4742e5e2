//! GeoJSON, as RFC 7946 has it, and with the `crs` member of its 2008 form.

use std::collections::HashMap;

use geo::orient::{Direction, Orient};
use geojson::GeometryValue;
use serde::Deserialize;
use serde_json::{Map, Value, json};
use spatial_core::Warning;
use spatial_geom::geo_types::{Coord, Geometry, LineString};

use super::Shape;
use crate::options::ReadOptions;
use crate::table::cell::tidy;
use crate::table::column::Column;
use crate::table::csv::{self, Values};
use crate::{Crs, Error, Layer, encoding, foreign, limits};

fn malformed(reason: impl std::fmt::Display) -> Error {
    Error::malformed("GeoJSON", format!("{reason}; export the file again"))
}

/// A collection, a feature or a geometry. The `geojson` crate's reader refuses what common writers leave out.
#[derive(Deserialize)]
struct Object {
    #[serde(rename = "type")]
    kind: String,
    features: Option<Vec<Self>>,
    #[serde(default, deserialize_with = "present")]
    crs: Option<Value>,
    id: Option<Value>,
    properties: Option<Value>,
    geometry: Option<Box<Self>>,
    geometries: Option<Vec<Self>>,
    coordinates: Option<NestedCoordinates>,
}

/// Deserialises a member so that null differs from absent.
fn present<'de, D: serde::Deserializer<'de>>(source: D) -> Result<Option<Value>, D::Error> {
    Value::deserialize(source).map(Some)
}

/// The `coordinates` member of a geometry, nested to any depth.
enum NestedCoordinates {
    Number(f64),
    Position([f64; 3]),
    List(Vec<Self>),
}

impl<'de> Deserialize<'de> for NestedCoordinates {
    fn deserialize<D: serde::Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_any(CoordinatesVisitor)
    }
}

struct CoordinatesVisitor;

impl<'de> serde::de::Visitor<'de> for CoordinatesVisitor {
    type Value = NestedCoordinates;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("coordinates")
    }

    fn visit_f64<E>(self, value: f64) -> Result<NestedCoordinates, E> {
        Ok(NestedCoordinates::Number(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<NestedCoordinates, E> {
        Ok(NestedCoordinates::Number(value as f64))
    }

    fn visit_u64<E>(self, value: u64) -> Result<NestedCoordinates, E> {
        Ok(NestedCoordinates::Number(value as f64))
    }

    fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<NestedCoordinates, E> {
        let invalid = |_| E::invalid_value(serde::de::Unexpected::Str(text), &self);
        text.trim().parse().map(NestedCoordinates::Number).map_err(invalid)
    }

    fn visit_seq<A: serde::de::SeqAccess<'de>>(
        self,
        mut items: A,
    ) -> Result<NestedCoordinates, A::Error> {
        let all: Vec<NestedCoordinates> =
            std::iter::from_fn(|| items.next_element().transpose()).collect::<Result<_, _>>()?;
        Ok(match all[..] {
            [
                NestedCoordinates::Number(x),
                NestedCoordinates::Number(y),
                NestedCoordinates::Number(z),
                ..,
            ] => NestedCoordinates::Position([x, y, z]),
            [NestedCoordinates::Number(x), NestedCoordinates::Number(y)] => {
                NestedCoordinates::Position([x, y, f64::NAN])
            }
            _ => NestedCoordinates::List(all),
        })
    }
}

impl NestedCoordinates {
    fn each<T, All: FromIterator<T>>(&self, convert: impl Fn(&Self) -> Option<T>) -> Option<All> {
        if let Self::List(items) = self { items.iter().map(convert).collect() } else { None }
    }

    fn position(&self) -> Option<[f64; 3]> {
        if let Self::Position(position) = self { Some(*position) } else { None }
    }

    fn line(&self) -> Option<LineString> {
        self.each(|vertex| vertex.position().map(|[x, y, _]| Coord { x, y }))
    }
}

impl Object {
    /// Adds the geometry to `shape`, or returns `None` if its coordinates do not suit its type.
    fn gather(&self, shape: &mut Shape) -> Option<()> {
        use NestedCoordinates as Nest;
        if let Some(geometry) = &self.geometry {
            return geometry.gather(shape);
        }
        match (self.kind.to_lowercase().as_str(), &self.coordinates) {
            ("feature", _) => {}
            (_, Some(Nest::List(items))) if items.is_empty() => {}
            ("point", Some(nest)) => shape.add_point(nest.position()?),
            ("multipoint", Some(nest)) => {
                shape.points.extend(nest.each::<_, Vec<_>>(Nest::position)?)
            }
            ("linestring", Some(nest)) => shape.add_line(nest.line()?),
            ("multilinestring", Some(nest)) => nest
                .each::<_, Vec<_>>(Nest::line)?
                .into_iter()
                .for_each(|line| shape.add_line(line)),
            ("polygon", Some(nest)) => shape.add_rings(nest.each(Nest::line)?),
            ("multipolygon", Some(nest)) => {
                let polygons: Vec<_> = nest.each(|polygon| polygon.each(Nest::line))?;
                polygons.into_iter().for_each(|rings| shape.add_rings(rings));
            }
            ("geometrycollection", _) => {
                self.geometries.iter().flatten().try_for_each(|member| member.gather(shape))?
            }
            _ => return None,
        }
        Some(())
    }

    fn shape(&self) -> Option<Shape> {
        let mut shape = Shape::default();
        self.gather(&mut shape).map(|()| shape)
    }
}

/// Replaces `NaN` and `Infinity` by null. Python writes them, but they are not JSON.
fn with_nulls(text: &str) -> String {
    let (mut out, mut rest) = (String::new(), text);
    while !rest.is_empty() {
        let (outside, quoted) = rest.split_at(rest.find('"').unwrap_or(rest.len()));
        out += &["-Infinity", "Infinity", "NaN"]
            .iter()
            .fold(outside.to_owned(), |piece, word| piece.replace(word, "null"));
        let mut is_escaped = true;
        let closes = |c: char| {
            !std::mem::replace(&mut is_escaped, false) && {
                is_escaped = c == '\\';
                c == '"'
            }
        };
        let (string, after) =
            quoted.split_at(quoted.find(closes).map_or(quoted.len(), |end| end + 1));
        out += string;
        rest = after;
    }
    out.replace('\u{1e}', "")
}

/// Parses one object, an array of objects, or one object to a line.
fn objects(text: &str) -> serde_json::Result<Vec<Object>> {
    match text.trim_start().starts_with('[') {
        true => serde_json::from_str(text),
        false => serde_json::Deserializer::from_str(text).into_iter().collect(),
    }
}

pub(crate) fn read(
    text: &str,
    options: &ReadOptions,
    mut warnings: Vec<Warning>,
) -> Result<Layer, Error> {
    let text = encoding::unfenced(text).0;
    let parsed = objects(text).or_else(|_| objects(&with_nulls(text)));
    let is_topology =
        parsed.as_ref().is_ok_and(|all| all.iter().any(|object| object.kind == "Topology"));
    if let Some(refusal) =
        (parsed.is_err() || is_topology).then(|| foreign::of_json(text)).flatten()
    {
        return Err(refusal);
    }
    let mut objects = parsed.map_err(malformed)?;
    let member = objects.first_mut().ok_or_else(|| malformed("the file is empty"))?.crs.take();
    let spread = |mut object: Object| object.features.take().unwrap_or_else(|| vec![object]);
    let features = Vec::from_iter(objects.into_iter().flat_map(spread));
    let convert = |(number, feature): (usize, &Object)| {
        feature.shape().ok_or_else(|| {
            let kind = &feature.geometry.as_deref().unwrap_or(feature).kind;
            malformed(format!("feature {number} is a `{kind:.40}` without the coordinates of a geometry of that name"))
        })
    };
    let shapes = (1..).zip(&features).map(convert).collect::<Result<_, _>>()?;
    let crs = member.as_ref().filter(|member| !member.is_null()).and_then(|member| {
        let name = member
            .pointer("/properties/name")
            .or(member.pointer("/properties/code"))
            .unwrap_or(member);
        Crs::stated(&name.as_str().map_or_else(|| name.to_string(), Into::into), &mut warnings)
    });
    let mut layer =
        Layer::from_features(properties(features, options)?, shapes, crs, options, warnings)?;
    if member.is_none() {
        layer.presume_degrees("GeoJSON");
    }
    Ok(layer)
}

/// Lists a property, and then what is nested in it under dotted names, such as `classification.name`.
fn flatten(name: String, value: Value, into: &mut Vec<(String, Value)>) {
    // Some programs list measurements as pairs of a name and a value.
    let pair =
        |item: &Value| Some((item.get("name")?.as_str()?.into(), item.get("value")?.clone()));
    let nested: Map<String, Value> = match &value {
        Value::Object(members) => members.clone(),
        Value::Array(items) => items.iter().map(pair).collect::<Option<_>>().unwrap_or_default(),
        _ => return into.push((name, value)),
    };
    into.push((name.clone(), value));
    nested.into_iter().for_each(|(key, value)| flatten(format!("{name}.{key}"), value, into));
}

fn properties(
    features: Vec<Object>,
    options: &ReadOptions,
) -> Result<Vec<(String, Column)>, Error> {
    let rows = features.len();
    let (mut indices, mut columns, mut ids) = (HashMap::new(), Vec::new(), Vec::new());
    for (row, feature) in features.into_iter().enumerate() {
        ids.push(feature.id.unwrap_or_default());
        let Some(Value::Object(members)) = feature.properties else { continue };
        let mut named = Vec::new();
        members.into_iter().for_each(|(name, value)| flatten(name, value, &mut named));
        for (name, value) in named {
            let index = *indices.entry(name.clone()).or_insert(columns.len());
            if index == columns.len() {
                limits::cells(rows, index + 1)?;
                columns.push((tidy(&name).into_owned(), vec![Value::Null; rows]));
            }
            columns[index].1[row] = value;
        }
    }
    if !columns.iter().any(|column| column.0.eq_ignore_ascii_case("id"))
        && !ids.iter().all(Value::is_null)
    {
        columns.push(("id".into(), ids));
    }
    let column = |values: Vec<Value>| {
        let has_numbers = values.iter().any(Value::is_number) || values.iter().all(Value::is_null);
        let cell = |value: Value| match value {
            Value::Null => String::new(),
            Value::String(text) => text,
            other => other.to_string(),
        };
        let cells = Vec::from_iter(values.into_iter().map(cell));
        match has_numbers && !cells.iter().any(|cell| cell.contains(',')) {
            true => Column::from_cells(&cells, '.', &options.missing),
            false => Column::from_text(&cells, &options.missing),
        }
    };
    Ok(columns.into_iter().map(|(name, values)| (name, column(values))).collect())
}

pub(crate) fn write(layer: &Layer) -> String {
    let columns = csv::columns(&layer.table);
    let geometry = |shape: &Geometry| match shape {
        Geometry::Polygon(polygon) => GeometryValue::from(&polygon.orient(Direction::Default)),
        Geometry::MultiPolygon(polygons) => {
            GeometryValue::from(&polygons.orient(Direction::Default))
        }
        other => other.into(),
    };
    let feature = |row: usize| {
        let value = |values: &Values<'_>| match values {
            Values::Numbers(numbers)
                if numbers[row].fract() == 0.0 && numbers[row].abs() < 1e15 =>
            {
                json!(numbers[row] as i64)
            }
            Values::Numbers(numbers) => json!(numbers[row]),
            Values::Text(cells) => json!(cells[row]),
        };
        let properties =
            Map::from_iter(columns.iter().map(|(name, values)| (name.to_string(), value(values))));
        let shape = layer.shapes.as_ref().and_then(|shapes| shapes[row].as_ref());
        json!({"type": "Feature", "properties": properties, "geometry": shape.map(geometry)})
            .to_string()
    };
    let features = Vec::from_iter((0..layer.table.len()).map(feature));
    let named = |name: String| {
        format!("\"crs\":{},", json!({"type": "name", "properties": {"name": name}}))
    };
    let crs = match layer.written_crs().map(|crs| (crs.epsg(), crs)) {
        None => "\"crs\":null,".into(),
        Some((_, crs)) if crs == Crs::wgs84() => String::new(),
        Some((Some(code), _)) => named(format!("urn:ogc:def:crs:EPSG::{code}")),
        Some((None, crs)) => named(crs.identifier()),
    };
    format!("{{\"type\":\"FeatureCollection\",{crs}\"features\":[\n{}\n]}}\n", features.join(",\n"))
}
