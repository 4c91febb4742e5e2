//! What a traversal is given for each site, and what it hands to an accumulator.

use spatial_core::internal::lanes::{Block, LANES};

/// Pairs that share an anchor. The blocks are filled up with zeros beyond `len`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Batch<'a, const N: usize> {
    /// The anchor's position in each [`Column`].
    pub anchor: usize,
    /// The number of pairs.
    pub len: usize,
    /// The distance to each partner.
    pub distances: &'a [Block],
    /// Each partner's values in the columns that the traversal was given.
    pub columns: [&'a [Block]; N],
}

/// A value for each site, in the order of a [`PairSearch`](super::PairSearch).
#[derive(Clone, Debug)]
pub struct Column(pub(super) Vec<f64>);

impl Column {
    /// Spare values at the end let a vector be loaded from any position.
    pub(super) fn new(values: impl Iterator<Item = f64>) -> Self {
        Self(values.chain([0.0; LANES]).collect())
    }

    /// The values, by position.
    pub fn values(&self) -> &[f64] {
        &self.0[..self.0.len() - LANES]
    }
}
