use std::fmt;

use ndarray::ArrayView1;
use serde::Serialize;
use spatial_core::Warning;
use spatial_core::internal::text::{count, number, table};

/// Semivariances by distance, made by [`Variogram`](crate::Variogram). Empty bins are left out.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct EmpiricalVariogram {
    pub(super) cutoff: f64,
    pub(super) bins: usize,
    pub(super) distance: Vec<f64>,
    pub(super) gamma: Vec<f64>,
    pub(super) pairs: Vec<u64>,
    pub(super) warnings: Vec<Warning>,
}

impl EmpiricalVariogram {
    /// The greatest distance considered.
    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// The mean distance of each bin's pairs.
    pub fn distances(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.distance)
    }

    /// Each bin's semivariance.
    pub fn semivariances(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.gamma)
    }

    /// The number of unordered pairs in each bin.
    pub fn pairs(&self) -> ArrayView1<'_, u64> {
        ArrayView1::from(&self.pairs)
    }

    /// Coincident sites, and values that do not vary.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for EmpiricalVariogram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Semivariance in {} up to distance {}",
            count(self.bins, "bin"),
            number(self.cutoff)
        )?;
        match self.bins - self.pairs.len() {
            0 => writeln!(f)?,
            empty => writeln!(f, " ({empty} empty)")?,
        }
        let row = |k: usize| {
            vec![number(self.distance[k]), number(self.gamma[k]), self.pairs[k].to_string()]
        };
        table(f, &["distance", "gamma", "pairs"], (0..self.pairs.len()).map(row))
    }
}
