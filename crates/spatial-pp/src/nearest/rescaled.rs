//! F and G with each distance replaced by the expected number of points within it.

use std::f64::consts::{PI, TAU};

use spatial_core::Monitor;
use spatial_core::internal::text::location;
use spatial_core::internal::{check, parallel};

use super::censored::{CensoredDistance, Censoring, distribution, hazard};
use super::distances::{from_places, from_points, test_places};
use crate::summary::{Scope, check_radii, estimator_methods};
use crate::{Error, Intensity, PointPattern, Summary, SummaryFunction};

/// Gauss–Legendre nodes and weights on (0, 1), in the square of the radius.
const RINGS: [[f64; 2]; 4] = [
    [0.069_431_844_202_973_71, 0.173_927_422_568_726_93],
    [0.330_009_478_207_571_87, 0.326_072_577_431_273_07],
    [0.669_990_521_792_428_1, 0.326_072_577_431_273_07],
    [0.930_568_155_797_026_3, 0.173_927_422_568_726_93],
];
const SPOKES: usize = 16;

/// Estimates the intensity-rescaled G of Baddeley, Møller and Waagepetersen (2000, section 4).
///
/// Its argument t is the integral of the intensity over the disc round a point that reaches its nearest
/// neighbour. Every Poisson process has `G(t) = 1 - exp(-t)`. The disc that reaches the boundary censors t,
/// and the estimate is Kaplan–Meier's. The default arguments run from 0 to 5.
///
/// Each integral takes 64 values of the intensity, and is exact for polynomials up to degree 15.
///
/// ```
/// use spatial_pp::{Binomial, Intensity, PointPattern, RescaledG, Seed, Sites, Window};
///
/// let uniform = Binomial::new(5000).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// let sloping = Sites::from_points(uniform.sites().iter().map(|[x, y, _]| [x.sqrt(), y]))?;
/// let sloping = PointPattern::from_sites(sloping, Window::unit_square())?;
/// let g = RescaledG::new([1.0]).intensity(Intensity::function(|[x, _, _]| 1e4 * x)).estimate(&sloping)?;
/// assert!((g.values()[0] - 0.632).abs() < 0.02);
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RescaledG {
    scope: Scope,
}

/// Estimates the intensity-rescaled F: as [`RescaledG`], from the centres of a grid.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RescaledF {
    scope: Scope,
    resolution: Option<usize>,
}

impl RescaledG {
    estimator_methods!();

    /// Sets the intensity, which must be known between the points. The default is the leave-one-out kernel
    /// estimate with its default settings.
    pub fn intensity(mut self, intensity: Intensity) -> Self {
        self.scope.intensity = Some(intensity);
        self
    }
}

impl RescaledF {
    estimator_methods!();

    /// Sets the intensity, as [`RescaledG::intensity`] does.
    pub fn intensity(mut self, intensity: Intensity) -> Self {
        self.scope.intensity = Some(intensity);
        self
    }

    /// Sets the grid, as [`FFunction::resolution`](crate::FFunction::resolution) does.
    pub fn resolution(self, cells: usize) -> Self {
        Self { resolution: Some(cells), ..self }
    }
}

impl Summary for RescaledG {
    fn radii(&self, _: &PointPattern) -> Result<Vec<f64>, Error> {
        self.scope.radii.resolve_or(5.0)
    }

    fn evaluate(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<SummaryFunction, Error> {
        let (distances, centre) =
            (from_points(pattern, monitor)?, |i: usize| (pattern.point(i), Some(i)));
        let function = rescale("G", &self.scope, pattern, (distances, centre), radii, monitor)?;
        Ok(SummaryFunction { meaning: Some(["clustering", "regularity"]), ..function })
    }
}

impl Summary for RescaledF {
    fn radii(&self, _: &PointPattern) -> Result<Vec<f64>, Error> {
        self.scope.radii.resolve_or(5.0)
    }

    fn evaluate(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<SummaryFunction, Error> {
        let places = test_places(pattern, self.resolution)?;
        let (distances, centre) =
            (from_places(&places, pattern, monitor)?, |i: usize| (places[i], None));
        let mut function = rescale("F", &self.scope, pattern, (distances, centre), radii, monitor)?;
        (function.meaning, function.pooling.weight) =
            (Some(["regularity", "clustering"]), Some(pattern.window().size()));
        Ok(function)
    }
}

/// Estimates the distribution of the rescaled distances. `centre` gives the place that each distance is measured from,
/// and which point is there.
fn rescale(
    name: &str,
    scope: &Scope,
    pattern: &PointPattern,
    (mut distances, centre): (
        Vec<CensoredDistance>,
        impl Fn(usize) -> ([f64; 3], Option<usize>) + Sync,
    ),
    arguments: &[f64],
    monitor: &Monitor,
) -> Result<SummaryFunction, Error> {
    check_radii(arguments)?;
    pattern.require_planar("rescaling by the intensity")?;
    let source =
        scope.intensity.clone().unwrap_or_else(|| Intensity::leave_one_out(Default::default()));
    let mut warnings = pattern.warnings().to_vec();
    let surface = source.surface(pattern, monitor, &mut warnings)?;
    let node = |k: usize| {
        let [square, weight] = RINGS[k / SPOKES];
        let (sin, cos) = (TAU * (k as f64 + 0.25 * (k / SPOKES) as f64) / SPOKES as f64).sin_cos();
        [square.sqrt() * cos, square.sqrt() * sin, weight]
    };
    let nodes: Vec<[f64; 3]> = (0..RINGS.len() * SPOKES).map(node).collect();
    let task = monitor.task("rescaling", distances.len());
    let convert = |(index, observation): (usize, &mut CensoredDistance)| {
        let (([x, y, _], left_out), radius) =
            (centre(index), observation.nearest.min(observation.boundary));
        let values = nodes.iter().map(|[dx, dy, weight]| {
            (surface([x + radius * dx, y + radius * dy, 0.0], left_out), weight)
        });
        // A raster's cells may stop just short of the boundary, and the rest of the disc stands in for them.
        let add = |[sum, known]: [f64; 2], (value, weight): (f64, &f64)| {
            [sum + value * weight, known + weight]
        };
        let [sum, known] = values.filter(|(value, _)| !value.is_nan()).fold([0.0; 2], add);
        let expected = if known == 0.0 && !observation.is_uncensored() {
            0.0
        } else {
            PI * radius * radius * sum / known
        };
        let found = format_args!("not near {}", location([x, y]));
        check::that(
            expected >= 0.0 && expected.is_finite(),
            "intensity",
            "known and not negative",
            found,
        )?;
        *observation = CensoredDistance {
            nearest: if observation.is_uncensored() { expected } else { f64::INFINITY },
            boundary: expected,
        };
        Ok::<(), Error>(task.advance(1)?)
    };
    parallel::each(distances.iter_mut().enumerate()).try_for_each(convert)?;
    let values = distribution(&distances, arguments, Censoring::KaplanMeier, pattern.window());
    let function = SummaryFunction {
        kind: "Intensity-rescaled",
        argument: "t",
        correction: Some(Censoring::KaplanMeier.name(name)),
        hazard: Some(hazard(arguments, &values)),
        ..SummaryFunction::new(name, arguments.iter().copied(), values)?
    };
    Ok(function.with_theoretical(|t| -(-t).exp_m1()).with_warnings(warnings))
}
