use std::fmt;

use ndarray::ArrayView1;
use serde::Serialize;
use spatial_core::Warning;
use spatial_core::internal::text::{count, number, table};

use super::{Binning, Direction, Estimator, Variogram};
use crate::Error;

/// Estimates by distance, made by [`Variogram`]. Empty bins are left out.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct EmpiricalVariogram {
    pub(crate) estimator: Estimator,
    cutoff: f64,
    bins: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    bandwidth: Option<f64>,
    pub(crate) distance: Vec<f64>,
    pub(crate) gamma: Vec<f64>,
    pub(crate) pairs: Vec<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) direction: Vec<Direction>,
    /// Each estimate's place among all the bins.
    #[serde(skip)]
    pub(crate) cells: Vec<usize>,
    pub(crate) warnings: Vec<Warning>,
}

impl EmpiricalVariogram {
    pub(super) fn new(
        settings: &Variogram,
        binning: &Binning,
        sums: Vec<[f64; 4]>,
        variance: f64,
    ) -> Result<Self, Error> {
        let (cutoff, bins, estimator) =
            (binning.bins.reach(), binning.bins.edges().len(), settings.estimator);
        let cells = Vec::from_iter((0..sums.len()).filter(|&cell| sums[cell][0] > 0.0));
        if cells.is_empty() {
            return Err(Error::NoPairs { cutoff });
        }
        let filled = || cells.iter().map(|&cell| sums[cell]);
        Ok(Self {
            estimator,
            cutoff,
            bins,
            bandwidth: settings.bandwidth,
            distance: filled().map(|[_, weight, distances, _]| distances / weight).collect(),
            gamma: filled()
                .map(|[pairs, weight, _, terms]| estimator.finish(terms / weight, pairs, variance))
                .collect(),
            pairs: filled().map(|[pairs, ..]| pairs as u64).collect(),
            direction: cells
                .iter()
                .filter_map(|cell| settings.directions.get(cell / bins).copied())
                .collect(),
            cells,
            warnings: Vec::new(),
        })
    }

    /// What was estimated.
    pub fn estimator(&self) -> Estimator {
        self.estimator
    }

    /// The greatest distance considered.
    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// The mean distance of each bin's pairs.
    pub fn distances(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.distance)
    }

    /// Each bin's semivariance, covariance or correlation.
    pub fn values(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.gamma)
    }

    /// The number of unordered pairs in each bin.
    pub fn pairs(&self) -> ArrayView1<'_, u64> {
        ArrayView1::from(&self.pairs)
    }

    /// Each bin's direction; empty if all directions are together.
    pub fn directions(&self) -> &[Direction] {
        &self.direction
    }

    /// Warnings of coincident sites, and of values that do not vary.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for EmpiricalVariogram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (what, heading) = match self.estimator {
            Estimator::Matheron => ("Semivariance", "gamma"),
            Estimator::Cressie => ("Cressie–Hawkins semivariance", "gamma"),
            Estimator::Covariance => ("Covariance", "covariance"),
            Estimator::Correlation => ("Correlation", "correlation"),
        };
        write!(f, "{what} in {} up to distance {}", count(self.bins, "bin"), number(self.cutoff))?;
        self.bandwidth.map_or(Ok(()), |bandwidth| {
            write!(f, ", smoothed with bandwidth {}", number(bandwidth))
        })?;
        match (self.direction.first(), self.bins.saturating_sub(self.pairs.len())) {
            (Some(first), _) => {
                writeln!(f, ", within {}° of each direction", number(first.tolerance()))?
            }
            (None, 0) => writeln!(f)?,
            (None, empty) => writeln!(f, " ({empty} empty)")?,
        }
        let row = |k: usize| {
            let direction = self.direction.get(k).map(|direction| {
                if direction.dip() == 0.0 {
                    number(direction.angle())
                } else {
                    format!("{}, dip {}", number(direction.angle()), number(direction.dip()))
                }
            });
            [number(self.distance[k]), number(self.gamma[k]), self.pairs[k].to_string()]
                .into_iter()
                .chain(direction)
                .collect()
        };
        let headings = ["distance", heading, "pairs", "direction"];
        table(
            f,
            &headings[..3 + usize::from(!self.direction.is_empty())],
            (0..self.pairs.len()).map(row),
        )
    }
}
