//! The exact kernel sum at each point.

use std::f64::consts::TAU;

use spatial_core::internal::lanes::{self, SimdBase};
use spatial_core::{Cancelled, Monitor, vectorised};
use spatial_geom::Sites;
use spatial_geom::internal::{Accumulator, Batch, PairSearch};

use super::Kernel;
use super::gridded::gaussian_sums;

/// For each site, the sum over the other sites of their weights times the kernel.
pub(super) fn from_others(
    sites: &Sites,
    weights: &[f64],
    kernel: Kernel,
    bandwidth: f64,
    monitor: &Monitor,
) -> Result<Vec<f64>, Cancelled> {
    let bounds = sites.bounds().filter(|_| kernel == Kernel::Gaussian);
    let gridded = bounds.map(|bounds| gaussian_sums(sites, bounds, weights, bandwidth, monitor));
    let mut sums = gridded.transpose()?.flatten().unwrap_or_else(|| vec![f64::NAN; sites.len()]);
    for (sum, weight) in sums.iter_mut().zip(weights) {
        // At an isolated site, subtracting its own term would leave mostly rounding error.
        let self_term = weight / (TAU * bandwidth * bandwidth);
        *sum = if *sum >= 1.01 * self_term { *sum - self_term } else { f64::NAN };
    }
    if sums.iter().any(|sum| sum.is_nan()) {
        fill_by_pairs(&mut sums, sites, weights, kernel, bandwidth, monitor)?;
    }
    Ok(sums)
}

/// Computes the sums that are NaN.
fn fill_by_pairs(
    sums: &mut [f64],
    sites: &Sites,
    weights: &[f64],
    kernel: Kernel,
    bandwidth: f64,
    monitor: &Monitor,
) -> Result<(), Cancelled> {
    let search = PairSearch::new(sites, kernel.reach() * bandwidth);
    let beyond = search.arrange(|index| if sums[index].is_nan() { -1.0 } else { f64::INFINITY });
    let weights = search.column(|index| weights[index]);
    let start = || Sums { search: &search, kernel, rate: 1.0 / bandwidth, sums: Vec::new() };
    let found = match kernel {
        Kernel::ProductEpanechnikov => {
            search.around(&beyond, [&weights, search.x(), search.y()], monitor, start)?
        }
        _ => search.around(&beyond, [&weights], monitor, start)?,
    };
    let indices = search.arrange(|index| index);
    sums.iter_mut().filter(|sum| sum.is_nan()).for_each(|sum| *sum = 0.0);
    for (anchor, sum) in found.sums {
        sums[indices[anchor]] += sum / (bandwidth * bandwidth);
    }
    Ok(())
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
                let [anchor_x, anchor_y] =
                    [self.search.x(), self.search.y()].map(|axis| axis.values()[batch.anchor]);
                let offsets = x
                    .as_flattened()
                    .iter()
                    .zip(y.as_flattened())
                    .map(|(x, y)| [(x - anchor_x) * rate, (y - anchor_y) * rate]);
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
