//! Files as users really have them. `xtask/python/awkward.py` writes the binary ones.

mod features;
mod rasters;
#[cfg(unix)]
mod system;
mod systems;
mod tables;

use std::path::Path;

use serde_json::{Value, json};

use crate::Folder;

/// A folder that holds the awkward files.
fn awkward() -> Folder {
    let folder = Folder::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/awkward").read_dir().unwrap() {
        let entry = entry.unwrap();
        std::fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
    }
    folder
}

fn warnings(result: &Value) -> String {
    let all = result["warnings"].as_array().unwrap().iter();
    Vec::from_iter(all.map(|warning| warning["message"].as_str().unwrap())).join("\n")
}

#[track_caller]
fn assert_warns(result: &Value, expected: &str) {
    assert!(warnings(result).contains(expected), "{}", warnings(result));
}

/// A header, and a line for each of 20 rows. Each gets its index and two scattered numbers from 0 to 1.
fn table(header: &str, row: impl Fn(usize, f64, f64) -> String) -> String {
    let line = |k: usize| row(k, (k * 7 % 20) as f64 / 20.0, (k * k * 3 % 41) as f64 / 40.0) + "\n";
    format!("{header}\n{}", String::from_iter((0..20).map(line)))
}

fn rectangle([west, east]: [f64; 2], [south, north]: [f64; 2]) -> Value {
    json!([[[west, south], [east, south], [east, north], [west, north], [west, south]]])
}

fn polygon(x: [f64; 2], y: [f64; 2]) -> Value {
    json!({"type": "Polygon", "coordinates": rectangle(x, y)})
}

/// GeoJSON of properties and geometries, which names no system.
fn collection(features: impl IntoIterator<Item = (Value, Value)>) -> String {
    let feature = |(properties, geometry)| json!({"type": "Feature", "properties": properties, "geometry": geometry});
    json!({"type": "FeatureCollection", "features": Vec::from_iter(features.into_iter().map(feature))}).to_string()
}

/// The cells of a column of a file that has no commas in its cells.
fn column(text: &str, name: &str) -> Vec<String> {
    let index = text.lines().next().unwrap().split(',').position(|column| column == name).unwrap();
    text.lines().skip(1).map(|line| line.split(',').nth(index).unwrap().into()).collect()
}
