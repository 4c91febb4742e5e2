//! Functions of distance that describe a pattern.

mod accumulators;
mod censored;
mod correlation;
mod distances;
mod function;
mod k;
mod pair_sums;
mod radii;
mod validity;

use spatial_core::Monitor;

pub use self::censored::Censoring;
pub(crate) use self::censored::kaplan_meier;
pub use self::correlation::{Divisor, PairCorrelation};
pub(crate) use self::distances::from_points;
pub use self::distances::{FFunction, GFunction, JFunction};
pub use self::function::SummaryFunction;
pub use self::k::{Correction, KFunction, LFunction};
pub use self::radii::Radii;
use crate::{Error, PointPattern};

/// A function of distance that can be estimated from any pattern, and so tested with an
/// [`EnvelopeTest`](crate::EnvelopeTest).
///
/// ```
/// use spatial_pp::*;
///
/// /// The share of points within r of the boundary.
/// struct NearEdge;
///
/// impl Summary for NearEdge {
///     fn evaluate(&self, pattern: &PointPattern, r: &[f64], _: &Monitor) -> Result<SummaryFunction, Error> {
///         let depth = |[x, y, _]: [f64; 3]| pattern.window().boundary_distance([x, y]);
///         let near = |&r: &f64| pattern.sites().iter().filter(|&p| depth(p) <= r).count() as f64;
///         SummaryFunction::new("B", r.to_vec(), r.iter().map(|r| near(r) / pattern.len() as f64))
///     }
/// }
///
/// let hedge = Sites::from_points((0..30).map(|k| [f64::from(k) / 30.0, 0.001]))?;
/// let hedge = PointPattern::from_sites(hedge, Window::unit_square())?;
/// assert_eq!(EnvelopeTest::new(99).run(&hedge, &NearEdge, &Csr::new())?.p_value(), Some(0.01));
/// # Ok::<(), Error>(())
/// ```
pub trait Summary: Sync {
    /// The distances to use for `pattern`. A test uses the data's for every simulation.
    ///
    /// # Errors
    /// Fails if the distances asked for are invalid.
    fn radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, Error> {
        Radii::default().resolve(pattern)
    }

    /// Estimates the function at `radii`, with NaN where it is undefined.
    ///
    /// # Errors
    /// Fails if the pattern does not allow an estimate, or `monitor` is cancelled.
    fn evaluate(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<SummaryFunction, Error>;
}
