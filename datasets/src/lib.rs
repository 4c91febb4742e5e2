//! The sample data and the peers' reference values, for tests and benchmarks.
//!
//! Everything here panics if a file is missing or damaged, which fails the test that asked.

#![allow(clippy::panic, clippy::unwrap_used, reason = "only tests and benchmarks call this crate")]

pub mod trials;

use std::path::PathBuf;

use serde_json::Value;
use spatial_geom::{Sites, Window};
use spatial_io::{Coordinates, Layer};

/// The path of a file in this folder.
pub fn path(file: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(file)
}

/// A CSV or GeoJSON file.
pub fn layer(file: &str) -> Layer {
    Layer::read(path(file)).unwrap()
}

/// An ASCII grid.
pub fn raster(file: &str) -> spatial_geom::Raster {
    spatial_io::ascii_grid::read(&spatial_io::read_file(path(file)).unwrap()).unwrap()
}

/// The sites of `name.csv`, which are planar but for `osteo`.
pub fn sites(name: &str) -> Sites {
    let coordinates = if name == "osteo" { Coordinates::new().z("z") } else { Coordinates::new() };
    coordinates.locate(&layer(&format!("{name}.csv"))).unwrap().into_sites()
}

/// The window of a point pattern.
pub fn window(name: &str) -> Window {
    let (x, y) = match name {
        "chorley" => return layer("chorley-window.geojson").window().unwrap(),
        "osteo" => return Window::cuboid([0.0, 82.0], [0.0, 100.0], [-100.0, 0.0]).unwrap(),
        "japanesepines" | "cells" | "lansing" | "pyramidal" => ([0.0, 1.0], [0.0, 1.0]),
        "redwood" => ([0.0, 1.0], [-1.0, 0.0]),
        "longleaf" => ([0.0, 200.0], [0.0, 200.0]),
        "bei" => ([0.0, 1000.0], [0.0, 500.0]),
        "amacrine" => ([0.0, 1060.0 / 662.0], [0.0, 1.0]),
        _ => panic!("{name} is not a point pattern"),
    };
    Window::rectangle(x, y).unwrap()
}

/// One call of a peer: its settings and its results.
#[derive(Debug)]
pub struct Case(Value);

/// The cases in `reference/name.json`. Stating their number keeps a test from passing on fewer.
pub fn cases(name: &str, expected: usize) -> Vec<Case> {
    let text = std::fs::read(path(&format!("reference/{name}.json"))).unwrap();
    let cases: Vec<Value> = serde_json::from_slice(&text).unwrap();
    assert_eq!(cases.len(), expected, "the number of cases in {name}");
    cases.into_iter().map(Case).collect()
}

impl Case {
    /// Whether the case has a value under `key`.
    pub fn has(&self, key: &str) -> bool {
        !self.0[key].is_null()
    }

    /// A setting that is text.
    pub fn text(&self, key: &str) -> &str {
        self.0[key].as_str().unwrap()
    }

    /// A list of texts.
    pub fn texts(&self, key: &str) -> Vec<&str> {
        self.0[key].as_array().unwrap().iter().map(|text| text.as_str().unwrap()).collect()
    }

    /// A setting that is true or false.
    pub fn flag(&self, key: &str) -> bool {
        self.0[key].as_bool().unwrap()
    }

    /// One number.
    pub fn number(&self, key: &str) -> f64 {
        self.0[key].as_f64().unwrap()
    }

    /// A number or a list of them, with NaN for R's `NA`.
    pub fn numbers(&self, key: &str) -> Vec<f64> {
        match &self.0[key] {
            Value::Array(values) => values.iter().map(|v| v.as_f64().unwrap_or(f64::NAN)).collect(),
            _ => vec![self.number(key)],
        }
    }

    /// Requires `ours` to match the numbers under `key`, each within `tolerance` of its own size or of
    /// a thousandth of the largest.
    #[track_caller]
    pub fn assert_matches(&self, key: &str, ours: impl IntoIterator<Item = f64>, tolerance: f64) {
        let (ours, theirs) = (Vec::from_iter(ours), self.numbers(key));
        let floor = 1e-3 * theirs.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let agree = |(a, b): (&f64, &f64)| {
            (a - b).abs() <= tolerance * b.abs().max(floor) || a.is_nan() && b.is_nan()
        };
        assert!(
            ours.len() == theirs.len() && ours.iter().zip(&theirs).all(agree),
            "`{key}` differs from {} in {}\n  ours:   {ours:?}\n  theirs: {theirs:?}",
            self.text("peer"),
            self.text("call"),
        );
    }
}
