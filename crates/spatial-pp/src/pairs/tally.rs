//! Where edge-weighted pairs end up: sums by distance bin and by channel.

use spatial_core::internal::lanes::{self, Block, LANES, Select, SimdBase, SimdMask};
use spatial_core::vectorised;
use spatial_geom::Window;
use spatial_geom::internal::DistanceBins;

/// The cap on an edge weight, without which one pair could swamp the estimate. spatstat has the same cap.
pub(super) const GREATEST_WEIGHT: f64 = 100.0;

/// One bin's sums, which take a pair's terms times its weight and the first `M` powers of its distance.
pub(crate) struct Cell<'a, const M: usize> {
    sums: &'a mut [[f64; M]],
    powers: [f64; M],
}

impl<const M: usize> Cell<'_, M> {
    #[inline(always)]
    pub(crate) fn add(&mut self, channel: usize, term: f64) {
        self.sums[channel]
            .iter_mut()
            .zip(self.powers)
            .for_each(|(sum, power)| *sum += term * power);
    }
}

/// What an ordered pair contributes, given its points' positions in the search.
pub(crate) trait Terms<const M: usize>: Sync {
    const ARE_ONES: bool = false;

    fn channels(&self) -> usize;

    fn add(&self, ends: [usize; 2], cell: &mut Cell<'_, M>);
}

/// Every pair counts as one.
pub(crate) struct Ones;

impl<const M: usize> Terms<M> for Ones {
    const ARE_ONES: bool = true;

    fn channels(&self) -> usize {
        1
    }

    #[inline(always)]
    fn add(&self, _: [usize; 2], cell: &mut Cell<'_, M>) {
        cell.add(0, 1.0);
    }
}

/// A number of channels, and a function that fills them.
pub(crate) struct Channels<F>(pub(crate) usize, pub(crate) F);

impl<const M: usize, F: Fn([usize; 2], &mut Cell<'_, M>) + Sync> Terms<M> for Channels<F> {
    fn channels(&self) -> usize {
        self.0
    }

    #[inline(always)]
    fn add(&self, ends: [usize; 2], cell: &mut Cell<'_, M>) {
        self.1(ends, cell);
    }
}

/// What tells the points apart, in the search's order.
pub(super) struct Roles {
    /// Each point's weight as a pair's first, and as its second.
    pub(super) weights: Option<Vec<[f64; 2]>>,
    /// Each point's type, if every pair of types has its own channels.
    pub(super) codes: Option<Vec<u32>>,
    /// The number of those types, or 1.
    pub(super) types: usize,
}

pub(super) struct Plan<'a, T> {
    pub(super) bins: &'a DistanceBins,
    pub(super) terms: &'a T,
    pub(super) roles: &'a Roles,
    /// The power of its distance by which a pair is divided. Any but 0 leaves out coincident points.
    pub(super) divisor: i32,
    /// The window whose reaching share divides each pair, under Ohser's correction.
    pub(super) reaching: Option<&'a Window>,
}

impl<T> Plan<'_, T> {
    /// Whether it does not matter which points a pair joins.
    pub(super) fn is_anonymous<const M: usize>(&self) -> bool
    where
        T: Terms<M>,
    {
        T::ARE_ONES && self.roles.weights.is_none() && self.roles.codes.is_none()
    }

    #[inline(always)]
    fn powers<const M: usize>(&self, mut weight: f64, distance: f64) -> [f64; M] {
        if self.divisor > 0 {
            let divisor = if self.divisor == 1 { distance } else { distance * distance };
            weight = if distance > 0.0 { weight / divisor } else { 0.0 };
        }
        if let Some(window) = self.reaching {
            weight /= window.reaching_share(distance).max(1.0 / GREATEST_WEIGHT);
        }
        [(); M].map(|()| {
            let power = weight;
            weight *= distance;
            power
        })
    }
}

/// How a run of pairs is to be counted.
#[derive(Clone, Copy)]
pub(super) struct Counting {
    /// Whether each pair stands for both of its orders.
    pub(super) both_ways: bool,
    /// Pairs in earlier bins go to this one.
    pub(super) first_bin: usize,
}

pub(super) struct Tally<'a, T, const M: usize> {
    pub(super) plan: &'a Plan<'a, T>,
    buffer: Vec<[u64; LANES]>,
    /// By bin, then by pair of types, then by the terms' channel.
    pub(super) sums: Vec<[f64; M]>,
    /// The least distance at which a weight was capped, or infinity.
    pub(super) first_capped: f64,
}

impl<'a, T: Terms<M>, const M: usize> Tally<'a, T, M> {
    pub(super) fn new(plan: &'a Plan<'a, T>) -> Self {
        let len = plan.bins.edges().len() * plan.roles.types.pow(2) * plan.terms.channels();
        Self { plan, buffer: Vec::new(), sums: vec![[0.0; M]; len], first_capped: f64::INFINITY }
    }

    /// Turns each part into the edge weight `whole / part - less`.
    pub(super) fn invert(
        &mut self,
        distances: &[Block],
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
    }

    /// Adds the first `len` pairs, given their edge weights and a way to find their points.
    #[inline]
    pub(super) fn add(
        &mut self,
        distances: &[Block],
        len: usize,
        Counting { both_ways, first_bin }: Counting,
        weights: impl Iterator<Item = f64>,
        ends: impl Fn(usize) -> [usize; 2],
    ) {
        let (plan, sums) = (self.plan, self.sums.as_mut_slice());
        let bins = plan.bins.assign(distances, len, &mut self.buffer);
        let pairs = bins.iter().map(|&bin| first_bin.max(bin as usize));
        let pairs = pairs.zip(distances.as_flattened()).zip(weights);
        if plan.is_anonymous() {
            let orders = if both_ways { 2.0 } else { 1.0 };
            for ((bin, &distance), weight) in pairs {
                Cell { sums, powers: plan.powers(weight, distance) }.add(bin, orders);
            }
            return;
        }
        let Roles { weights, codes, types } = plan.roles;
        let channels = plan.terms.channels();
        for (pair, ((bin, &distance), weight)) in pairs.enumerate() {
            let powers: [f64; M] = plan.powers(weight, distance);
            let [anchor, partner] = ends(pair);
            for &[from, to] in &[[anchor, partner], [partner, anchor]][..=usize::from(both_ways)] {
                let product =
                    weights.as_ref().map_or(1.0, |weights| weights[from][0] * weights[to][1]);
                let kind = codes
                    .as_ref()
                    .map_or(0, |codes| codes[from] as usize * types + codes[to] as usize);
                let sums = &mut sums[(bin * types * types + kind) * channels..];
                plan.terms.add(
                    [from, to],
                    &mut Cell { sums, powers: powers.map(|power| power * product) },
                );
            }
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        let sums = self.sums.as_flattened_mut().iter_mut();
        sums.zip(other.sums.as_flattened()).for_each(|(sum, more)| *sum += more);
        self.first_capped = self.first_capped.min(other.first_capped);
    }
}
