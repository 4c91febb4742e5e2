//! Fitting covariance models.

mod diagnosis;
mod least_squares;

use std::fmt;

use serde::Serialize;
use spatial_core::Warning;
use spatial_core::internal::text::number;

pub use self::least_squares::LeastSquares;
use crate::Model;

/// A fitted covariance model.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Fit {
    #[serde(flatten)]
    model: Model,
    sum_of_squares: f64,
    converged: bool,
    warnings: Vec<Warning>,
}

impl Fit {
    /// The model, with its components in the template's order.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The weighted sum of squares that was minimised.
    pub fn sum_of_squares(&self) -> f64 {
        self.sum_of_squares
    }

    /// Whether the search ended at a minimum.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// Doubts about the variogram, and parameters that it does not pin down.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let outcome = if self.converged { "converged" } else { "not converged" };
        let squares = number(self.sum_of_squares);
        writeln!(
            f,
            "Weighted least squares (pairs / distance²): {outcome}, sum of squares {squares}"
        )?;
        self.model.write_table(f)?;
        write!(f, "\nModel: {:.6}", self.model)
    }
}
