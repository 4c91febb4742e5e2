//! Edge-corrected sums over ordered pairs, by distance bin.
//!
//! Most pairs need no correction. They are counted once each as integers, and a second pass from the
//! points near the boundary adds the difference.

use rayon::prelude::*;
use spatial_core::internal::lanes::{self, Block, LANES, Select, SimdBase, SimdMask};
use spatial_core::{Cancelled, Monitor, vectorised};
use spatial_geom::Window;
use spatial_geom::internal::{Accumulator, Arcs, Batch, DistanceBins, Overlaps, PairSearch};

use crate::PointPattern;

/// One pair with a huge weight would otherwise swamp the estimate. spatstat has the same cap.
pub(super) const GREATEST_WEIGHT: f64 = 100.0;

pub(super) struct PairSums<'a> {
    window: &'a Window,
    search: PairSearch,
    bins: DistanceBins,
    monitor: &'a Monitor,
}

pub(super) struct Weighted {
    pub(super) per_bin: Vec<f64>,
    /// The least distance at which a weight was capped, or infinity.
    pub(super) first_capped: f64,
}

/// How the counts of usable centres, and of their pairs, change from each bin to the next.
pub(super) struct BorderChanges {
    pub(super) pairs: Vec<f64>,
    pub(super) centres: Vec<f64>,
    pub(super) deepest: f64,
}

impl<'a> PairSums<'a> {
    pub(super) fn new(pattern: &'a PointPattern, radii: &[f64], monitor: &'a Monitor) -> Self {
        let bins = DistanceBins::new(radii.to_vec());
        let search = PairSearch::new(pattern.sites(), bins.reach());
        Self { window: pattern.window(), search, bins, monitor }
    }

    fn uncorrected(&self) -> Result<Vec<f64>, Cancelled> {
        let counts = self.search.each_pair([], self.monitor, || Counts::new(&self.bins, None))?;
        Ok(counts.per_bin.into_iter().map(|count| 2.0 * count as f64).collect())
    }

    /// Each point's distance from the boundary, in the search's order.
    fn depths(&self) -> Vec<f64> {
        let points = self.search.x().values().par_iter().zip(self.search.y().values());
        points.with_min_len(4096).map(|(&x, &y)| self.window.boundary_distance([x, y])).collect()
    }

    pub(super) fn isotropic(&self) -> Result<Weighted, Cancelled> {
        let mut per_bin = self.uncorrected()?;
        let start = || Isotropic {
            search: &self.search,
            arcs: Arcs::new(self.window),
            centre: None,
            excess: WeightSums::new(&self.bins),
        };
        let excess = self.search.around(&self.depths(), [], self.monitor, start)?.excess.sums;
        per_bin.iter_mut().zip(excess.per_bin).for_each(|(sum, excess)| *sum += excess);
        Ok(Weighted { per_bin, ..excess })
    }

    pub(super) fn translation(&self) -> Result<Weighted, Cancelled> {
        let start = || Translation {
            search: &self.search,
            window: self.window,
            overlaps: Overlaps::new(self.window),
            held: Default::default(),
            weights: WeightSums::new(&self.bins),
        };
        let columns = [self.search.x(), self.search.y()];
        let mut sums = self.search.each_pair(columns, self.monitor, start)?.weights.sums;
        sums.per_bin.iter_mut().for_each(|sum| *sum *= 2.0);
        Ok(sums)
    }

    pub(super) fn border(&self) -> Result<BorderChanges, Cancelled> {
        let mut pairs = self.uncorrected()?;
        let mut depths = self.depths();
        let deepest = depths.iter().copied().fold(0.0, f64::max);
        let mut centres = vec![0.0; pairs.len()];
        centres[0] = depths.len() as f64;
        for &depth in depths.iter().filter(|&&depth| depth < self.bins.reach()) {
            centres[self.bins.bin(depth.next_up())] -= 1.0;
        }
        // A centre's pairs drop out with it, or as they arrive if that is later.
        let beyond: Vec<f64> =
            depths.iter().map(|&d| if d < self.bins.reach() { -1.0 } else { d }).collect();
        depths.iter_mut().for_each(|depth| *depth = depth.next_up());
        let start = || Counts::new(&self.bins, Some(&depths));
        let lost = self.search.around(&beyond, [], self.monitor, start)?.per_bin;
        pairs.iter_mut().zip(lost).for_each(|(pairs, lost)| *pairs -= lost as f64);
        Ok(BorderChanges { pairs, centres, deepest })
    }
}

struct Counts<'a> {
    bins: &'a DistanceBins,
    /// For each anchor, the least distance at which to count its pairs.
    not_before: Option<&'a [f64]>,
    buffer: Vec<[u64; LANES]>,
    per_bin: Vec<u64>,
}

impl<'a> Counts<'a> {
    fn new(bins: &'a DistanceBins, not_before: Option<&'a [f64]>) -> Self {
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

struct WeightSums<'a> {
    bins: &'a DistanceBins,
    buffer: Vec<[u64; LANES]>,
    sums: Weighted,
}

impl<'a> WeightSums<'a> {
    fn new(bins: &'a DistanceBins) -> Self {
        let sums = Weighted { per_bin: vec![0.0; bins.edges().len()], first_capped: f64::INFINITY };
        Self { bins, buffer: Vec::new(), sums }
    }

    /// Adds `whole / part - less` for each of the first `len` pairs.
    fn add(&mut self, distances: &[Block], len: usize, whole: f64, parts: &mut [Block], less: f64) {
        let first_capped = &mut self.sums.first_capped;
        vectorised!(simd => for (parts, distances) in parts.iter_mut().zip(distances) {
            let weight = lanes::splat(simd, whole) / lanes::load(simd, parts).abs();
            let capped = weight.simd_gt(GREATEST_WEIGHT);
            if capped.any_true() {
                let at = capped.select(lanes::load(simd, distances), lanes::splat(simd, f64::INFINITY));
                *first_capped = first_capped.min(at.reduce_min());
            }
            (weight.min(GREATEST_WEIGHT) - less).store_array(parts);
        });
        let per_bin = self.sums.per_bin.as_mut_slice();
        let bins = self.bins.assign(distances, len, &mut self.buffer);
        bins.iter()
            .zip(parts.as_flattened())
            .for_each(|(&bin, weight)| per_bin[bin as usize] += weight);
    }

    fn merge(&mut self, other: Self) {
        let Weighted { per_bin, first_capped } = &mut self.sums;
        per_bin.iter_mut().zip(other.sums.per_bin).for_each(|(sum, more)| *sum += more);
        *first_capped = first_capped.min(other.sums.first_capped);
    }
}

struct Isotropic<'a> {
    search: &'a PairSearch,
    arcs: Arcs<'a>,
    centre: Option<usize>,
    excess: WeightSums<'a>,
}

impl Accumulator<0> for Isotropic<'_> {
    fn add(&mut self, batch: Batch<'_, 0>) {
        if self.centre.replace(batch.anchor) != Some(batch.anchor) {
            let centre = [self.search.x(), self.search.y()].map(|axis| axis.values()[batch.anchor]);
            self.arcs.centre_on(centre, self.excess.bins.reach());
        }
        self.excess.add(batch.distances, batch.len, 1.0, self.arcs.fractions(batch.distances), 1.0);
    }

    fn merge(&mut self, other: Self) {
        self.excess.merge(other.excess);
    }
}

struct Translation<'a> {
    search: &'a PairSearch,
    window: &'a Window,
    overlaps: Overlaps<'a>,
    /// The x and y shifts and the distances of the pairs not yet weighted.
    held: [Vec<f64>; 3],
    weights: WeightSums<'a>,
}

impl Accumulator<2> for Translation<'_> {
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
        self.weights.add(distances.as_chunks().0, len, self.window.area(), overlaps, 0.0);
        self.held.iter_mut().for_each(Vec::clear);
    }

    fn merge(&mut self, other: Self) {
        self.weights.merge(other.weights);
    }
}
