use std::fmt;

use serde::Serialize;
use spatial_core::Monitor;

use super::Censoring;
use super::estimator::Estimator;
use super::functions::radii_for;
use crate::summary::Scope;
use crate::{Correction, Error, KFunction, PointPattern, Radii, SummaryFunction};

/// Estimates F, G, J and K in one call, measuring each distance once.
///
/// By default F, G and J share the distances of J, and K has its own.
///
/// ```
/// use spatial_pp::{Binomial, FourSummaries, Seed, Window};
///
/// let pattern = Binomial::new(2000).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// let all = FourSummaries::new([0.01]).estimate(&pattern)?;
/// assert!((all.f().values()[0] - all.g().values()[0]).abs() < 0.04);
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias = "allstats")]
pub struct FourSummaries {
    scope: Scope,
    correction: Correction,
    censoring: Censoring,
}

impl FourSummaries {
    /// Prepares estimates at the given distances.
    pub fn new(radii: impl Into<Radii>) -> Self {
        Self { scope: Scope { radii: radii.into(), ..Scope::default() }, ..Self::default() }
    }

    /// Sets the edge corrections: that of K, and that of the others.
    pub fn corrections(self, correction: Correction, censoring: Censoring) -> Self {
        Self { correction, censoring, ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(mut self, monitor: &Monitor) -> Self {
        self.scope.monitor = monitor.clone();
        self
    }

    /// Computes the estimates.
    ///
    /// # Errors
    /// Fails with fewer than two points, or unless the radii are finite, non-negative and increasing.
    pub fn estimate(&self, pattern: &PointPattern) -> Result<FourFunctions, Error> {
        let (scope, monitor) = (&self.scope, &self.scope.monitor);
        let radii = &radii_for(scope, pattern, pattern.len(), 1e-2)?;
        let estimator =
            Estimator { scope, censoring: Some(self.censoring), resolution: None, radii, monitor };
        let [f, g, j] = estimator.all(pattern)?;
        let k = KFunction::new(scope.radii.clone()).correction(self.correction).monitor(monitor);
        Ok(FourFunctions { f, g, j, k: k.estimate(pattern)? })
    }
}

/// The result of [`FourSummaries`].
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub struct FourFunctions {
    f: SummaryFunction,
    g: SummaryFunction,
    j: SummaryFunction,
    k: SummaryFunction,
}

impl FourFunctions {
    /// The empty-space function.
    pub fn f(&self) -> &SummaryFunction {
        &self.f
    }

    /// The nearest-neighbour function.
    pub fn g(&self) -> &SummaryFunction {
        &self.g
    }

    /// The J function.
    pub fn j(&self) -> &SummaryFunction {
        &self.j
    }

    /// Ripley's K.
    pub fn k(&self) -> &SummaryFunction {
        &self.k
    }

    /// F, G, J and K, in that order.
    pub fn iter(&self) -> impl Iterator<Item = &SummaryFunction> {
        [&self.f, &self.g, &self.j, &self.k].into_iter()
    }
}

impl fmt::Display for FourFunctions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.iter().map(ToString::to_string)).join("\n\n"))
    }
}
