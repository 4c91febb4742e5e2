//! Normal priors on the trend's coefficients, as extra observations of them with unit variance.

use ndarray::{Array1, Array2, ArrayView1, Axis};
use spatial_core::internal::check;
use spatial_core::internal::text::{list, number};
use spatial_core::{Warning, WarningKind};
use spatial_mcmc::Prior;
use spatial_mcmc::internal::normal_moments;

use crate::variogram::mean_square;
use crate::{Error, Observations};

/// A prior and the data conflict if they are more than this many standard deviations apart.
const CONFLICT: f64 = 4.0;

/// `rows · γ` is normal about `values`, where γ are the coefficients of the trend's basis. A flat prior has no row.
#[derive(Clone, Debug)]
pub(crate) struct TrendPrior {
    pub(crate) rows: Array2<f64>,
    pub(crate) values: Array1<f64>,
    /// The coefficient that each row is a prior for.
    terms: Vec<usize>,
}

impl TrendPrior {
    pub(crate) fn flat(terms: usize) -> Self {
        Self { rows: Array2::zeros((0, terms)), values: Array1::zeros(0), terms: Vec::new() }
    }

    /// Makes the rows from `priors`, of which there are none, one for all the coefficients, or one for each.
    pub(crate) fn new(priors: &[Prior], data: &Observations) -> Result<Self, Error> {
        let names = data.trend.names();
        check::that(
            priors.is_empty() || !names.is_empty(),
            "prior on the coefficients",
            "left out, as the formula has none",
            list(priors, 8),
        )?;
        let proper = normal_moments(priors, &names)?.into_iter().enumerate();
        let (terms, moments): (Vec<_>, Vec<_>) =
            proper.filter(|(_, [_, sd])| sd.is_finite()).unzip();
        let sds = Array1::from_iter(moments.iter().map(|&[_, sd]| sd)).insert_axis(Axis(1));
        let rows = data.trend.to_terms().select(Axis(0), &terms) / sds;
        Ok(Self { rows, values: moments.iter().map(|[mean, sd]| mean / sd).collect(), terms })
    }

    pub(crate) fn is_flat(&self) -> bool {
        self.terms.is_empty()
    }

    pub(crate) fn has_first_term(&self) -> bool {
        self.terms.first() == Some(&0)
    }

    /// How far the prior's means are from these coefficients of the basis, in its standard deviations.
    pub(crate) fn misfit(&self, coefficients: ArrayView1<'_, f64>) -> Array1<f64> {
        &self.values - &self.rows.dot(&coefficients)
    }

    /// The prior of what is left of the trend when `origin` is taken off the intercept.
    pub(crate) fn less(mut self, origin: f64) -> Self {
        if !self.is_flat() {
            self.values.scaled_add(-origin, &self.rows.column(0));
        }
        self
    }

    /// Warns if a prior is far from the least squares estimate. That estimate is judged as if it rested on one datum,
    /// so that no correlation can explain the gap.
    pub(crate) fn conflict(&self, data: &Observations) -> Option<Warning> {
        if self.is_flat() {
            return None;
        }
        let (estimates, residuals) = data.trend.least_squares(&data.values);
        let (misfit, variance) = (self.misfit(estimates.view()), mean_square(&residuals));
        let (_, &term) = self.terms.iter().enumerate().find(|&(index, _)| {
            let row = self.rows.row(index);
            misfit[index].abs() > CONFLICT * (1.0 + variance * row.dot(&row)).sqrt()
        })?;
        let coefficient = &data.least_squares_trend()[term];
        let message = format!(
            "the prior on {} is far from its least squares estimate of {}, and may distort the result; \
             check the prior's units, or widen it",
            coefficient.name(),
            number(coefficient.estimate())
        );
        Some(Warning::new(WarningKind::PoorFit, message))
    }
}
