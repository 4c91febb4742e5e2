//! Conditioning each site on a few earlier ones, which the likelihood, kriging and simulation share.

use ndarray::{Array2, ArrayView2, Axis};
use spatial_core::Monitor;
use spatial_core::internal::lanes::LANES;
use spatial_core::internal::{memory, parallel};
use spatial_geom::internal::{Keys, RankedTree};

use crate::batch::{Batch, PADDING};
use crate::model::{Kernel, Matrix, times};
use crate::{Anisotropy, Error, Model};

/// The sites that one thread takes at a time.
pub(crate) const PIECE: usize = 256;
/// The squared pivots below this share of the variance are mostly rounding.
pub(crate) const LEAST_PIVOT: f64 = 1e-13;

/// The anisotropy of the geometric structure that falls fastest, which decides who screens whom.
pub(crate) fn screening(model: &Model) -> Anisotropy {
    let steepness =
        |component: &crate::Component| component.sill / component.practical_range().unwrap_or(1.0);
    let geometric = model.structures().filter(|component| !component.anisotropy().is_zonal());
    geometric
        .max_by(|a, b| steepness(a).total_cmp(&steepness(b)))
        .map(|component| component.anisotropy())
        .unwrap_or_default()
}

/// Sites in an order. They are numbered as in the tree.
#[derive(Clone, Debug)]
pub(crate) struct Ordered {
    pub(crate) tree: RankedTree,
    /// The anisotropy's matrix, by which the tree's coordinates are stretched.
    pub(crate) matrix: Matrix,
    /// The sites as the model sees them, not stretched.
    pub(crate) points: Vec<[f64; 3]>,
    pub(crate) ranks: Vec<u32>,
}

/// Some sites' conditioning sets, and the number of sites that each stands for.
pub(crate) struct Sets {
    pub(crate) size: usize,
    pub(crate) members: Vec<u32>,
    pub(crate) weights: Vec<f64>,
}

impl Ordered {
    /// Ranks the points in the order that they come in.
    pub(crate) fn as_given(points: &[[f64; 3]], anisotropy: Anisotropy) -> Self {
        let matrix = anisotropy.matrix();
        let tree = RankedTree::new(points.iter().map(|&point| times(&matrix, point)));
        let points = tree.sources.iter().map(|&site| points[site as usize]).collect();
        Self { ranks: tree.sources.clone(), tree, matrix, points }
    }

    /// Ranks the points in max–min order. The anisotropy serves the neighbours alone, so that all models of these sites
    /// share one order.
    pub(crate) fn max_min(points: &[[f64; 3]], anisotropy: Anisotropy) -> Self {
        let mut ordered = Self::as_given(points, Anisotropy::default());
        for (site, rank) in ordered.tree.max_min(usize::MAX).into_iter().zip(0..) {
            ordered.ranks[site as usize] = rank;
        }
        if anisotropy.is_none() { ordered } else { ordered.stretched(anisotropy) }
    }

    /// The same order, with distances measured by another anisotropy.
    pub(crate) fn stretched(&self, anisotropy: Anisotropy) -> Self {
        let mut next = Self::as_given(&self.points, anisotropy);
        for (rank, source) in next.ranks.iter_mut().zip(&mut next.tree.sources) {
            (*rank, *source) = (self.ranks[*source as usize], self.tree.sources[*source as usize]);
        }
        next
    }

    /// The rows of `columns` in the tree's order.
    pub(crate) fn arranged(&self, columns: ArrayView2<'_, f64>) -> Array2<f64> {
        Array2::from_shape_fn(columns.dim(), |(site, column)| {
            columns[(self.tree.sources[site] as usize, column)]
        })
    }

    pub(crate) fn rank_keys(&self) -> Keys {
        self.tree.keys(self.ranks.iter().map(|&rank| f64::from(rank)).collect())
    }

    /// Writes a site's set: its nearest earlier sites, and itself last.
    pub(crate) fn set(
        &self,
        site: usize,
        keys: &Keys,
        set: &mut [u32],
        found: &mut Vec<(f64, u32)>,
    ) {
        let site_rank = f64::from(self.ranks[site]);
        let score = |square: f64, rank: f64| if rank < site_rank { square } else { f64::INFINITY };
        self.tree.best(&self.tree.points()[site], keys, score, set.len() - 1, found);
        let members = [site as u32]
            .into_iter()
            .chain(found.iter().map(|&(_, neighbour)| neighbour))
            .chain(std::iter::repeat(PADDING));
        set.iter_mut().rev().zip(members).for_each(|(slot, member)| *slot = member);
    }

    /// The sets of an even sample of at most `per_octave` sites from each doubling of the rank. Every scale is then
    /// represented, and the weighted log-likelihood estimates the whole.
    pub(crate) fn sets(
        &self,
        neighbours: usize,
        per_octave: usize,
        monitor: &Monitor,
    ) -> Result<Sets, Error> {
        let stride = |site: usize| (1usize << self.ranks[site].max(1).ilog2()).div_ceil(per_octave);
        let chosen = Vec::from_iter(
            (0..self.ranks.len())
                .filter(|&site| (self.ranks[site] as usize).is_multiple_of(stride(site))),
        );
        let (size, keys) = (neighbours.min(self.ranks.len() - 1) + 1, self.rank_keys());
        let numbers = (chosen.len() * size) as f64 / 2.0
            + (size * size * 8 * LANES * rayon::current_num_threads()) as f64;
        memory::room_for(
            numbers,
            format_args!("{neighbours} neighbours of {} sites", chosen.len()),
            "use fewer",
        )?;
        let (mut members, task) =
            (vec![PADDING; chosen.len() * size], monitor.task("neighbours", chosen.len()));
        parallel::each(members.chunks_mut(PIECE * size).zip(chosen.chunks(PIECE))).try_for_each(
            |(sets, sites)| {
                let mut found = Vec::new();
                sets.chunks_mut(size)
                    .zip(sites)
                    .for_each(|(set, &site)| self.set(site, &keys, set, &mut found));
                task.advance(sites.len())
            },
        )?;
        Ok(Sets {
            size,
            members,
            weights: chosen.into_iter().map(|site| stride(site) as f64).collect(),
        })
    }

    /// The logarithm of the covariance's determinant, and the columns' standardised residuals on their neighbours; none
    /// if some set is singular within rounding. Sites are numbered as in the tree.
    pub(crate) fn whiten(
        &self,
        sets: &Sets,
        kernel: &Kernel,
        noise: &(impl Fn(usize) -> f64 + Sync),
        columns: ArrayView2<'_, f64>,
        monitor: &Monitor,
    ) -> Result<Option<(f64, Array2<f64>)>, Error> {
        let (mut whitened, size) =
            (Array2::zeros((sets.weights.len(), columns.ncols())), sets.size);
        let (pieces, task) = (
            whitened.axis_chunks_iter_mut(Axis(0), PIECE),
            monitor.task("sites", sets.weights.len()),
        );
        let work = pieces.zip(sets.members.chunks(PIECE * size)).zip(sets.weights.chunks(PIECE));
        let parts = parallel::each(work).try_map_with(
            || Batch::new(size, columns.ncols()),
            |batch, ((mut rows, members), weights)| {
                let mut log_determinant = 0.0;
                for (index, (members, weights)) in
                    members.chunks(LANES * size).zip(weights.chunks(LANES)).enumerate()
                {
                    if batch.factor_sets(kernel, members, &self.points, noise, columns)
                        <= LEAST_PIVOT * kernel.variance
                    {
                        return Ok(f64::NAN);
                    }
                    for (lane, weight) in weights.iter().enumerate() {
                        log_determinant -= 2.0 * weight * batch.systems.last_scale()[lane].ln();
                        for (side, entry) in
                            rows.row_mut(index * LANES + lane).into_iter().enumerate()
                        {
                            *entry = weight.sqrt() * batch.systems.side(side)[size - 1][lane];
                        }
                    }
                }
                task.advance(weights.len()).map(|()| log_determinant)
            },
        );
        let log_determinant: f64 = parts?.into_iter().sum();
        Ok(log_determinant.is_finite().then_some((log_determinant, whitened)))
    }
}
