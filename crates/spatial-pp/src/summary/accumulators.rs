//! What second-order summaries plug onto the pair traversal.

use spatial_core::internal::lanes::{self, Block, LANES, Select, SimdBase, SimdMask};
use spatial_core::vectorised;
use spatial_geom::Window;
use spatial_geom::internal::{Accumulator, Arcs, Batch, DistanceBins, Overlaps, PairSearch};

/// One pair with a huge weight would otherwise swamp the estimate. spatstat has the same cap.
pub(super) const GREATEST_WEIGHT: f64 = 100.0;

pub(super) struct Counts<'a> {
    bins: &'a DistanceBins,
    /// For each anchor, the least distance at which to count its pairs.
    not_before: Option<&'a [f64]>,
    buffer: Vec<[u64; LANES]>,
    pub(super) per_bin: Vec<u64>,
}

impl<'a> Counts<'a> {
    pub(super) fn new(bins: &'a DistanceBins, not_before: Option<&'a [f64]>) -> Self {
        Self { bins, not_before, buffer: Vec::new(), per_bin: vec![0; bins.edges().len()] }
    }
}

impl<const N: usize> Accumulator<N> for Counts<'_> {
    fn add(&mut self, batch: Batch<'_, N>) {
        let bins = self.bins.assign(batch.distances, batch.len, &mut self.buffer);
        let per_bin = self.per_bin.as_mut_slice();
        match self.not_before.map(|distances| self.bins.bin(distances[batch.anchor])) {
            None => bins.iter().for_each(|&bin| per_bin[bin as usize] += 1),
            Some(first) => bins.iter().for_each(|&bin| per_bin[first.max(bin as usize)] += 1),
        }
    }

    fn merge(&mut self, other: Self) {
        self.per_bin.iter_mut().zip(other.per_bin).for_each(|(count, more)| *count += more);
    }
}

/// Each bin's sums of weight times the first `M` powers of distance.
pub(super) struct WeightSums<'a, const M: usize> {
    bins: &'a DistanceBins,
    /// Whether weights are divided by distance, which leaves out coincident points.
    by_distance: bool,
    buffer: Vec<[u64; LANES]>,
    pub(super) per_bin: Vec<[f64; M]>,
    /// The least distance at which a weight was capped, or infinity.
    pub(super) first_capped: f64,
}

impl<'a, const M: usize> WeightSums<'a, M> {
    pub(super) fn new(bins: &'a DistanceBins, by_distance: bool) -> Self {
        let per_bin = vec![[0.0; M]; bins.edges().len()];
        Self { bins, by_distance, buffer: Vec::new(), per_bin, first_capped: f64::INFINITY }
    }

    /// Turns each part into the edge weight `whole / part - less`.
    fn invert(&mut self, distances: &[Block], whole: f64, parts: &mut [Block], less: f64) {
        let first_capped = &mut self.first_capped;
        vectorised!(simd => for (parts, distances) in parts.iter_mut().zip(distances) {
            let weight = lanes::splat(simd, whole) / lanes::load(simd, parts).abs();
            let capped = weight.simd_gt(GREATEST_WEIGHT);
            if capped.any_true() {
                let at = capped.select(lanes::load(simd, distances), lanes::splat(simd, f64::INFINITY));
                *first_capped = first_capped.min(at.reduce_min());
            }
            (weight.min(GREATEST_WEIGHT) - less).store_array(parts);
        });
    }

    /// Adds the first `len` weights, none to a bin before `first`.
    fn add(
        &mut self,
        distances: &[Block],
        len: usize,
        first: usize,
        weights: impl Iterator<Item = f64>,
    ) {
        let (per_bin, by_distance) = (self.per_bin.as_mut_slice(), self.by_distance);
        let bins = self.bins.assign(distances, len, &mut self.buffer);
        for ((&bin, &distance), mut term) in bins.iter().zip(distances.as_flattened()).zip(weights)
        {
            if by_distance {
                term = if distance > 0.0 { term / distance } else { 0.0 };
            }
            for sum in &mut per_bin[first.max(bin as usize)] {
                *sum += term;
                term *= distance;
            }
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        let sums = self.per_bin.as_flattened_mut().iter_mut();
        sums.zip(other.per_bin.as_flattened()).for_each(|(sum, more)| *sum += more);
        self.first_capped = self.first_capped.min(other.first_capped);
    }
}

/// The product of a pair's point weights, which travel in a batch's last column; 1 if there are none.
fn products<'b, const N: usize>(
    batch: &Batch<'b, N>,
    weights: Option<&[f64]>,
) -> impl Iterator<Item = f64> + use<'b, N> {
    let own = weights.map_or(1.0, |weights| weights[batch.anchor]);
    let partners =
        weights.and(batch.columns.last()).map_or(&[][..], |column| column.as_flattened());
    (0..batch.len).map(move |pair| partners.get(pair).map_or(1.0, |partner| own * partner))
}

/// Pairs without edge weights.
pub(super) struct Plain<'a, const M: usize> {
    pub(super) weights: Option<&'a [f64]>,
    /// For each anchor, the least distance at which to count its pairs.
    pub(super) not_before: Option<&'a [f64]>,
    pub(super) sums: WeightSums<'a, M>,
}

impl<const M: usize, const N: usize> Accumulator<N> for Plain<'_, M> {
    fn add(&mut self, batch: Batch<'_, N>) {
        let first =
            self.not_before.map_or(0, |distances| self.sums.bins.bin(distances[batch.anchor]));
        self.sums.add(batch.distances, batch.len, first, products(&batch, self.weights));
    }

    fn merge(&mut self, other: Self) {
        self.sums.merge(other.sums);
    }
}

/// What the isotropic weights add to plain ones.
pub(super) struct Isotropic<'a, const M: usize> {
    pub(super) search: &'a PairSearch,
    pub(super) weights: Option<&'a [f64]>,
    pub(super) arcs: Arcs<'a>,
    pub(super) centre: Option<usize>,
    pub(super) sums: WeightSums<'a, M>,
}

impl<const M: usize, const N: usize> Accumulator<N> for Isotropic<'_, M> {
    fn add(&mut self, batch: Batch<'_, N>) {
        if self.centre.replace(batch.anchor) != Some(batch.anchor) {
            let centre = [self.search.x(), self.search.y()].map(|axis| axis.values()[batch.anchor]);
            self.arcs.centre_on(centre, self.sums.bins.reach());
        }
        let excess = self.arcs.fractions(batch.distances);
        self.sums.invert(batch.distances, 1.0, excess, 1.0);
        if N > 0 {
            excess
                .as_flattened_mut()
                .iter_mut()
                .zip(products(&batch, self.weights))
                .for_each(|(e, product)| *e *= product);
        }
        self.sums.add(batch.distances, batch.len, 0, excess.as_flattened().iter().copied());
    }

    fn merge(&mut self, other: Self) {
        self.sums.merge(other.sums);
    }
}

/// Its first two columns are x and y.
pub(super) struct Translation<'a, const M: usize> {
    pub(super) search: &'a PairSearch,
    pub(super) weights: Option<&'a [f64]>,
    pub(super) window: &'a Window,
    pub(super) overlaps: Overlaps<'a>,
    /// The x and y shifts, the distances and any point weights of the pairs not yet added.
    pub(super) held: [Vec<f64>; 4],
    pub(super) sums: WeightSums<'a, M>,
}

impl<const M: usize, const N: usize> Accumulator<N> for Translation<'_, M> {
    fn add(&mut self, batch: Batch<'_, N>) {
        for (k, axis) in [self.search.x(), self.search.y()].into_iter().enumerate() {
            let (own, partners) = (axis.values()[batch.anchor], batch.columns[k].as_flattened());
            self.held[k].extend(partners[..batch.len].iter().map(|partner| partner - own));
        }
        self.held[2].extend_from_slice(&batch.distances.as_flattened()[..batch.len]);
        if self.weights.is_some() {
            self.held[3].extend(products(&batch, self.weights));
        }
        if self.held[2].len() >= if self.window.is_rectangle() { 256 } else { 8192 } {
            Accumulator::<N>::finish(self);
        }
    }

    fn finish(&mut self) {
        let len = self.held[2].len();
        self.held[..3].iter_mut().for_each(|held| held.resize(len.next_multiple_of(LANES), 0.0));
        let [dx, dy, distances, products] = &self.held;
        let (distances, weights) = (distances.as_chunks().0, self.overlaps.areas(dx, dy));
        self.sums.invert(distances, self.window.area(), weights.as_chunks_mut().0, 0.0);
        weights.iter_mut().zip(products).for_each(|(weight, product)| *weight *= product);
        self.sums.add(distances, len, 0, weights.iter().copied());
        self.held.iter_mut().for_each(Vec::clear);
    }

    fn merge(&mut self, other: Self) {
        self.sums.merge(other.sums);
    }
}
