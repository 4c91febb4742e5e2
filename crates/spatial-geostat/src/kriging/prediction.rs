use std::fmt;

use ndarray::{Array1, ArrayView1};
use serde::Serialize;
use spatial_core::internal::text::{count, number, table};
use spatial_core::internal::{check, parallel};
use spatial_core::maths::normal_quantile;
use spatial_core::{Warning, WarningKind};

use super::Estimate;
use super::mixture::{Mixture, pooled};
use crate::Error;

/// Kriging predictions, in the order of the targets. They are NaN where a warning says that there is none.
///
/// The predictive distribution is normal, or from [`BayesianKriging`](crate::BayesianKriging) a mixture of normal ones.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Prediction {
    pub(super) method: String,
    pub(super) mean: Vec<f64>,
    pub(super) variance: Vec<f64>,
    /// The Lagrange multipliers, which only predictions at points have.
    #[serde(skip)]
    pub(super) multipliers: Option<Vec<f64>>,
    /// The mean and variance under each posterior draw, target by target. Without a posterior there are none.
    #[serde(skip)]
    parts: Vec<[f64; 2]>,
    pub(crate) warnings: Vec<Warning>,
}

/// The number of standard deviations within which a normal variable lies with probability `level`.
pub(crate) fn half_width(level: f64) -> Result<f64, Error> {
    check::that(level > 0.0 && level < 1.0, "level", "between 0 and 1, such as 0.95", level)?;
    Ok(-normal_quantile((1.0 - level) / 2.0))
}

/// Writes the least, average and greatest of each list, leaving out NaN.
pub(crate) fn write_ranges<'a>(
    f: &mut fmt::Formatter<'_>,
    lists: impl IntoIterator<Item = (&'a str, &'a [f64])>,
) -> fmt::Result {
    let row = |(name, values): (&str, &[f64])| {
        let known = values.iter().copied().filter(|value| !value.is_nan());
        let average = known.clone().sum::<f64>() / known.clone().count() as f64;
        vec![
            name.into(),
            number(known.clone().fold(f64::NAN, f64::min)),
            number(average),
            number(known.fold(f64::NAN, f64::max)),
        ]
    };
    table(f, &["", "least", "average", "greatest"], lists.into_iter().map(row))
}

impl Prediction {
    pub(crate) fn new(
        method: String,
        estimates: &[Estimate],
        are_points: bool,
        warnings: Vec<Warning>,
    ) -> Self {
        let column = |pick: fn(&Estimate) -> f64| estimates.iter().map(pick).collect();
        let multipliers = are_points.then(|| column(|estimate| estimate.multiplier));
        Self {
            method,
            mean: column(|estimate| estimate.mean),
            variance: column(|estimate| estimate.variance),
            multipliers,
            parts: Vec::new(),
            warnings,
        }
    }

    /// Replaces every target's distribution by a mixture of `each` parts.
    pub(super) fn with_parts(mut self, parts: Vec<[f64; 2]>, each: usize) -> Self {
        (self.mean, self.variance) =
            parts.chunks(each).map(pooled).map(|[mean, variance]| (mean, variance)).unzip();
        self.multipliers.iter_mut().for_each(|all| all.fill(0.0));
        Self { parts, ..self }
    }

    /// Maps each target's index and predictive distribution, in parallel.
    pub(super) fn each<T: Send>(&self, of: impl Fn(usize, Mixture<'_>) -> T + Sync) -> Vec<T> {
        let one = |target: usize| match self.parts.len() / self.mean.len() {
            0 => of(target, Mixture(&[[self.mean[target], self.variance[target]]])),
            each => of(target, Mixture(&self.parts[target * each..][..each])),
        };
        parallel::each(0..self.mean.len()).map(one)
    }

    /// The predicted values.
    pub fn mean(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.mean)
    }

    /// The kriging variances: the expected squared errors if the model is right. They include its nugget, and not
    /// the error of any new measurement.
    pub fn variance(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.variance)
    }

    /// The lower and upper ends of prediction intervals with equal tails. They take the model as known, unless
    /// they come from a posterior.
    ///
    /// # Errors
    /// Fails unless `level` is between 0 and 1.
    pub fn intervals(&self, level: f64) -> Result<[Array1<f64>; 2], Error> {
        let reach = half_width(level)?;
        Ok([-reach, reach].map(|z| self.each(|_, mixture| mixture.quantile(z)).into()))
    }

    /// The probability at each target that a Gaussian field is above `threshold`.
    pub fn exceedance(&self, threshold: f64) -> Array1<f64> {
        self.each(|_, mixture| mixture.tail(threshold, 1.0)).into()
    }

    /// Raises the means that are below `least` to it, with a warning that counts them.
    #[must_use]
    pub fn clipped(mut self, least: f64) -> Self {
        let raised =
            self.mean.iter_mut().filter(|mean| **mean < least).map(|mean| *mean = least).count();
        self.warnings
            .retain(|warning| warning.kind() != WarningKind::NegativePredictions || least < 0.0);
        let message = format!(
            "raised {} to {}; their variances are unchanged",
            count(raised, "prediction"),
            number(least)
        );
        self.warnings.extend((raised > 0).then(|| Warning::new(WarningKind::Assumption, message)));
        self
    }

    /// Warnings of ill-conditioning, missing predictions, a flat map, and negative predictions from data that are not
    /// negative.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Prediction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.method)?;
        write_ranges(f, [("mean", &self.mean[..]), ("variance", &self.variance)])
    }
}
