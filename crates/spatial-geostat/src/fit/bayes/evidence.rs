//! The density of the data given a covariance model, with the field and the trend integrated out.

use ndarray::{Array1, Array2, Axis, concatenate};
use spatial_linalg::internal::{Orthonormal, Scored};

use crate::Error;
use crate::fit::gaussian::Gaussian;
use crate::trend_prior::TrendPrior;

/// A likelihood with the trend integrated out, which is all that the sampler needs.
pub(super) trait Integrated: Sync {
    /// The evidence at a point of the fit's space under a flat prior on the trend; none where the covariance is
    /// singular within rounding.
    fn evidence(&self, point: &[f64]) -> Result<Option<Evidence>, Error>;
}

pub(super) struct Evidence {
    /// The log marginal likelihood, up to a constant.
    pub(super) log_density: f64,
    /// What the posterior mean of the basis's coefficients adds to their ordinary least squares estimate.
    pub(super) correction: Array1<f64>,
    /// A square root `R` of the coefficients' posterior covariance `R Rᵀ`.
    pub(super) root: Array2<f64>,
}

/// The likelihood must be the restricted one, which is the integral over the trend (Harville, 1974).
impl Integrated for Gaussian<'_> {
    fn evidence(&self, point: &[f64]) -> Result<Option<Evidence>, Error> {
        Ok(self.value(point)?.map(|(log_density, state)| Evidence {
            log_density,
            correction: state.profiled.correction(),
            root: state.profiled.root().clone(),
        }))
    }
}

impl Evidence {
    /// Weighs in a normal prior, by least squares in the coordinates where the flat posterior is standard.
    /// `ordinary` is the ordinary least squares estimate.
    pub(super) fn given(self, prior: &TrendPrior, ordinary: &Array1<f64>) -> Self {
        if prior.is_flat() {
            return self;
        }
        let terms = ordinary.len();
        let columns = concatenate![Axis(0), Array2::eye(terms), prior.rows.dot(&self.root)];
        let misfit = prior.misfit((ordinary + &self.correction).view());
        let values = concatenate![Axis(0), Array1::zeros(terms), misfit];
        let fit = Orthonormal::new(columns.view(), |_| 0.0);
        let shares = fit.basis.t().dot(&values);
        let (residuals, root) = (values - fit.basis.dot(&shares), self.root.dot(&fit.transform));
        Self {
            log_density: self.log_density
                - 0.5 * (fit.log_determinant() + residuals.dot(&residuals)),
            correction: self.correction + root.dot(&shares),
            root,
        }
    }
}
