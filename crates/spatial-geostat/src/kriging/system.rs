//! One kriging system, factorised.
//!
//! With the data's covariance `L Lᵀ`, whiten the values, a target's covariances c and the trend, and make the last
//! orthonormal: `L⁻¹ F T = Q`. With `u = Tᵀ f - Qᵀ c`, the weights are `L⁻ᵀ (c + Q u)` and the variance is
//! `C(0) - c·c + u·u`. A normal prior on the trend adds rows to the whitened trend and values, where c is zero.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, concatenate, s};
use spatial_core::Monitor;
use spatial_linalg::internal::Orthonormal;
use spatial_linalg::{Cholesky, Error};

use crate::trend_prior::TrendPrior;

/// The share of the longest term below which another adds nothing among these sites.
pub(super) const REDUNDANT: f64 = 1e-10;
/// Where a term is redundant, a target's terms may be this far from the relation that holds among the sites.
pub(super) const MISMATCH: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(crate) struct System {
    pub(crate) factor: Cholesky,
    pub(crate) trend: Orthonormal,
    values: Array1<f64>,
    /// The whitened values' shares of the orthonormal trend.
    shares: Array1<f64>,
    /// The prior's rows of the orthonormal trend. `trend` itself keeps only the sites' rows.
    prior: Array2<f64>,
}

/// A prediction. It is NaN if the sites do not identify the trend at the target.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub(crate) mean: f64,
    pub(crate) variance: f64,
    /// By how much the prediction's variance exceeds its covariance with the truth.
    pub(crate) multiplier: f64,
}

impl Estimate {
    pub(crate) const MISSING: Self =
        Self { mean: f64::NAN, variance: f64::NAN, multiplier: f64::NAN };
}

/// The whitened covariances and trend terms of some targets, with a column for each.
pub(crate) struct Solved {
    whitened: Array2<f64>,
    terms: Array2<f64>,
    unexplained: Array2<f64>,
}

impl System {
    pub(crate) fn new(
        factor: Cholesky,
        basis: ArrayView2<'_, f64>,
        values: ArrayView1<'_, f64>,
    ) -> Result<Self, Error> {
        Self::with_prior(factor, basis, values, &TrendPrior::flat(basis.ncols()))
    }

    pub(crate) fn with_prior(
        factor: Cholesky,
        basis: ArrayView2<'_, f64>,
        values: ArrayView1<'_, f64>,
        prior: &TrendPrior,
    ) -> Result<Self, Error> {
        let terms = factor.whiten_columns(basis.to_owned())?;
        let longest =
            terms.columns().into_iter().map(|term| term.dot(&term).sqrt()).fold(0.0, f64::max);
        let mut trend = Orthonormal::new(concatenate![Axis(0), terms, prior.rows].view(), |_| {
            REDUNDANT * longest
        });
        let values =
            factor.whiten_columns(values.insert_axis(Axis(1)).to_owned())?.remove_axis(Axis(1));
        let shares = trend.basis.t().dot(&concatenate![Axis(0), values, prior.values]);
        let prior = trend.basis.slice(s![values.len().., ..]).to_owned();
        trend.basis = trend.basis.slice_move(s![..values.len(), ..]);
        Ok(Self { factor, trend, values, shares, prior })
    }

    /// Factorises a covariance matrix, of which only the lower triangle is read.
    pub(crate) fn of_matrix(
        matrix: Array2<f64>,
        basis: ArrayView2<'_, f64>,
        values: ArrayView1<'_, f64>,
    ) -> Result<Self, Error> {
        Self::new(Cholesky::of_lower_triangle(matrix, &Monitor::new())?, basis, values)
    }

    /// The generalised least squares coefficients of the basis, and their covariance.
    pub(crate) fn coefficients(&self) -> (Array1<f64>, Array2<f64>) {
        let transform = &self.trend.transform;
        (transform.dot(&self.shares), transform.dot(&transform.t()))
    }

    /// Takes a column of covariances and a row of the basis for each target.
    pub(crate) fn solve(
        &self,
        covariances: Array2<f64>,
        rows: ArrayView2<'_, f64>,
    ) -> Result<Solved, Error> {
        let Orthonormal { basis, transform, is_kept, .. } = &self.trend;
        let (whitened, mut terms) =
            (self.factor.whiten_columns(covariances)?, transform.t().dot(&rows.t()));
        for (term, mut values) in
            terms.rows_mut().into_iter().enumerate().filter(|(term, _)| !is_kept[*term])
        {
            values.mapv_inplace(|value| {
                if value.abs() <= MISMATCH * transform[(term, term)].abs() { 0.0 } else { f64::NAN }
            });
        }
        let explained = Array2::from_shape_fn(terms.dim(), |(term, target)| {
            basis.column(term).dot(&whitened.column(target))
        });
        Ok(Solved { unexplained: &terms - &explained, whitened, terms })
    }

    /// The prediction at one of the solved targets, whose variance before any data is `prior`.
    pub(crate) fn estimate(&self, solved: &Solved, target: usize, prior: f64) -> Estimate {
        let (whitened, unexplained) =
            (solved.whitened.column(target), solved.unexplained.column(target));
        Estimate {
            mean: whitened.dot(&self.values) + unexplained.dot(&self.shares),
            variance: prior - whitened.dot(&whitened) + unexplained.dot(&unexplained),
            multiplier: unexplained.dot(&solved.terms.column(target)),
        }
    }

    /// The weights of the prior's values, with a column for each target.
    pub(crate) fn prior_weights(&self, solved: &Solved) -> Array2<f64> {
        self.prior.dot(&solved.unexplained)
    }

    /// The weights, with a column for each target.
    pub(crate) fn weights(
        &self,
        Solved { mut whitened, unexplained, .. }: Solved,
    ) -> Result<Array2<f64>, Error> {
        whitened += &self.trend.basis.dot(&unexplained);
        self.factor.finish_columns(whitened)
    }

    /// The residual of each datum from all the others, and its variance (Dubrule, 1983).
    pub(crate) fn leave_one_out(&self) -> Result<Vec<[f64; 2]>, Error> {
        let residuals = &self.values - &self.trend.basis.dot(&self.shares);
        let scaled = self.factor.finish_columns(residuals.insert_axis(Axis(1)))?;
        let (inverse, trend) =
            (self.factor.inverse()?, self.factor.finish_columns(self.trend.basis.clone())?);
        let one = |site: usize| match inverse[(site, site)] - trend.row(site).dot(&trend.row(site))
        {
            // Without this datum the trend there is unknown.
            precision if precision <= 1e-9 * inverse[(site, site)] => [f64::NAN; 2],
            precision => [scaled[(site, 0)] / precision, 1.0 / precision],
        };
        Ok((0..self.values.len()).map(one).collect())
    }
}

impl Solved {
    /// Turns the targets' own covariance into that of their errors.
    pub(crate) fn condition(&self, prior: Array2<f64>) -> Array2<f64> {
        prior - self.whitened.t().dot(&self.whitened) + self.unexplained.t().dot(&self.unexplained)
    }
}
