//! The setting that gives the window, and its syntax.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::{Value, json};
use spatial_geom::geo_types::{LineString, MultiPolygon, Polygon};
use spatial_geom::{Raster, Window};

use crate::data::Data;
use crate::error::Error;
use crate::settings::check;

/// Where points were looked for.
///
/// It converts from `[xmin, xmax, ymin, ymax]` (for a box, with `zmin` and `zmax` too), from a [`Window`], and from
/// [`Data`] or a path that holds polygons or a raster mask. Text is read as the command reads it: those numbers with
/// commas between them, `hull` for the points' convex hull, or a path. It is in the same system as the points.
#[derive(Clone, Debug)]
#[doc(alias = "owin")]
pub struct WindowSource(Source);

#[derive(Clone, Debug)]
enum Source {
    Text(String),
    Shape(Window),
    Stored(Data),
}

/// A window once its text has been read.
#[derive(Clone, Debug)]
pub(super) enum WindowChoice {
    Given(Window),
    /// The window of a model or of another pattern, which needs no projecting.
    Known(Window),
    Hull,
    File(Data),
}

impl WindowSource {
    pub(super) fn choice(&self) -> Result<WindowChoice, Error> {
        match &self.0 {
            Source::Text(text) => {
                WindowChoice::parse(text).map_err(|error| check::invalid("window", error))
            }
            Source::Shape(window) => Ok(WindowChoice::Given(window.clone())),
            Source::Stored(data) => Ok(WindowChoice::File(data.clone())),
        }
    }
}

impl WindowChoice {
    fn parse(text: &str) -> Result<Self, Error> {
        if text == "hull" {
            return Ok(Self::Hull);
        }
        if !text.contains(',') || Path::new(text).exists() {
            return Ok(Self::File(text.into()));
        }
        let numbers: Result<Vec<f64>, _> =
            text.split(',').map(|part| part.trim().parse()).collect();
        let window = match numbers.unwrap_or_default().as_chunks() {
            (ranges, []) if ranges.iter().any(|[low, high]| low >= high) => None,
            (&[x, y], []) => Some(Window::rectangle(x, y)),
            (&[x, y, z], []) => Some(Window::cuboid(x, y, z)),
            _ => None,
        };
        let expected = "expected xmin,xmax,ymin,ymax, and for a box zmin,zmax, with each minimum below its maximum";
        Ok(Self::Given(window.ok_or_else(|| Error::usage(expected))??))
    }
}

impl FromStr for WindowSource {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        WindowChoice::parse(text).map(|_| text.into())
    }
}

fn joined(numbers: impl IntoIterator<Item = f64>) -> String {
    Vec::from_iter(numbers.into_iter().map(|number| number.to_string())).join(",")
}

impl From<&str> for WindowSource {
    fn from(text: &str) -> Self {
        Self(Source::Text(text.into()))
    }
}

impl From<String> for WindowSource {
    fn from(text: String) -> Self {
        Self(Source::Text(text))
    }
}

impl From<[f64; 4]> for WindowSource {
    fn from(edges: [f64; 4]) -> Self {
        joined(edges).into()
    }
}

impl From<[f64; 6]> for WindowSource {
    fn from(edges: [f64; 6]) -> Self {
        joined(edges).into()
    }
}

impl From<Window> for WindowSource {
    fn from(window: Window) -> Self {
        Self(Source::Shape(window))
    }
}

impl From<&Window> for WindowSource {
    fn from(window: &Window) -> Self {
        window.clone().into()
    }
}

impl From<Data> for WindowSource {
    fn from(data: Data) -> Self {
        Self(Source::Stored(data))
    }
}

impl From<&Data> for WindowSource {
    fn from(data: &Data) -> Self {
        Self(Source::Stored(data.into()))
    }
}

impl From<&Path> for WindowSource {
    fn from(path: &Path) -> Self {
        Self(Source::Stored(path.into()))
    }
}

impl From<PathBuf> for WindowSource {
    fn from(path: PathBuf) -> Self {
        Self(Source::Stored(path.into()))
    }
}

impl From<Raster> for WindowSource {
    fn from(raster: Raster) -> Self {
        Self(Source::Stored(raster.into()))
    }
}

/// A rectangle or a box goes as its text, and any other shape as its polygons, each an outline and then its holes.
impl Serialize for WindowSource {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Source::Text(text) => text.serialize(serializer),
            Source::Stored(data) => data.serialize(serializer),
            Source::Shape(window) if window.is_rectangle() => {
                joined(window.ranges().flatten()).serialize(serializer)
            }
            Source::Shape(window) => {
                let corners = |ring: &LineString| {
                    Vec::from_iter(ring.coords().map(|corner| [corner.x, corner.y]))
                };
                let rings = |polygon: Polygon| {
                    Vec::from_iter(
                        [polygon.exterior()].into_iter().chain(polygon.interiors()).map(corners),
                    )
                };
                let polygons = Vec::from_iter(window.to_polygons().into_iter().map(rings));
                json!({"contents": {"polygons": polygons}}).serialize(serializer)
            }
        }
    }
}

impl<'de> Deserialize<'de> for WindowSource {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let read = |stored: Value| -> Result<Self, Error> {
            if let Some(text) = stored.as_str() {
                return Ok(text.into());
            }
            let Some(polygons) = stored["contents"].get("polygons") else {
                return Ok(Data::deserialize(stored)?.into());
            };
            let polygon = |rings: Vec<Vec<[f64; 2]>>| {
                let mut rings = rings.into_iter().map(LineString::from);
                Polygon::new(
                    rings.next().unwrap_or_else(|| LineString::new(Vec::new())),
                    rings.collect(),
                )
            };
            let polygons = Vec::deserialize(polygons)?.into_iter().map(polygon);
            Ok(Window::from_polygons(MultiPolygon::from_iter(polygons))?.into())
        };
        read(Value::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}
