//! The exact kernel sum at each point, on the pair traversal.

use std::f64::consts::TAU;

use spatial_core::internal::lanes::{self, SimdBase};
use spatial_core::{Cancelled, Monitor, vectorised};
use spatial_geom::Sites;
use spatial_geom::internal::{Accumulator, Batch, PairSearch};

use super::Kernel;

/// For each site, the sum over the other sites of their weights times the kernel.
pub(super) fn from_others(
    sites: &Sites,
    weights: &[f64],
    kernel: Kernel,
    bandwidth: f64,
    monitor: &Monitor,
) -> Result<Vec<f64>, Cancelled> {
    let search = PairSearch::new(sites, kernel.reach() * bandwidth);
    let (weights, everything) = (search.column(|index| weights[index]), vec![-1.0; sites.len()]);
    let start = || Sums { search: &search, kernel, rate: 1.0 / bandwidth, sums: Vec::new() };
    let found = match kernel {
        Kernel::ProductEpanechnikov => {
            search.around(&everything, [&weights, search.x(), search.y()], monitor, start)?
        }
        _ => search.around(&everything, [&weights], monitor, start)?,
    };
    let (indices, mut sums) = (search.column(|index| index as f64), vec![0.0; sites.len()]);
    for (anchor, sum) in found.sums {
        sums[indices.values()[anchor] as usize] += sum / (bandwidth * bandwidth);
    }
    Ok(sums)
}

struct Sums<'a> {
    search: &'a PairSearch,
    kernel: Kernel,
    rate: f64,
    sums: Vec<(usize, f64)>,
}

/// The columns are the weights and, for the product kernel, x and y. Padding has weight zero.
impl<const N: usize> Accumulator<N> for Sums<'_> {
    fn add(&mut self, batch: Batch<'_, N>) {
        let Self { kernel, rate, .. } = *self;
        let weights = batch.columns[0].as_flattened().iter();
        let sum = match batch.columns.as_slice() {
            [_, x, y] => {
                let [own_x, own_y] =
                    [self.search.x(), self.search.y()].map(|axis| axis.values()[batch.anchor]);
                let offsets = x
                    .as_flattened()
                    .iter()
                    .zip(y.as_flattened())
                    .map(|(x, y)| [(x - own_x) * rate, (y - own_y) * rate]);
                weights.zip(offsets).map(|(weight, offset)| weight * kernel.density(offset)).sum()
            }
            _ if kernel == Kernel::Gaussian => vectorised!(simd => {
                let mut sum = lanes::splat(simd, 0.0);
                for (distances, weights) in batch.distances.iter().zip(batch.columns[0]) {
                    let scaled = lanes::load(simd, distances) * rate;
                    sum += lanes::exp(scaled * scaled * -0.5) * lanes::load(simd, weights);
                }
                sum.to_array().iter().sum::<f64>() / TAU
            }),
            // The traversal has already kept to the disc, which rounding must not undo.
            _ => {
                let at =
                    |distance: &f64| kernel.density([(distance * rate).min(kernel.reach()), 0.0]);
                weights
                    .zip(batch.distances.as_flattened())
                    .map(|(weight, distance)| weight * at(distance))
                    .sum()
            }
        };
        match self.sums.last_mut() {
            Some((anchor, total)) if *anchor == batch.anchor => *total += sum,
            _ => self.sums.push((batch.anchor, sum)),
        }
    }

    fn merge(&mut self, other: Self) {
        self.sums.extend(other.sums);
    }
}
