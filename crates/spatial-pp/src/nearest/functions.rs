//! Distributions of the distance to the nearest point: G, F and their ratio J.

use spatial_core::Monitor;

use super::Censoring;
use super::estimator::Estimator;
use crate::ball::Ball;
use crate::pairs::Between;
use crate::summary::{Scope, estimator_methods, type_methods};
use crate::{Error, Intensity, PointPattern, Summary, SummaryFunction};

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
/// let g = GFunction::new([0.25, 0.5]).correction(Censoring::Uncorrected).estimate(&pattern)?;
/// assert_eq!(g.values().to_vec(), [0.5, 0.75]);
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("Gest", "G3est", "Ginhom", "g_test"))]
pub struct GFunction {
    scope: Scope,
    censoring: Option<Censoring>,
    resolution: Option<usize>,
}

/// Estimates the empty-space function F, the distribution of the distance from a fixed place to the
/// nearest point.
///
/// A Poisson process has `F(r) = 1 - exp(-λ π r²)`; clustering lowers it. Distances are measured exactly,
/// from the centres of a grid.
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("Fest", "F3est", "Finhom", "f_test"))]
pub struct FFunction {
    scope: Scope,
    censoring: Option<Censoring>,
    resolution: Option<usize>,
}

/// Estimates van Lieshout and Baddeley's `J(r) = (1 - G(r)) / (1 - F(r))`.
///
/// A Poisson process has `J(r) = 1`; clustering lowers it. It is undefined once F reaches 1, so by default
/// r runs up to where a Poisson process has F = 0.99. Between types, F is that of the type looked to.
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("Jest", "Jinhom", "j_test"))]
pub struct JFunction {
    scope: Scope,
    censoring: Option<Censoring>,
    resolution: Option<usize>,
}

/// The distances up to where a Poisson process with `count` points has a tail of this probability.
pub(super) fn radii_for(
    scope: &Scope,
    pattern: &PointPattern,
    count: usize,
    tail: f64,
) -> Result<Vec<f64>, Error> {
    let reach = Ball::of(pattern).radius(-tail.ln() * pattern.window().size() / count as f64);
    scope.radii.resolve_or(reach.min(pattern.window().diagonal() / 2.0))
}

fn looked_to(scope: &Scope, pattern: &PointPattern) -> usize {
    match &scope.between {
        Between::Cross(_, to) => {
            (0..pattern.len()).filter(|&index| pattern.type_of(index) == Some(to)).count()
        }
        _ => pattern.len(),
    }
}

/// `$tail` is the Poisson probability of a distance beyond the default range. `$typed` is present for a
/// function that has versions between types.
macro_rules! distance_summary {
    ($name:ident, $tail:expr, $evaluate:expr $(, $typed:ident)?) => {
        impl $name {
            estimator_methods!();
            $($typed!();)?

            /// Sets the edge correction. The default is [`Censoring::KaplanMeier`].
            pub fn correction(self, censoring: Censoring) -> Self {
                Self { censoring: Some(censoring), ..self }
            }

            /// Makes the estimate inhomogeneous (van Lieshout, 2011; between types, Cronie and van Lieshout,
            /// 2016). It is that of the pattern thinned to the constant [`Intensity::lower_bound`], averaged
            /// exactly over the thinnings. The correction must then be none, or border, which is the default.
            pub fn intensity(mut self, intensity: Intensity) -> Self {
                self.scope.intensity = Some(intensity);
                self
            }
        }

        impl Summary for $name {
            fn radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, Error> {
                radii_for(&self.scope, pattern, looked_to(&self.scope, pattern), $tail)
            }

            fn evaluate(
                &self,
                pattern: &PointPattern,
                radii: &[f64],
                monitor: &Monitor,
            ) -> Result<SummaryFunction, Error> {
                let Self { ref scope, censoring, resolution } = *self;
                $evaluate(&Estimator { scope, censoring, resolution, radii, monitor }, pattern)
            }

            $(type_pairs!($typed, $tail);)?
        }
    };
}

macro_rules! type_pairs {
    ($typed:ident, $tail:expr) => {
        fn type_pair_radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, Error> {
            radii_for(
                &self.scope,
                pattern,
                pattern.len() / pattern.type_names().len().max(1),
                $tail,
            )
        }

        fn evaluate_type_pairs(
            &self,
            pattern: &PointPattern,
            radii: &[f64],
            monitor: &Monitor,
        ) -> Result<Vec<Result<SummaryFunction, Error>>, Error> {
            let names = &pattern.require_types()?.names;
            let pairs = names.iter().flat_map(|from| names.iter().map(move |to| (from, to)));
            let estimate =
                |(from, to)| match self.clone().cross(from, to).evaluate(pattern, radii, monitor) {
                    Err(error) if !error.is_about_the_data() => Err(error),
                    outcome => Ok(outcome),
                };
            pairs.map(estimate).collect()
        }
    };
}

fn j(estimator: &Estimator<'_>, pattern: &PointPattern) -> Result<SummaryFunction, Error> {
    estimator.all(pattern).map(|[_, _, j]| j)
}

distance_summary!(GFunction, 1e-5, Estimator::g, type_methods);
distance_summary!(FFunction, 1e-5, Estimator::f);
distance_summary!(JFunction, 1e-2, j, type_methods);

impl FFunction {
    /// Sets the number of cells along each side of the grid. The default is 128, in a box 40, or more if that
    /// puts fewer than four in the window for each point.
    pub fn resolution(self, cells: usize) -> Self {
        Self { resolution: Some(cells), ..self }
    }
}

impl JFunction {
    /// Sets the grid for F, as [`FFunction::resolution`] does.
    pub fn resolution(self, cells: usize) -> Self {
        Self { resolution: Some(cells), ..self }
    }
}
