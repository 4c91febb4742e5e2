//! Kriging under an approximation: one trend for all the data, and simple kriging of the residuals.
//!
//! If the simple kriging weights leave `u` of a target's terms unexplained, the trend adds `u·β` to the mean and the
//! variance of that to the variance. With exact weights this is universal kriging.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, concatenate};
use spatial_core::Monitor;
use spatial_geom::internal::Keys;
use spatial_linalg::internal::Orthonormal;

use super::Estimate;
use super::system::{MISMATCH, REDUNDANT};
use crate::Error;
use crate::model::{Kernel, times};
use crate::vecchia::Ordered;

/// A site's distance counts as multiplied by the spacing of the sites up to its rank, to minus this power. At 0 the
/// neighbours would be the nearest, and at 1 every scale would have as many. The kriging variance in wide gaps is
/// least near this value.
const REACH: f64 = 0.7;

/// The generalised least squares trend of each of some columns of values.
#[derive(Clone, Debug)]
pub(super) struct SharedTrend {
    /// The coefficients of the basis, with a column for each column of values.
    pub(super) coefficients: Array2<f64>,
    /// A square root `R` of the coefficients' covariance `R Rᵀ`. The column of a term that the sites cannot identify is
    /// zero.
    pub(super) root: Array2<f64>,
    /// The combinations of the terms that vanish at the sites.
    unknown: Vec<Array1<f64>>,
}

impl SharedTrend {
    /// Takes rows of whitened terms and values, and more such rows for a prior.
    pub(super) fn new(
        whitened: ArrayView2<'_, f64>,
        prior_rows: ArrayView2<'_, f64>,
        prior_values: ArrayView2<'_, f64>,
    ) -> Self {
        let (terms, values) = whitened.split_at(Axis(1), prior_rows.ncols());
        let longest =
            terms.columns().into_iter().map(|term| term.dot(&term).sqrt()).fold(0.0, f64::max);
        let Orthonormal { basis, transform: mut root, is_kept, .. } =
            Orthonormal::new(concatenate![Axis(0), terms, prior_rows].view(), |_| {
                REDUNDANT * longest
            });
        let lost = Vec::from_iter((0..is_kept.len()).filter(|&term| !is_kept[term]));
        let unknown = lost.iter().map(|&term| root.column(term).to_owned()).collect();
        lost.iter().for_each(|&term| root.column_mut(term).fill(0.0));
        Self {
            coefficients: root.dot(&basis.t().dot(&concatenate![Axis(0), values, prior_values])),
            root,
            unknown,
        }
    }

    pub(super) fn is_known(&self) -> bool {
        self.unknown.is_empty()
    }

    /// Completes a simple kriging mean and variance, for a target with these terms.
    pub(super) fn complete(
        &self,
        [mean, variance]: [f64; 2],
        terms: ArrayView1<'_, f64>,
        unexplained: ArrayView1<'_, f64>,
    ) -> Estimate {
        if self.unknown.iter().any(|relation| relation.dot(&terms).abs() > MISMATCH) {
            return Estimate::MISSING;
        }
        let trend_error = unexplained.dot(&self.root);
        Estimate {
            mean: mean + unexplained.dot(&self.coefficients.column(0)),
            variance: variance + trend_error.dot(&trend_error),
            multiplier: trend_error.dot(&terms.dot(&self.root)),
        }
    }
}

/// Sites in max–min order, from which a target takes neighbours at every scale.
#[derive(Clone, Debug)]
pub(super) struct Scales {
    ordered: Ordered,
    keys: Keys,
    neighbours: usize,
    count: usize,
}

impl Scales {
    pub(super) fn new(ordered: Ordered, settings: &crate::Vecchia, dimensions: usize) -> Self {
        let (count, power) = (settings.prediction_neighbours, 2.0 * REACH / dimensions as f64);
        // The first sites all count as one scale, since none is coarser than the whole region.
        let keys = ordered.tree.keys(
            ordered
                .ranks
                .iter()
                .map(|&rank| (f64::from(rank) + count as f64).powf(power))
                .collect(),
        );
        Self { ordered, keys, neighbours: settings.neighbours, count }
    }

    /// Fills `sites`, with any that coincides with the target first.
    pub(super) fn find(&self, target: [f64; 3], omit: Option<usize>, sites: &mut Vec<usize>) {
        let (tree, mut found) = (&self.ordered.tree, Vec::with_capacity(self.count + 1));
        let count = self.count + usize::from(omit.is_some());
        tree.best(
            &times(&self.ordered.matrix, target),
            &self.keys,
            |square, key| square * key,
            count,
            &mut found,
        );
        sites.clear();
        sites.extend(
            found
                .iter()
                .map(|&(_, site)| tree.sources[site as usize] as usize)
                .filter(|&site| Some(site) != omit)
                .take(self.count),
        );
    }

    /// The trend's terms and some values, whitened by Vecchia's approximation; none if that is singular.
    pub(super) fn whiten(
        &self,
        kernel: &Kernel,
        noise: &[f64],
        columns: ArrayView2<'_, f64>,
        monitor: &Monitor,
    ) -> Result<Option<Array2<f64>>, Error> {
        let (ordered, sets) =
            (&self.ordered, self.ordered.sets(self.neighbours, usize::MAX, monitor)?);
        let noise = |site: usize| noise[ordered.tree.sources[site] as usize];
        Ok(ordered
            .whiten(&sets, kernel, &noise, ordered.arranged(columns).view(), monitor)?
            .map(|(_, whitened)| whitened))
    }
}
