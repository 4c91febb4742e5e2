//! Functions of distance that describe a pattern.

mod correction;
mod correlation;
mod function;
mod k;
mod moment;
mod offsets;
mod radii;
mod scope;

use spatial_core::Monitor;
use spatial_core::internal::check;

pub use self::correction::Correction;
pub use self::correlation::{Divisor, PairCorrelation};
pub use self::function::SummaryFunction;
pub use self::k::{KFunction, LFunction};
pub use self::moment::{MomentDensity, SecondMoment};
pub use self::radii::Radii;
pub(crate) use self::radii::check_radii;
pub(crate) use self::scope::{Scope, estimator_methods, type_methods};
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
///         let depth = |point: [f64; 3]| pattern.window().boundary_distance(point);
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

    /// The distances that all pairs of types share.
    ///
    /// # Errors
    /// Fails as [`Summary::radii`] does.
    fn type_pair_radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, Error> {
        self.radii(pattern)
    }

    /// Estimates the function for each ordered pair of the pattern's types, with the second running fastest.
    /// A [`Tabulator`](crate::Tabulator) calls this. Second-order summaries visit each pair of points once.
    ///
    /// # Errors
    /// Fails if the function has no version between types, which is the default. A fault of one pair of
    /// types takes the place of its estimate.
    fn evaluate_type_pairs(
        &self,
        _pattern: &PointPattern,
        _radii: &[f64],
        _monitor: &Monitor,
    ) -> Result<Vec<Result<SummaryFunction, Error>>, Error> {
        Err(check::invalid("summary", "one between types, such as K, L, g, G or J", "not").into())
    }
}

/// The curve of a summary that has one pairing.
fn only(curves: Vec<Result<SummaryFunction, Error>>) -> Result<SummaryFunction, Error> {
    curves.into_iter().next().unwrap_or_else(|| unreachable!("sides have a pairing"))
}
