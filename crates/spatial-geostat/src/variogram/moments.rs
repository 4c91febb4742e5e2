//! Matheron's sums in all directions at once, which large data sets need to be quick.

use spatial_core::internal::lanes::{self, LANES, Simd, SimdBase, f64x4};
use spatial_core::{Cancelled, Monitor, vectorised};
use spatial_geom::Sites;
use spatial_geom::internal::{Accumulator, Batch, DistanceBins, PairSearch};

/// Each bin's pairs, distances and squared differences.
pub(super) fn sums(
    sites: &Sites,
    values: &[f64],
    bins: &DistanceBins,
    monitor: &Monitor,
) -> Result<Vec<[f64; 3]>, Cancelled> {
    if let Some(sums) = super::tiles::sums(sites, values, bins, monitor)? {
        return Ok(sums);
    }
    let search = PairSearch::new(sites, bins.reach());
    let values = search.column(|index| values[index]);
    let start = || BinSums {
        bins,
        values: values.values(),
        buffer: Vec::new(),
        sums: vec![Sums::default(); bins.edges().len()],
    };
    let sums = search.each_pair([&values], monitor, start)?.sums;
    Ok(sums
        .iter()
        .map(|sums| [2, 0, 1].map(|part| sums.0.iter().map(|lane| lane[part]).sum()))
        .collect())
}

/// A bin's distances, squared differences and pairs. Each lane has its own, so that no addition waits for the last.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Sums([[f64; 4]; LANES]);

struct BinSums<'a> {
    bins: &'a DistanceBins,
    values: &'a [f64],
    buffer: Vec<[u64; LANES]>,
    sums: Vec<Sums>,
}

impl Accumulator<1> for BinSums<'_> {
    fn add(&mut self, batch: Batch<'_, 1>) {
        let anchor_value = self.values[batch.anchor];
        let bins = self.bins.assign(batch.distances, batch.len, &mut self.buffer);
        vectorised!(simd => add_pairs(simd, &mut self.sums, bins, &batch, anchor_value));
    }

    fn merge(&mut self, other: Self) {
        for (sums, more) in self.sums.iter_mut().zip(other.sums) {
            let lanes = sums.0.as_flattened_mut().iter_mut().zip(more.0.as_flattened());
            lanes.for_each(|(sum, more)| *sum += more);
        }
    }
}

#[inline(always)]
fn add_pairs<S: Simd>(
    simd: S,
    sums: &mut [Sums],
    bins: &[u64],
    batch: &Batch<'_, 1>,
    anchor_value: f64,
) {
    let (whole, rest) = bins.as_chunks::<LANES>();
    for (block, bins) in whole.iter().enumerate() {
        add_block(simd, sums, bins, batch, block, anchor_value);
    }
    if !rest.is_empty() {
        add_block(simd, sums, rest, batch, whole.len(), anchor_value);
    }
}

#[inline(always)]
fn add_block<S: Simd>(
    simd: S,
    sums: &mut [Sums],
    bins: &[u64],
    batch: &Batch<'_, 1>,
    block: usize,
    anchor_value: f64,
) {
    let difference = lanes::load(simd, &batch.columns[0][block]) - anchor_value;
    let (distances, squares) = (&batch.distances[block], (difference * difference).to_array());
    for (lane, &bin) in bins.iter().enumerate() {
        let (sum, terms) =
            (&mut sums[bin as usize].0[lane], [distances[lane], squares[lane], 1.0, 0.0]);
        (f64x4::load_array_ref(simd, sum) + f64x4::load_array_ref(simd, &terms)).store_array(sum);
    }
}
