//! Matheron's sums in all directions at once, which large data sets need to be quick.

use spatial_core::internal::lanes::{self, Block, LANES, Select, Simd, SimdBase, SimdMask};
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
    let search = PairSearch::new(sites, bins.reach());
    let values = search.column(|index| values[index]);
    let start = || BinSums {
        bins,
        values: values.values(),
        buffer: Vec::new(),
        sums: vec![Sums::default(); bins.edges().len()],
    };
    let sums = search.each_pair([&values], monitor, start)?.sums;
    Ok(sums.iter().map(|sums| sums.0.map(|lanes| lanes.iter().sum())).collect())
}

/// A bin's pairs, distances and squared differences, summed separately in each lane.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Sums([Block; 3]);

struct BinSums<'a> {
    bins: &'a DistanceBins,
    values: &'a [f64],
    buffer: Vec<[u64; LANES]>,
    sums: Vec<Sums>,
}

impl Accumulator<1> for BinSums<'_> {
    fn add(&mut self, batch: Batch<'_, 1>) {
        let own = self.values[batch.anchor];
        let bins = self.bins.assign(batch.distances, batch.len, &mut self.buffer);
        vectorised!(simd => add_pairs(simd, &mut self.sums, bins, &batch, own));
    }

    fn merge(&mut self, other: Self) {
        for (sums, more) in self.sums.iter_mut().zip(other.sums) {
            let lanes = sums.0.as_flattened_mut().iter_mut().zip(more.0.as_flattened());
            lanes.for_each(|(sum, more)| *sum += more);
        }
    }
}

/// Partners arrive in order of place, so with many sites a vector of them nearly always falls in two
/// adjacent bins. Such vectors are added whole.
#[inline(always)]
fn add_pairs<S: Simd>(simd: S, sums: &mut [Sums], bins: &[u64], batch: &Batch<'_, 1>, own: f64) {
    let (zero, one) = (lanes::splat(simd, 0.0), lanes::splat(simd, 1.0));
    for ((bins, distances), partners) in
        bins.chunks(LANES).zip(batch.distances).zip(batch.columns[0])
    {
        let difference = lanes::load(simd, partners) - own;
        let terms = [one, lanes::load(simd, distances), difference * difference];
        if let Ok(bins) = <&[u64; LANES]>::try_from(bins) {
            let bins = lanes::u64x8::load_array_ref(simd, bins);
            let low = bins.reduce_min();
            if let Some(both) = sums.get_mut(low as usize..low as usize + 2)
                && bins.simd_le(low + 1).all_true()
            {
                let in_low = bins.simd_eq(low);
                for (k, term) in terms.into_iter().enumerate() {
                    let parts = [in_low.select(term, zero), in_low.select(zero, term)];
                    for (sums, part) in both.iter_mut().zip(parts) {
                        (lanes::load(simd, &sums.0[k]) + part).store_array(&mut sums.0[k]);
                    }
                }
                continue;
            }
        }
        let terms = terms.map(SimdBase::to_array);
        for (lane, &bin) in bins.iter().enumerate() {
            for (sum, term) in sums[bin as usize].0.iter_mut().zip(&terms) {
                sum[lane] += term[lane];
            }
        }
    }
}
