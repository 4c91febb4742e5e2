//! Finds the bin of each distance, a vector at a time.

use spatial_core::internal::lanes::{
    self, Block, LANES, ROUNDER, Simd, SimdBase, SimdFloat, SimdMask,
};
use spatial_core::vectorised;

/// How near to an edge, in bin widths, a distance must be for arithmetic not to be trusted.
const EDGE_MARGIN: f64 = 1e-7;

/// Increasing upper edges. Bin `k` holds the distances above edge `k - 1` and at most edge `k`.
#[derive(Clone, Debug)]
pub struct DistanceBins {
    edges: Vec<f64>,
    /// Cell `c` ends at `origin + c / scale`. For evenly spaced edges the cells are the bins.
    origin: f64,
    scale: f64,
    /// For uneven edges, a bin that is not beyond that of any distance in each cell.
    first_bins: Option<Vec<u32>>,
}

impl DistanceBins {
    /// The edges must be finite, increasing and not negative, and there must be some.
    pub fn new(edges: Vec<f64>) -> Self {
        let (origin, last) = (edges[0], edges[edges.len() - 1]);
        let scale_for =
            |cells: usize| (cells as f64 / (last - origin).max(f64::MIN_POSITIVE)).min(f64::MAX);
        let scale = scale_for(edges.len() - 1);
        let in_place = |(k, edge): (usize, &f64)| {
            ((edge - origin) * scale - k as f64).abs() < EDGE_MARGIN / 2.0
        };
        if edges.iter().enumerate().all(in_place) {
            return Self { edges, origin, scale, first_bins: None };
        }
        let cells = (4 * edges.len()).max(1024);
        let scale = scale_for(cells);
        let first_bin = |cell: usize| {
            edges.partition_point(|edge| (edge - origin) * scale < cell as f64 - 1.5) as u32
        };
        let first_bins = Some((0..cells + 2).map(first_bin).collect());
        Self { edges, origin, scale, first_bins }
    }

    /// The upper edges.
    pub fn edges(&self) -> &[f64] {
        &self.edges
    }

    /// The last edge.
    pub fn reach(&self) -> f64 {
        self.edges[self.edges.len() - 1]
    }

    /// One over the bins' width, if there are several and they are even.
    pub(super) fn widths_per_length(&self) -> Option<f64> {
        (self.first_bins.is_none() && self.edges.len() > 1).then_some(self.scale)
    }

    /// The bin of one distance, or the number of bins if it is beyond them all.
    pub fn bin(&self, distance: f64) -> usize {
        self.edges.partition_point(|&edge| edge < distance)
    }

    /// The bins of the first `len` distances, none of which may be beyond the last edge.
    pub fn assign<'b>(
        &self,
        distances: &[Block],
        len: usize,
        buffer: &'b mut Vec<[u64; LANES]>,
    ) -> &'b [u64] {
        if buffer.len() < distances.len() {
            buffer.resize(distances.len(), [0; LANES]);
        }
        let ambiguous = vectorised!(simd => self.cells(simd, distances, buffer));
        let bins = &mut buffer.as_flattened_mut()[..len];
        if ambiguous || self.first_bins.is_some() {
            for (bin, &distance) in bins.iter_mut().zip(distances.as_flattened()) {
                let mut found = match &self.first_bins {
                    Some(first_bins) => first_bins[*bin as usize] as usize,
                    None => (*bin as usize).saturating_sub(1),
                };
                // The first step is taken about half the time, so it is made without a branch.
                found += usize::from(self.edges[found] < distance);
                while self.edges[found] < distance {
                    found += 1;
                }
                *bin = found as u64;
            }
        }
        bins
    }

    /// Writes each distance's cell, and says whether any was too near an edge to be sure.
    #[inline(always)]
    fn cells<S: Simd>(&self, simd: S, distances: &[Block], cells: &mut [[u64; LANES]]) -> bool {
        let mut ambiguous = lanes::mask64x8::splat(simd, false);
        for (distances, cells) in distances.iter().zip(cells) {
            let distance = lanes::load(simd, distances);
            let position = ((distance - self.origin) * self.scale + 0.5).max(0.5);
            let rounded = position + ROUNDER;
            let near_edge = (position - (rounded - ROUNDER)).abs().simd_gt(0.5 - EDGE_MARGIN);
            // Up to the first edge the position is one half, which rounds to the even cell 0.
            ambiguous |= near_edge & distance.simd_gt(self.origin);
            (rounded.to_bits() - ROUNDER.to_bits()).store_array(cells);
        }
        ambiguous.any_true()
    }
}
