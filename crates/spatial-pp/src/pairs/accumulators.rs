//! The edge weights, as accumulators on the pair traversal. A batch's one column, if it has any, holds
//! the partners' positions.

use spatial_core::internal::lanes::LANES;
use spatial_geom::Window;
use spatial_geom::internal::{Accumulator, Arcs, Batch, DistanceBins, Overlaps, PairSearch};

use super::tally::{Counting, Tally, Terms};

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

fn ends<'b, const N: usize>(batch: Batch<'b, N>) -> impl Fn(usize) -> [usize; 2] + 'b {
    let partners = batch.columns.first().map_or(&[][..], |column| column.as_flattened());
    move |pair| [batch.anchor, partners[pair] as usize]
}

/// Pairs without edge weights.
pub(super) struct Plain<'a, T, const M: usize> {
    /// In a directed traversal, the least distance at which to count each anchor's pairs.
    pub(super) not_before: Option<&'a [f64]>,
    pub(super) tally: Tally<'a, T, M>,
}

impl<T: Terms<M>, const M: usize, const N: usize> Accumulator<N> for Plain<'_, T, M> {
    fn add(&mut self, batch: Batch<'_, N>) {
        let bins = self.tally.plan.bins;
        let first_bin = self.not_before.map_or(0, |distances| bins.bin(distances[batch.anchor]));
        let counting = Counting { both_ways: self.not_before.is_none(), first_bin };
        self.tally.add(batch.distances, batch.len, counting, std::iter::repeat(1.0), ends(batch));
    }

    fn merge(&mut self, other: Self) {
        self.tally.merge(other.tally);
    }
}

/// What the isotropic weights add to plain ones.
pub(super) struct Isotropic<'a, T, const M: usize> {
    pub(super) search: &'a PairSearch,
    pub(super) arcs: Arcs<'a>,
    pub(super) centre: Option<usize>,
    pub(super) tally: Tally<'a, T, M>,
}

impl<T: Terms<M>, const M: usize, const N: usize> Accumulator<N> for Isotropic<'_, T, M> {
    fn add(&mut self, batch: Batch<'_, N>) {
        if self.centre.replace(batch.anchor) != Some(batch.anchor) {
            self.arcs.centre_on(self.search.point(batch.anchor), self.tally.plan.bins.reach());
        }
        let excess = self.arcs.fractions(batch.distances);
        self.tally.invert(batch.distances, 1.0, excess, 1.0);
        let (excess, counting) =
            (excess.as_flattened().iter().copied(), Counting { both_ways: false, first_bin: 0 });
        self.tally.add(batch.distances, batch.len, counting, excess, ends(batch));
    }

    fn merge(&mut self, other: Self) {
        self.tally.merge(other.tally);
    }
}

/// Pairs with translation weights. They are held back, since overlaps are quicker to compute in bulk.
pub(super) struct Translation<'a, T, const M: usize> {
    pub(super) search: &'a PairSearch,
    pub(super) window: &'a Window,
    pub(super) overlaps: Overlaps<'a>,
    /// The x and y shifts and the distances.
    pub(super) held: [Vec<f64>; 3],
    pub(super) held_ends: Vec<[usize; 2]>,
    pub(super) tally: Tally<'a, T, M>,
}

impl<T: Terms<M>, const M: usize> Accumulator<1> for Translation<'_, T, M> {
    fn add(&mut self, batch: Batch<'_, 1>) {
        let start = self.held_ends.len();
        self.held_ends.extend((0..batch.len).map(ends(batch)));
        for (held, axis) in self.held.iter_mut().zip([self.search.x(), self.search.y()]) {
            let (axis, pairs) = (axis.values(), self.held_ends[start..].iter());
            held.extend(pairs.map(|&[anchor, partner]| axis[partner] - axis[anchor]));
        }
        self.held[2].extend_from_slice(&batch.distances.as_flattened()[..batch.len]);
        if self.held[2].len() >= if self.window.is_rectangle() { 256 } else { 8192 } {
            self.finish();
        }
    }

    fn finish(&mut self) {
        let Self { search, window, held, held_ends, tally, .. } = self;
        let len = held_ends.len();
        held.iter_mut().for_each(|held| held.resize(len.next_multiple_of(LANES), 0.0));
        let (distances, weights) = (held[2].as_chunks().0, self.overlaps.areas(&held[0], &held[1]));
        if let Some([low, high]) = window.ranges().nth(2) {
            for (area, ends) in weights.iter_mut().zip(&*held_ends) {
                let [from, to] = ends.map(|position| search.point(position)[2]);
                *area *= (1.0 - (to - from).abs() / (high - low)).max(0.0);
            }
        }
        tally.invert(distances, window.area(), weights.as_chunks_mut().0, 0.0);
        let counting = Counting { both_ways: true, first_bin: 0 };
        tally.add(distances, len, counting, weights.iter().copied(), |pair| held_ends[pair]);
        held.iter_mut().for_each(Vec::clear);
        held_ends.clear();
    }

    fn merge(&mut self, other: Self) {
        self.tally.merge(other.tally);
    }
}
