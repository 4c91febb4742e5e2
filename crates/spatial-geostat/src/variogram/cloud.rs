use std::fmt;

use ndarray::ArrayView1;
use serde::Serialize;
use spatial_core::Warning;
use spatial_core::internal::text::{count, number};
use spatial_core::internal::{check, memory};

use super::pairs::{self, Pair};
use super::{Binning, Estimator, Variogram, warnings};
use crate::{Error, Observations};

/// Half the squared difference of each pair within the cutoff, in order of their sites.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct VariogramCloud {
    distance: Vec<f64>,
    gamma: Vec<f64>,
    #[serde(skip)]
    sites: Vec<[usize; 2]>,
    warnings: Vec<Warning>,
}

impl Variogram {
    /// The pairs in any of the directions, unbinned. Outliers stand out in it.
    ///
    /// # Errors
    /// Fails as [`Variogram::estimate`] does, unless the estimator is Matheron's and unsmoothed, or if the pairs
    /// would not fit in memory.
    pub fn cloud(&self, data: &Observations) -> Result<VariogramCloud, Error> {
        check::that(
            self.estimator == Estimator::Matheron && self.bandwidth.is_none(),
            "estimator",
            "Matheron's, unsmoothed, for a cloud",
            "another",
        )?;
        let (binning, residuals) = (Binning::new(self, &data.sites)?, self.residuals(data)?);
        let total: u64 = self.of_residuals(&data.sites, &residuals)?.pairs.iter().sum();
        memory::room_for(
            20.0 * total as f64,
            format_args!("a cloud of {total} pairs"),
            "lower the cutoff, or use bins",
        )?;
        let add = |found: &mut Vec<([usize; 2], f64)>, pair: Pair| {
            let ([a, b], mut is_wanted) = (pair.sites, false);
            binning.each_cell(pair, |_, _| is_wanted = true);
            found.extend(is_wanted.then_some(([a.min(b), a.max(b)], pair.distance)));
        };
        let mut found =
            pairs::fold(&data.sites, binning.reach(), &self.monitor, Vec::new, add, Vec::extend)?;
        found.sort_unstable_by_key(|pair| pair.0);
        let gamma = found
            .iter()
            .map(|pair| self.estimator.term(pair.0.map(|site| residuals[site])))
            .collect();
        let (sites, distance) = found.into_iter().unzip();
        Ok(VariogramCloud { distance, gamma, sites, warnings: warnings(data) })
    }
}

impl VariogramCloud {
    /// Each pair's distance.
    pub fn distances(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.distance)
    }

    /// Half of each pair's squared difference.
    pub fn values(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.gamma)
    }

    /// The indices of each pair's sites.
    pub fn sites(&self) -> &[[usize; 2]] {
        &self.sites
    }

    /// Warnings of coincident sites, and of values that do not vary.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for VariogramCloud {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [furthest, greatest] = [&self.distance, &self.gamma]
            .map(|values| number(values.iter().copied().fold(0.0, f64::max)));
        write!(
            f,
            "Variogram cloud of {} up to distance {furthest}, with semivariances up to {greatest}",
            count(self.gamma.len(), "pair")
        )
    }
}
