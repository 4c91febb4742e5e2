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

impl Accumulator<0> for Counts<'_> {
    fn add(&mut self, batch: Batch<'_, 0>) {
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

    /// Adds the weight `whole / part - less` for each of the first `len` pairs.
    fn add_shares(
        &mut self,
        distances: &[Block],
        len: usize,
        whole: f64,
        parts: &mut [Block],
        less: f64,
    ) {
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
        self.add_weights(distances, len, parts.as_flattened().iter().copied());
    }

    fn add_weights(&mut self, distances: &[Block], len: usize, weights: impl Iterator<Item = f64>) {
        let (per_bin, by_distance) = (self.per_bin.as_mut_slice(), self.by_distance);
        let bins = self.bins.assign(distances, len, &mut self.buffer);
        for ((&bin, &distance), mut term) in bins.iter().zip(distances.as_flattened()).zip(weights)
        {
            if by_distance {
                term = if distance > 0.0 { term / distance } else { 0.0 };
            }
            for sum in &mut per_bin[bin as usize] {
                *sum += term;
                term *= distance;
            }
        }
    }
}

/// On its own it gives every pair the weight 1.
impl<const M: usize> Accumulator<0> for WeightSums<'_, M> {
    fn add(&mut self, batch: Batch<'_, 0>) {
        self.add_weights(batch.distances, batch.len, std::iter::repeat(1.0));
    }

    fn merge(&mut self, other: Self) {
        let sums = self.per_bin.as_flattened_mut().iter_mut();
        sums.zip(other.per_bin.as_flattened()).for_each(|(sum, more)| *sum += more);
        self.first_capped = self.first_capped.min(other.first_capped);
    }
}

pub(super) struct Isotropic<'a, const M: usize> {
    pub(super) search: &'a PairSearch,
    pub(super) arcs: Arcs<'a>,
    pub(super) centre: Option<usize>,
    pub(super) excess: WeightSums<'a, M>,
}

impl<const M: usize> Accumulator<0> for Isotropic<'_, M> {
    fn add(&mut self, batch: Batch<'_, 0>) {
        if self.centre.replace(batch.anchor) != Some(batch.anchor) {
            let centre = [self.search.x(), self.search.y()].map(|axis| axis.values()[batch.anchor]);
            self.arcs.centre_on(centre, self.excess.bins.reach());
        }
        self.excess.add_shares(
            batch.distances,
            batch.len,
            1.0,
            self.arcs.fractions(batch.distances),
            1.0,
        );
    }

    fn merge(&mut self, other: Self) {
        self.excess.merge(other.excess);
    }
}

pub(super) struct Translation<'a, const M: usize> {
    pub(super) search: &'a PairSearch,
    pub(super) window: &'a Window,
    pub(super) overlaps: Overlaps<'a>,
    /// The x and y shifts and the distances of the pairs not yet weighted.
    pub(super) held: [Vec<f64>; 3],
    pub(super) weights: WeightSums<'a, M>,
}

impl<const M: usize> Accumulator<2> for Translation<'_, M> {
    fn add(&mut self, batch: Batch<'_, 2>) {
        for (k, axis) in [self.search.x(), self.search.y()].into_iter().enumerate() {
            let (own, partners) = (axis.values()[batch.anchor], batch.columns[k].as_flattened());
            self.held[k].extend(partners[..batch.len].iter().map(|partner| partner - own));
        }
        self.held[2].extend_from_slice(&batch.distances.as_flattened()[..batch.len]);
        if self.held[2].len() >= if self.window.is_rectangle() { 256 } else { 8192 } {
            self.finish();
        }
    }

    fn finish(&mut self) {
        let len = self.held[2].len();
        self.held.iter_mut().for_each(|held| held.resize(len.next_multiple_of(LANES), 0.0));
        let [dx, dy, distances] = &self.held;
        let overlaps = self.overlaps.areas(dx, dy).as_chunks_mut().0;
        self.weights.add_shares(distances.as_chunks().0, len, self.window.area(), overlaps, 0.0);
        self.held.iter_mut().for_each(Vec::clear);
    }

    fn merge(&mut self, other: Self) {
        self.weights.merge(other.weights);
    }
}
