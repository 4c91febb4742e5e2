//! The posterior density that the chains sample, and draws of the trend given each draw of the chains.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use ndarray::Array1;
use spatial_core::Stream;
use spatial_mcmc::Target;

use super::evidence::{Evidence, Integrated};
use super::priors::Priors;
use crate::Error;
use crate::fit::Space;
use crate::fit::starts::starting_points;
use crate::trend_prior::TrendPrior;

const ATTEMPTS: usize = 100;

/// The unknowns, and the coefficients of the trend's basis.
type Draw = (Vec<f64>, Array1<f64>);

pub(super) struct Density<'a> {
    pub(super) space: &'a Space,
    pub(super) priors: &'a Priors<'a>,
    pub(super) likelihood: &'a dyn Integrated,
    pub(super) trend: &'a TrendPrior,
    /// The ordinary least squares coefficients of the trend's basis.
    pub(super) ordinary: Array1<f64>,
    /// The number of points whose covariance could not be factorised.
    pub(super) singular: AtomicUsize,
    /// A target cannot fail, so the first failure waits here.
    pub(super) failure: OnceLock<Error>,
}

impl Density<'_> {
    fn evidence(&self, values: &[f64]) -> Result<Option<Evidence>, Error> {
        let coordinate =
            |(index, &value): (usize, &f64)| self.space.unbounded_coordinate(index, value);
        let flat =
            self.likelihood.evidence(&Vec::from_iter(values.iter().enumerate().map(coordinate)))?;
        Ok(flat.map(|flat| flat.given(self.trend, &self.ordinary)))
    }

    /// One of the likelihood search's starting points, scattered so that chains which stay apart show it.
    pub(super) fn start(&self, stream: &mut Stream) -> Vec<f64> {
        let (starts, mut point) = (starting_points(self.space), Vec::new());
        for attempt in 0..ATTEMPTS {
            let spread = 0.5 + 0.05 * attempt as f64;
            let start = starts[stream.up_to(starts.len() - 1)].iter().enumerate();
            let values = Vec::from_iter(
                start.map(|(index, &coordinate)| self.space.value(index, coordinate)),
            );
            point = self.priors.point(values, || spread * stream.normal());
            if self.log_density(&point).is_finite() {
                break;
            }
        }
        point
    }

    /// The unknowns at a point that a chain has kept, and a draw of the basis's coefficients given them.
    pub(super) fn complete(
        &self,
        point: &[f64],
        stream: &mut Stream,
    ) -> Result<Option<Draw>, Error> {
        let Some((values, _)) = self.priors.values(point) else { return Ok(None) };
        Ok(self.evidence(&values)?.map(|Evidence { correction, root, .. }| {
            let noise = correction.mapv(|_| stream.normal());
            (values, correction + &self.ordinary + root.dot(&noise))
        }))
    }
}

impl Target for Density<'_> {
    fn log_density(&self, point: &[f64]) -> f64 {
        let Some((values, prior)) = self.priors.values(point) else { return f64::NEG_INFINITY };
        match self.evidence(&values) {
            Ok(Some(evidence)) => return prior + evidence.log_density,
            Ok(None) => _ = self.singular.fetch_add(1, Ordering::Relaxed),
            Err(error) => _ = self.failure.set(error),
        }
        f64::NEG_INFINITY
    }
}
