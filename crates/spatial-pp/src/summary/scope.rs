//! The settings that the estimators share, and the methods that set them.

use spatial_core::Monitor;

use crate::pairs::{Between, Sides};
use crate::{Error, Intensity, PointPattern, Radii};

#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    pub(crate) radii: Radii,
    pub(crate) between: Between,
    pub(crate) intensity: Option<Intensity>,
    pub(crate) monitor: Monitor,
}

impl Scope {
    pub(crate) fn sides<'a>(
        &self,
        pattern: &'a PointPattern,
        monitor: &Monitor,
    ) -> Result<Sides<'a>, Error> {
        Sides::new(pattern, &self.between, self.intensity.as_ref(), monitor)
    }

    pub(crate) fn type_pairs<'a>(
        &self,
        pattern: &'a PointPattern,
        monitor: &Monitor,
    ) -> Result<Sides<'a>, Error> {
        Sides::of_type_pairs(pattern, self.intensity.as_ref(), monitor)
    }
}

/// The methods of every [`Summary`](crate::Summary) that has a default and a field `scope`.
macro_rules! estimator_methods {
    () => {
        /// Prepares an estimate at the given distances.
        pub fn new(radii: impl Into<crate::Radii>) -> Self {
            let mut estimator = Self::default();
            estimator.scope.radii = radii.into();
            estimator
        }

        /// Reports progress to `monitor`, and stops if it is cancelled.
        pub fn monitor(mut self, monitor: &spatial_core::Monitor) -> Self {
            self.scope.monitor = monitor.clone();
            self
        }

        /// Computes the estimate.
        ///
        /// # Errors
        /// Fails if the pattern has too few points or lacks the types or marks needed, if a setting is
        /// invalid, or unless the radii are finite, non-negative and increasing.
        pub fn estimate(
            &self,
            pattern: &crate::PointPattern,
        ) -> Result<crate::SummaryFunction, crate::Error> {
            self.evaluate(pattern, &self.radii(pattern)?, &self.scope.monitor)
        }
    };
}

/// The methods of the summaries that have versions between types.
macro_rules! type_methods {
    () => {
        /// Looks only from the points of one type, and only to those of another or the same.
        #[doc(alias("Kcross", "Lcross", "pcfcross", "Gcross", "Jcross"))]
        pub fn cross(mut self, from: impl Into<String>, to: impl Into<String>) -> Self {
            self.scope.between = crate::pairs::Between::Cross(from.into(), to.into());
            self
        }

        /// Looks only from the points of one type, to those of any.
        #[doc(alias("Kdot", "Ldot", "pcfdot", "Gdot", "Jdot"))]
        pub fn dot(mut self, from: impl Into<String>) -> Self {
            self.scope.between = crate::pairs::Between::Dot(from.into());
            self
        }
    };
}

pub(crate) use {estimator_methods, type_methods};
