//! What either rule of integration returns.

use ndarray::{Array1, Array2};

use super::cells::Cells;
use super::node::Sum;
use crate::latent::spline::Spline;

/// The posterior, summed over values of the hyperparameters.
pub(in crate::latent) struct Integral {
    /// The mean and covariance are those of the hyperparameters in their unbounded space.
    pub(in crate::latent) mean: Array1<f64>,
    pub(in crate::latent) covariance: Array2<f64>,
    pub(in crate::latent) cells: Option<Cells>,
    /// Each hyperparameter's range, and its log density there up to a constant.
    pub(super) margins: Vec<([f64; 2], Spline)>,
    pub(super) log_evidence: f64,
    pub(super) points: usize,
    pub(super) is_trusted: bool,
    /// The total of the weights in `sum`.
    pub(super) total: f64,
    pub(super) sum: Sum,
}
