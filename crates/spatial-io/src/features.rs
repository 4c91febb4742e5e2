//! GeoJSON.

use geojson::feature::Id;
use geojson::{Feature, GeoJson, GeometryValue, JsonObject, Position};
use serde_json::{Value, json};
use spatial_core::internal::text::{count, list};
use spatial_core::{Rows, Table, Warning, WarningKind};
use spatial_geom::geo_types::{
    Coord, Geometry, GeometryCollection, LineString, MultiPolygon, Point, Polygon,
};

use crate::{Error, Layer};

fn malformed(reason: impl std::fmt::Display) -> Error {
    Error::Malformed { format: "GeoJSON", reason: format!("{reason}; export the file again") }
}

pub(crate) fn read(contents: &[u8]) -> Result<Layer, Error> {
    let contents = contents.strip_prefix("\u{feff}".as_bytes()).unwrap_or(contents);
    let (features, members) = match serde_json::from_slice(contents).map_err(malformed)? {
        GeoJson::FeatureCollection(all) => (all.features, all.foreign_members),
        GeoJson::Feature(only) => (vec![only.clone()], only.foreign_members),
        GeoJson::Geometry(only) => (vec![only.clone().into()], only.foreign_members),
    };
    let crs = members
        .and_then(|all| Some(all.get("crs")?.pointer("/properties/name")?.as_str()?.to_owned()));
    let convert = |(index, feature): (usize, &Feature)| {
        let too_short =
            || malformed(format!("feature {} has a position without two numbers", index + 1));
        feature
            .geometry
            .as_ref()
            .map(|geometry| shape(&geometry.value).ok_or_else(too_short))
            .transpose()
    };
    let shapes: Vec<Option<Geometry>> =
        features.iter().enumerate().map(convert).collect::<Result<_, _>>()?;

    let rows: Rows = (0..shapes.len()).filter(|&row| shapes[row].is_none()).collect();
    let warning = (!rows.is_empty()).then(|| {
        let ids: Vec<Value> = rows.indices().iter().filter_map(|&row| id(&features[row])).collect();
        let ids = if ids.is_empty() { String::new() } else { format!(" (id {})", list(&ids, 10)) };
        let message = format!("{} without a geometry: {rows}{ids}", count(rows.len(), "feature"));
        Warning::new(WarningKind::UndefinedValues, message).with_rows(rows)
    });
    Ok(Layer {
        table: properties(&features)?,
        shapes: Some(shapes),
        crs,
        warnings: warning.into_iter().collect(),
    })
}

fn id(feature: &Feature) -> Option<Value> {
    feature.id.as_ref().map(|id| match id {
        Id::String(text) => text.as_str().into(),
        Id::Number(number) => number.clone().into(),
    })
}

/// Shapes that no method uses become empty collections, which are refused by row when asked for.
fn shape(value: &GeometryValue) -> Option<Geometry> {
    let coord = |position: &Position| match *position.as_slice() {
        [x, y, ..] => Some(Coord { x, y }),
        _ => None,
    };
    let polygon = |rings: &Vec<Vec<Position>>| {
        let ring = |ring: &Vec<Position>| ring.iter().map(coord).collect::<Option<LineString>>();
        let outline = ring(rings.first().unwrap_or(&Vec::new()))?;
        Some(Polygon::new(outline, rings.iter().skip(1).map(ring).collect::<Option<_>>()?))
    };
    Some(match value {
        GeometryValue::Point { coordinates } => Point(coord(coordinates)?).into(),
        GeometryValue::MultiPoint { coordinates } if coordinates.len() == 1 => {
            Point(coord(&coordinates[0])?).into()
        }
        GeometryValue::Polygon { coordinates } => polygon(coordinates)?.into(),
        GeometryValue::MultiPolygon { coordinates } => {
            coordinates.iter().map(polygon).collect::<Option<MultiPolygon>>()?.into()
        }
        _ => Geometry::GeometryCollection(GeometryCollection::default()),
    })
}

fn properties(features: &[Feature]) -> Result<Table, Error> {
    let mut seen = std::collections::HashSet::new();
    let keys = features.iter().flat_map(|feature| &feature.properties).flat_map(JsonObject::keys);
    let names: Vec<&String> = keys.filter(|&name| seen.insert(name)).collect();
    let mut table = Table::new();
    for name in names {
        let values = features.iter().map(|feature| feature.property(name).cloned());
        table = with_values(table, name, values.collect())?;
    }
    if table.find("id").is_none() && features.iter().any(|feature| feature.id.is_some()) {
        table = with_values(table, "id", features.iter().map(id).collect())?;
    }
    let height = |feature: &Feature| match &feature.geometry.as_ref()?.value {
        GeometryValue::Point { coordinates } => coordinates.as_slice().get(2).copied(),
        GeometryValue::MultiPoint { coordinates } => {
            coordinates.first()?.as_slice().get(2).copied()
        }
        _ => None,
    };
    if table.find("z").is_none() && features.iter().filter_map(height).any(|z| z != 0.0) {
        table = table.with_numbers("z", features.iter().map(|f| height(f).unwrap_or(f64::NAN)))?;
    }
    // A table takes its length from its columns, so it needs one.
    if table.names().is_empty() {
        table = table.with_numbers("feature", (1..=features.len()).map(|number| number as f64))?;
    }
    Ok(table)
}

fn with_values(table: Table, name: &str, values: Vec<Option<Value>>) -> Result<Table, Error> {
    let cell = |value: Option<Value>| match value {
        None | Some(Value::Null) => String::new(),
        Some(Value::String(text)) => text,
        Some(other) => other.to_string(),
    };
    let has_text = values.iter().flatten().any(Value::is_string);
    let cells: Vec<String> = values.into_iter().map(cell).collect();
    Ok(match has_text {
        true => table
            .with_text(name, cells.into_iter().map(|cell| Some(cell).filter(|c| !c.is_empty())))?,
        false => table.with_cells(name, cells.iter().map(String::as_str))?,
    })
}

pub(crate) fn write(layer: &Layer) -> String {
    let table = &layer.table;
    let column = |name: &String| -> Vec<Value> {
        let number =
            |&x: &f64| if x.fract() == 0.0 && x.abs() < 1e15 { json!(x as i64) } else { json!(x) };
        match table.is_numeric(name) {
            true => table.numbers(name).unwrap_or_default().iter().map(number).collect(),
            false => table.text(name).unwrap_or_default().iter().map(|text| json!(text)).collect(),
        }
    };
    let mut columns: Vec<Vec<Value>> = table.names().iter().map(column).collect();
    let feature = |row: usize| {
        let shape = layer.shapes.as_ref().and_then(|shapes| shapes[row].as_ref());
        let values = columns.iter_mut().map(|column| column[row].take());
        let properties: JsonObject = table.names().iter().cloned().zip(values).collect();
        json!({"type": "Feature", "properties": properties, "geometry": shape.map(GeometryValue::from)}).to_string()
    };
    let features: Vec<String> = (0..table.len()).map(feature).collect();
    let crs = layer.crs.as_ref().map_or_else(String::new, |name| {
        format!("\"crs\":{},", json!({"type": "name", "properties": {"name": name}}))
    });
    format!("{{\"type\":\"FeatureCollection\",{crs}\"features\":[\n{}\n]}}\n", features.join(",\n"))
}
