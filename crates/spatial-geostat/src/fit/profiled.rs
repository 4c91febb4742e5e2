//! Profiling the trend out of a Gaussian likelihood, however its data were whitened.

use std::f64::consts::TAU;

use ndarray::{Array1, Array2, ArrayView2, Axis, concatenate, s};
use spatial_linalg::internal::{Optimum, Orthonormal};

use crate::Observations;

/// The columns that every likelihood whitens, and the constant of its logarithm.
pub(super) struct Columns {
    /// The trend's basis, and then the ordinary least squares residuals.
    pub(super) values: Array2<f64>,
    pub(super) is_restricted: bool,
    constant: f64,
}

pub(super) struct Profiled {
    pub(super) trend: Orthonormal,
    pub(super) shares: Array1<f64>,
    pub(super) residuals: Array1<f64>,
}

/// The optimum of a likelihood, and the trend that is profiled out there.
pub(super) struct TrendOptimum {
    pub(super) optimum: Optimum,
    pub(super) trend: Profiled,
    /// The sites that each one in the sample stood for, on average.
    pub(super) thinning: f64,
}

impl Columns {
    /// Arranges the data so that row k is that of site `order[k]`.
    pub(super) fn new(data: &Observations, order: &[usize], is_restricted: bool) -> Self {
        let residuals = Array1::from(data.trend.least_squares(&data.values).1).insert_axis(Axis(1));
        let all = concatenate![Axis(1), data.trend.basis, residuals];
        let freedom = order.len() - usize::from(is_restricted) * data.trend.terms();
        Self {
            values: Array2::from_shape_fn(all.dim(), |(row, column)| all[(order[row], column)]),
            constant: freedom as f64 * TAU.ln()
                + f64::from(is_restricted) * data.trend.log_determinant(),
            is_restricted,
        }
    }

    /// The log-likelihood, if it is finite.
    pub(super) fn profile(
        &self,
        log_determinant: f64,
        whitened: ArrayView2<'_, f64>,
    ) -> Option<(f64, Profiled)> {
        let terms = whitened.ncols() - 1;
        let trend = Orthonormal::new(whitened.slice(s![.., ..terms]), |_| 0.0);
        let shares = trend.basis.t().dot(&whitened.column(terms));
        let residuals = &whitened.column(terms) - &trend.basis.dot(&shares);
        let determinants =
            log_determinant + if self.is_restricted { trend.log_determinant() } else { 0.0 };
        let value = -0.5 * (self.constant + determinants + residuals.dot(&residuals));
        value.is_finite().then_some((value, Profiled { trend, shares, residuals }))
    }
}

impl Profiled {
    /// What generalised least squares adds to the ordinary coefficients of the basis.
    pub(super) fn correction(&self) -> Array1<f64> {
        self.trend.transform.dot(&self.shares)
    }

    /// A square root `R` of the coefficients' covariance `R Rᵀ`.
    pub(super) fn root(&self) -> &Array2<f64> {
        &self.trend.transform
    }
}
