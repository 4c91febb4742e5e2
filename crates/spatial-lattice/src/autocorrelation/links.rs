//! The symmetric part of a weights matrix, which is all that a quadratic form sees.

use crate::Weights;

/// Each pair of linked areas once, with `w_ij + w_ji`.
pub(super) struct Links {
    pairs: Vec<([u32; 2], f64)>,
    areas: usize,
}

/// Cliff and Ord's sums of a matrix with a zero diagonal. `s0` is the total, `s1` is half the sum of the squares of
/// `a_ij + a_ji`, and `s2` is the sum of the squares of each row's total plus its column's.
#[derive(Clone, Copy)]
pub(super) struct Sums {
    pub(super) s0: f64,
    pub(super) s1: f64,
    pub(super) s2: f64,
}

impl Sums {
    /// The mean and variance of `Σ w_ij a_ij` when the `n` rows and columns of `a` are permuted (Mantel, 1967).
    pub(super) fn moments(self, a: Self, n: f64) -> [f64; 2] {
        let share_one = |of: Self| of.s2 - 2.0 * of.s1;
        let share_none = |of: Self| of.s0 * of.s0 + of.s1 - of.s2;
        let pairs = n * (n - 1.0);
        let second = self.s1 * a.s1 / 2.0
            + (share_one(self) * share_one(a) / 4.0 + share_none(self) * share_none(a) / (n - 3.0))
                / (n - 2.0);
        let mean = self.s0 * a.s0 / pairs;
        [mean, second / pairs - mean * mean]
    }
}

impl Links {
    pub(super) fn new(weights: &Weights) -> Self {
        let undirected =
            |([a, b], weight): ([usize; 2], f64)| ([a.min(b) as u32, a.max(b) as u32], weight);
        let mut pairs: Vec<([u32; 2], f64)> = weights.iter().map(undirected).collect();
        pairs.sort_unstable_by_key(|&([a, b], _)| u64::from(a) << 32 | u64::from(b));
        pairs.dedup_by(|later, kept| {
            let is_reverse = later.0 == kept.0;
            kept.1 += if is_reverse { later.1 } else { 0.0 };
            is_reverse
        });
        Self { pairs, areas: weights.graph().areas() }
    }

    pub(super) fn sums(&self) -> Sums {
        let mut totals = vec![0.0; self.areas];
        for &(pair, weight) in &self.pairs {
            pair.into_iter().for_each(|area| totals[area as usize] += weight);
        }
        Sums {
            s0: self.pairs.iter().map(|(_, weight)| weight).sum(),
            s1: self.pairs.iter().map(|(_, weight)| weight * weight).sum(),
            s2: totals.iter().map(|total| total * total).sum(),
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = ([usize; 2], f64)> + '_ {
        self.pairs.iter().map(|&(pair, weight)| (pair.map(|area| area as usize), weight))
    }

    /// `Σ w_ij f(z_i, z_j)`, for a symmetric `f`.
    #[inline]
    pub(super) fn sum(&self, z: &[f64], f: impl Fn(f64, f64) -> f64) -> f64 {
        let term = |&([a, b], weight): &([u32; 2], f64)| weight * f(z[a as usize], z[b as usize]);
        // Separate sums let the additions overlap.
        let (groups, rest) = self.pairs.as_chunks::<4>();
        let mut sums = [0.0; 4];
        for group in groups {
            sums.iter_mut().zip(group).for_each(|(sum, pair)| *sum += term(pair));
        }
        sums.into_iter().chain(rest.iter().map(term)).sum()
    }
}
