//! Distributions of the distance to the nearest point: G, F and their ratio J.

use std::f64::consts::PI;

use rayon::prelude::*;
use spatial_core::internal::text::number;
use spatial_core::internal::{check, memory};
use spatial_core::{Monitor, Warning, WarningKind};
use spatial_geom::{Grid, NeighbourIndex};

use super::censored::{Censoring, Sighting, distribution, hazard};
use super::radii::check_radii;
use crate::{Error, PointPattern, Radii, Summary, SummaryFunction};

#[derive(Clone, Debug, Default)]
struct Settings {
    radii: Radii,
    censoring: Censoring,
    resolution: Option<usize>,
    monitor: Monitor,
}

/// Estimates G, the distribution of the distance from a point to its nearest neighbour.
///
/// A Poisson process has `G(r) = 1 - exp(-λ π r²)`; clustering raises it. By default r runs up to where
/// that is within 10⁻⁵ of 1. Time grows as `n log n`.
///
/// ```
/// use spatial_pp::{Censoring, GFunction, PointPattern, Sites, Window};
///
/// let sites = Sites::from_points([[0.25, 0.5], [0.5, 0.5], [0.5, 0.0], [1.0, 1.0]])?;
/// let pattern = PointPattern::from_sites(sites, Window::unit_square())?;
/// let g = GFunction::new([0.25, 0.5]).correction(Censoring::Raw).estimate(&pattern)?;
/// assert_eq!(g.values().to_vec(), [0.5, 0.75]);
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct GFunction(Settings);

/// Estimates the empty-space function F, the distribution of the distance from a fixed place to the
/// nearest point.
///
/// A Poisson process has `F(r) = 1 - exp(-λ π r²)`; clustering lowers it. Distances are measured exactly,
/// from the centres of a grid.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct FFunction(Settings);

/// Estimates van Lieshout and Baddeley's `J(r) = (1 - G(r)) / (1 - F(r))`.
///
/// A Poisson process has `J(r) = 1`; clustering lowers it. It is undefined once F reaches 1, so by default
/// r runs up to where a Poisson process has F = 0.99.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct JFunction(Settings);

/// `$tail` is the Poisson probability of a distance beyond the default range.
macro_rules! distance_summary {
    ($name:ident, $evaluate:ident, $tail:expr) => {
        impl $name {
            /// Prepares an estimate at the given distances.
            pub fn new(radii: impl Into<Radii>) -> Self {
                Self(Settings { radii: radii.into(), ..Settings::default() })
            }

            /// Sets the edge correction. The default is [`Censoring::KaplanMeier`].
            pub fn correction(self, censoring: Censoring) -> Self {
                Self(Settings { censoring, ..self.0 })
            }

            /// Reports progress to `monitor`, and stops if it is cancelled.
            pub fn monitor(self, monitor: &Monitor) -> Self {
                Self(Settings { monitor: monitor.clone(), ..self.0 })
            }

            /// Computes the estimate.
            ///
            /// # Errors
            /// Fails with too few points (one for F, and otherwise two), or unless the radii are finite,
            /// non-negative and increasing.
            pub fn estimate(&self, pattern: &PointPattern) -> Result<SummaryFunction, Error> {
                self.evaluate(pattern, &self.radii(pattern)?, &self.0.monitor)
            }
        }

        impl Summary for $name {
            fn radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, Error> {
                let reach = (-f64::ln($tail) / (PI * pattern.intensity())).sqrt();
                self.0.radii.resolve_or(reach.min(pattern.window().bounds().diagonal() / 2.0))
            }

            fn evaluate(
                &self,
                pattern: &PointPattern,
                radii: &[f64],
                monitor: &Monitor,
            ) -> Result<SummaryFunction, Error> {
                check_radii(radii)?;
                let function = self.0.$evaluate(pattern, radii, monitor)?;
                let undefined = undefined_warning(&function);
                Ok(function.with_warnings(pattern.warnings().iter().cloned().chain(undefined)))
            }
        }
    };
}

distance_summary!(GFunction, g, 1e-5);
distance_summary!(FFunction, f, 1e-5);
distance_summary!(JFunction, j, 1e-2);

impl FFunction {
    /// Sets the number of cells along each side of the grid. The default is 128, or more if that puts
    /// fewer than four in the window for each point.
    pub fn resolution(self, cells: usize) -> Self {
        Self(Settings { resolution: Some(cells), ..self.0 })
    }
}

impl JFunction {
    /// Sets the grid for F, as [`FFunction::resolution`] does.
    pub fn resolution(self, cells: usize) -> Self {
        Self(Settings { resolution: Some(cells), ..self.0 })
    }
}

impl Settings {
    fn g(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<SummaryFunction, Error> {
        let function = self.function("G", &from_points(pattern, monitor)?, pattern, radii)?;
        Ok(SummaryFunction { meaning: Some(["clustering", "regularity"]), ..function })
    }

    fn f(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<SummaryFunction, Error> {
        let function =
            self.function("F", &from_grid(pattern, self.resolution, monitor)?, pattern, radii)?;
        Ok(SummaryFunction { meaning: Some(["regularity", "clustering"]), ..function })
    }

    fn j(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<SummaryFunction, Error> {
        let (g, f) = (self.g(pattern, radii, monitor)?, self.f(pattern, radii, monitor)?);
        let ratio = |(g, f): (&f64, &f64)| if *f < 1.0 { (1.0 - g) / (1.0 - f) } else { f64::NAN };
        let estimate = g.estimate.iter().zip(&f.estimate).map(ratio).collect();
        let function = SummaryFunction {
            name: "J".into(),
            correction: g.correction,
            estimate,
            hazard: None,
            ..f
        };
        Ok(function.with_theoretical(|_| 1.0))
    }

    fn function(
        &self,
        name: &str,
        sightings: &[Sighting],
        pattern: &PointPattern,
        radii: &[f64],
    ) -> Result<SummaryFunction, Error> {
        let values = distribution(sightings, radii, self.censoring, pattern.window());
        let correction = match self.censoring {
            Censoring::Raw => "no",
            Censoring::Border => "border",
            Censoring::KaplanMeier => "Kaplan–Meier",
            Censoring::Hanisch if name == "F" => "Chiu–Stoyan",
            Censoring::Hanisch => "Hanisch",
        };
        let function = SummaryFunction {
            correction: Some(correction),
            hazard: (self.censoring == Censoring::KaplanMeier).then(|| hazard(radii, &values)),
            ..SummaryFunction::new(name, radii.iter().copied(), values)?
        };
        Ok(function.with_theoretical(|r| -(-pattern.intensity() * PI * r * r).exp_m1()))
    }
}

fn undefined_warning(function: &SummaryFunction) -> Option<Warning> {
    let first = function.estimate.iter().position(|value| value.is_nan())?;
    let message = format!(
        "{} is undefined from r = {}, where no place is far enough from the boundary{}; use shorter \
         distances or another correction",
        function.name,
        number(function.r[first]),
        if function.name == "J" { " and from every point" } else { "" },
    );
    Some(Warning::new(WarningKind::UndefinedValues, message))
}

/// What each point sees.
pub(crate) fn from_points(
    pattern: &PointPattern,
    monitor: &Monitor,
) -> Result<Vec<Sighting>, Error> {
    pattern.require_points(2)?;
    let (sites, window) = (pattern.sites(), pattern.window());
    let nearest = spatial_geom::internal::nearest_distances(sites, monitor)?;
    let sight = |(index, nearest): (usize, f64)| Sighting {
        nearest,
        boundary: window.boundary_distance([sites.x()[index], sites.y()[index]]),
    };
    Ok(nearest.into_par_iter().with_min_len(1024).enumerate().map(sight).collect())
}

/// What each cell centre in the window sees.
fn from_grid(
    pattern: &PointPattern,
    resolution: Option<usize>,
    monitor: &Monitor,
) -> Result<Vec<Sighting>, Error> {
    pattern.require_points(1)?;
    let (window, bounds) = (pattern.window(), pattern.window().bounds());
    let wanted = (4.0 * pattern.intensity() * bounds.width() * bounds.height()).sqrt();
    let side = resolution.unwrap_or(wanted.clamp(128.0, 4096.0) as usize);
    memory::room_for(
        8.0 * (side as f64).powi(2),
        format_args!("a grid of {side} cells a side"),
        "use fewer",
    )?;
    let (centres, index) =
        (Grid::new(bounds, side, side)?.centres(), NeighbourIndex::new(pattern.sites()));
    let task = monitor.task("empty space", side);
    let row = |(x, y): (&[f64], &[f64])| {
        let mut found = Vec::new();
        let inside = x.iter().zip(y).map(|(&x, &y)| [x, y]).filter(|&place| window.contains(place));
        let sight = |place: [f64; 2]| {
            index.nearest(&place, 1, &mut found);
            Sighting { nearest: found[0].distance(), boundary: window.boundary_distance(place) }
        };
        let row: Vec<Sighting> = inside.map(sight).collect();
        task.advance(1).map(|()| row)
    };
    let rows = centres.x().par_chunks(side).zip(centres.y().par_chunks(side));
    let sightings = rows.map(row).collect::<Result<Vec<_>, _>>()?.concat();
    check::that(
        !sightings.is_empty(),
        "resolution",
        "fine enough for a cell centre to be in the window",
        side,
    )?;
    Ok(sightings)
}
