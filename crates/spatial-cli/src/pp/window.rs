//! The window, from the command line.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use spatial_core::{Warning, WarningKind};
use spatial_geom::geo_types::MultiPolygon;
use spatial_geom::{Sites, Window};
use spatial_io::Layer;

use crate::context::{Context, extension};
use crate::failure::Failure;
use crate::input::{in_file, same_system};

#[derive(Clone)]
pub(super) enum WindowChoice {
    Given(Window),
    Hull,
    File(PathBuf),
}

/// Where each pattern of a file gets its window.
pub(super) enum Windows {
    Shared(Window),
    /// By the pattern's name.
    Own(BTreeMap<String, Window>),
    Hull,
    Bounding,
}

impl WindowChoice {
    pub(super) fn parse(text: &str) -> Result<Self, String> {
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
        window.ok_or(expected)?.map(Self::Given).map_err(|error| error.to_string())
    }

    /// `crs` is that of the points, and `by` the column that names their patterns.
    pub(super) fn read(
        &self,
        crs: Option<&str>,
        by: Option<&str>,
        context: &mut Context,
    ) -> Result<Windows, Failure> {
        let path = match self {
            Self::Given(window) => return Ok(Windows::Shared(window.clone())),
            Self::Hull => return Ok(Windows::Hull),
            Self::File(path) => path,
        };
        if extension(path) == "asc" {
            let mask = Window::mask(&context.read_raster(path)?);
            let empty = |_| {
                Failure::data("every cell is zero or missing; give the cells inside the window a 1")
            };
            return Ok(Windows::Shared(
                mask.map_err(empty).map_err(|failure| failure.within(path))?,
            ));
        }
        let layer = context.read(path)?;
        same_system(crs, &layer, path)?;
        match by.filter(|column| layer.table().find(column).is_some()) {
            Some(column) => own_windows(&layer, column)
                .map(Windows::Own)
                .map_err(|failure| failure.within(path)),
            None => layer.window().map(Windows::Shared).map_err(|error| in_file(error, path)),
        }
    }
}

fn own_windows(layer: &Layer, column: &str) -> Result<BTreeMap<String, Window>, Failure> {
    let mut rows: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (row, name) in layer.table().text(column)?.iter().enumerate() {
        let unnamed =
            || Failure::data(format!("row {} has no `{column}`; name its pattern", row + 1));
        rows.entry(name.clone().ok_or_else(unnamed)?).or_default().push(row);
    }
    let areas = match layer.areas() {
        Err(spatial_io::Error::NoShapes { .. }) => None,
        areas => Some(areas?),
    };
    let window = |rows: &[usize]| -> Result<Window, Failure> {
        Ok(match &areas {
            Some(areas) => Window::from_polygons(MultiPolygon::from_iter(
                rows.iter().flat_map(|&row| areas[row].clone()),
            ))?,
            None => {
                Layer::new(layer.table().filter(|row| rows.binary_search(&row).is_ok())).window()?
            }
        })
    };
    let named = |(name, rows): (String, Vec<usize>)| match window(&rows) {
        Ok(window) => Ok((name, window)),
        Err(failure) => Err(Failure::data(format!("for `{name}`, {}", failure.message))),
    };
    rows.into_iter().map(named).collect()
}

impl Windows {
    /// The window of one pattern, or why it has none.
    pub(super) fn of(&self, name: &str, sites: &Sites) -> Result<Window, String> {
        let flat = |_| {
            let points = spatial_core::internal::text::count(sites.len(), "point");
            format!(
                "too few points to enclose an area: {points}, with none out of line; add points, or give --window a rectangle or a file"
            )
        };
        match self {
            Self::Shared(window) => Ok(window.clone()),
            Self::Own(windows) => windows
                .get(name)
                .cloned()
                .ok_or_else(|| "the window file has no polygon for it; add one".into()),
            Self::Hull => Window::convex_hull(sites).map_err(flat),
            Self::Bounding => Window::bounding(sites).map_err(flat),
        }
    }

    pub(super) fn dimensions(&self) -> Option<usize> {
        match self {
            Self::Shared(window) => Some(window.dimensions()),
            Self::Own(_) | Self::Hull => Some(2),
            Self::Bounding => None,
        }
    }

    /// `assumed` names the window, if none was given.
    pub(super) fn assumption(&self, assumed: impl FnOnce() -> String) -> Option<Warning> {
        matches!(self, Self::Bounding).then(|| {
            let message = format!(
                "no --window was given, so {} is assumed; any part of it that was not surveyed will look like clustering",
                assumed()
            );
            Warning::new(WarningKind::Assumption, message)
        })
    }
}

pub(super) fn window_json(window: &Window) -> serde_json::Value {
    let bounds = window.bounds();
    let mut json = serde_json::json!({"x": bounds.x(), "y": bounds.y(), "area": window.area(), "rectangle": window.is_rectangle()});
    if let Some(z) = window.ranges().nth(2) {
        (json["z"], json["volume"]) = (z.into(), window.size().into());
    }
    json
}
