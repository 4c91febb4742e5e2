//! Reading the windows of the patterns, onto the plane of the analysis.

use std::collections::BTreeMap;

use spatial_core::{Warning, WarningKind};
use spatial_geom::{Bounds, Sites, Window};
use spatial_io::{Crs, Dataset, Layer, Longitudes};

use super::window::WindowChoice;
use crate::error::Error;
use crate::run::Context;

/// Where each pattern of a file gets its window.
#[derive(Clone, Debug)]
pub(super) enum Windows {
    Shared(Window),
    /// Each pattern has the window of its name.
    ByPattern(BTreeMap<String, Window>),
    Hull,
    Bounding,
}

impl WindowChoice {
    /// `sites` are the points as their file gives them, and `by` the column that names their patterns.
    pub(super) fn read(
        &self,
        sites: &Sites,
        by: Option<&str>,
        context: &mut Context,
    ) -> Result<Windows, Error> {
        let project = |windows: Windows, crs: Option<&Crs>, context: &Context| match context
            .system
            .projection_from(crs)
        {
            Some(projection) => windows.map(|window| Ok(projection.window(&window, sites)?)),
            None => Ok(windows),
        };
        let path = match self {
            Self::Given(window) => {
                return project(Windows::Shared(window.clone()), None, context)
                    .map_err(|error| error.see("⟦window⟧ takes the same units as the points"));
            }
            Self::Known(window) => return Ok(Windows::Shared(window.clone())),
            Self::Hull => return Ok(Windows::Hull),
            Self::File(path) => path,
        };
        let layer = match context.read_dataset(path)? {
            Dataset::Bands(bands) => {
                let empty = "every cell is zero or missing; give the cells inside the window a 1";
                let mask = Window::mask(&context.only_band(&bands, path)?);
                return mask.map(Windows::Shared).map_err(|_| Error::data(empty).within(path));
            }
            other => other.into_layer()?,
        };
        context.admit(layer.crs(), path)?;
        let windows = match by.filter(|column| layer.table().find(column).is_some()) {
            Some(column) => Windows::ByPattern(
                windows_by_pattern(&layer, column, context).map_err(|error| error.within(path))?,
            ),
            None => {
                let (window, overlap) =
                    layer.merged_window().map_err(|error| Error::in_reading(error, path))?;
                context.warn_of_reading(overlap.as_slice(), path);
                Windows::Shared(window)
            }
        };
        project(windows, layer.crs(), context).map_err(|error| error.within(path))
    }

    /// Reads a window that no points come with, so that it must itself tell whether it is in degrees.
    pub(super) fn read_alone(
        &self,
        is_planar: bool,
        wanted: Option<&Crs>,
        context: &mut Context,
    ) -> Result<Window, Error> {
        let outline = match self {
            Self::Given(window) => Some(corners(window.bounds())?),
            Self::File(path) => {
                let layer = context.read(path)?;
                let settings = spatial_io::Coordinates::new()
                    .accept_degrees(true)
                    .centroids(true)
                    .skip_shapeless(true)
                    .planar(is_planar);
                let located =
                    settings.locate(&layer).map_err(|error| Error::in_reading(error, path))?;
                context.admit(located.crs(), path)?;
                let is_projected = located.crs().is_some_and(|crs| !crs.is_geographic());
                let whole =
                    layer.has_shapes().then(|| layer.merged_window().ok()).flatten().map(
                        |(window, _)| bounds_across_date_line(&window, located.is_geographic()),
                    );
                whole
                    .or(located.sites().bounds())
                    .filter(|_| !is_projected)
                    .map(corners)
                    .transpose()?
            }
            _ => None,
        };
        match outline
            .filter(|_| !is_planar && context.system.given().is_some_and(Crs::is_geographic))
        {
            Some(degrees) => context.choose_plane(&degrees, wanted)?,
            None if wanted.is_some() => return Err(needless_projection()),
            None => {}
        }
        match self.read(&Sites::from_points([[0.0; 2]; 0])?, None, context)? {
            Windows::Shared(window) => Ok(window),
            _ => Err(Error::usage(
                "there are no points to take the hull of; give a rectangle or a file",
            )),
        }
    }
}

pub(super) fn needless_projection() -> Error {
    Error::usage(
        "⟦project⟧ needs longitude and latitude; leave it out, or state the system with ⟦crs⟧",
    )
}

/// The rectangle around a window, which for one in degrees may have been cut in two at the date line.
fn bounds_across_date_line(window: &Window, is_geographic: bool) -> Bounds {
    let vertices = || window.edges().map(|edge| edge[0]);
    let turn = Longitudes::around(&Vec::from_iter(vertices().map(|vertex| vertex[0])));
    let joined = Bounds::around(vertices().map(|[x, y]| [turn.wrap(x), y]));
    joined.filter(|joined| is_geographic && joined.width() > 0.0).unwrap_or(window.bounds())
}

/// Moves the sites that lie outside the window by under `reach` just inside it. A window that was made from the same
/// points has some of them on its boundary, where rounding decides.
pub(super) fn drawn_inside(sites: &Sites, window: &Window, reach: f64) -> Result<Sites, Error> {
    let drawn = |point @ [x, y]: [f64; 2]| {
        let mut candidates = Vec::new();
        window.edges_near(point, reach, |[from, to]| {
            let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
            let along =
                (((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
            let (foot, inwards) =
                ([from[0] + along * dx, from[1] + along * dy], 1e-4 * reach / dx.hypot(dy));
            candidates.extend([foot, [foot[0] - inwards * dy, foot[1] + inwards * dx], from, to]);
        });
        let distance = |other: &[f64; 2]| (other[0] - x).hypot(other[1] - y);
        candidates.retain(|other| distance(other) < reach && window.contains(*other));
        candidates.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(point)
    };
    let points =
        sites.iter().map(|[x, y, _]| if window.contains([x, y]) { [x, y] } else { drawn([x, y]) });
    match sites.dimensions() {
        2 => Ok(Sites::from_points(points)?.with_source_rows(sites.rows(0..sites.len()).indices())?),
        _ => Ok(sites.clone()),
    }
}

fn corners(bounds: Bounds) -> Result<Sites, Error> {
    Ok(Sites::from_points(bounds.x().into_iter().flat_map(|x| bounds.y().map(|y| [x, y])))?)
}

fn windows_by_pattern(
    layer: &Layer,
    column: &str,
    context: &mut Context,
) -> Result<BTreeMap<String, Window>, Error> {
    let mut rows: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (row, name) in layer.table().text(column)?.iter().enumerate() {
        let unnamed =
            || Error::data(format!("row {} has no `{column}`; name its pattern", row + 1));
        rows.entry(name.clone().ok_or_else(unnamed)?).or_default().push(row);
    }
    let named = |(name, rows): (String, Vec<usize>)| {
        let merged = layer.filter(|row| rows.binary_search(&row).is_ok()).merged_window();
        let (window, overlap) =
            merged.map_err(|error| Error::from(error).after(&format!("for `{name}`, ")))?;
        context.warn(
            &overlap
                .map(|warning| Warning::new(warning.kind(), format!("for `{name}`, {warning}"))),
        );
        Ok((name, window))
    };
    rows.into_iter().map(named).collect()
}

impl Windows {
    fn map(self, change: impl Fn(Window) -> Result<Window, Error>) -> Result<Self, Error> {
        Ok(match self {
            Self::Shared(window) => Self::Shared(change(window)?),
            Self::ByPattern(all) => Self::ByPattern(
                all.into_iter()
                    .map(|(name, window)| Ok((name, change(window)?)))
                    .collect::<Result<_, Error>>()?,
            ),
            other => other,
        })
    }

    /// The rectangle around all the windows.
    pub(super) fn extent(&self, sites: &Sites) -> Option<Bounds> {
        let ends = |bounds: Bounds| [0, 1].map(|end| [bounds.x()[end], bounds.y()[end]]);
        match self {
            Self::Shared(window) => Some(window.bounds()),
            Self::ByPattern(all) => {
                Bounds::around(all.values().flat_map(|window| ends(window.bounds())))
            }
            Self::Hull | Self::Bounding => sites.bounds(),
        }
    }

    /// The window of one pattern, or why it has none, in a sentence that may mark settings.
    pub(super) fn of(&self, name: &str, sites: &Sites) -> Result<Window, String> {
        let flat = |_| {
            let points = spatial_core::internal::text::count(sites.len(), "point");
            format!(
                "too few points to enclose an area: {points}, with none out of line; add points, or give ⟦window⟧ a rectangle or a file"
            )
        };
        match self {
            Self::Shared(window) => Ok(window.clone()),
            Self::ByPattern(windows) => windows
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
            Self::ByPattern(_) | Self::Hull => Some(2),
            Self::Bounding => None,
        }
    }

    /// Warns if no window was given. `assumed` names the one that takes its place.
    pub(super) fn warn_if_assumed(&self, assumed: impl FnOnce() -> String, context: &mut Context) {
        if matches!(self, Self::Bounding) {
            let message = format!(
                "no ⟦window⟧ was given, so {} is assumed; any part of it that was not surveyed will look like clustering",
                assumed()
            );
            context.warn_that(WarningKind::Assumption, &message);
        }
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
