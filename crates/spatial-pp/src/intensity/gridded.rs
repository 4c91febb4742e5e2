//! Gaussian kernel sums at the points in time linear in their number, however wide the kernel.
//!
//! A Gaussian is the convolution of two narrower ones. So each point is spread onto a grid with one of those,
//! and reads the grid back with the other. The trapezoidal rule converges so fast on Gaussians that this
//! differs from the direct sum only by rounding.

use std::f64::consts::PI;

use rayon::prelude::*;
use spatial_core::internal::lanes::{self, Block, LANES, Simd, SimdBase, SimdFloat, f64x8};
use spatial_core::{Cancelled, Monitor, vectorised};
use spatial_geom::{Bounds, Sites};

/// The grid's step in bandwidths. The quadrature's relative error is 2 exp(-π² / (2 STEP²)), or 10⁻¹⁵.
const STEP: f64 = 0.375;
/// The nodes along each side of a point's patch, beyond which its factor is below 10⁻¹⁴.
const PATCH: usize = 32;
/// With more nodes than this for each point, there are so few pairs that summing them is quicker.
const NODES_PER_POINT: f64 = 4.0;
const PIECE: usize = 1024;

struct Patch {
    corner: usize,
    /// The factors along x, and along y.
    factors: [[Block; PATCH / LANES]; 2],
}

struct Nodes {
    origin: [f64; 2],
    step: f64,
    counts: [usize; 2],
}

impl Nodes {
    fn position(&self, point: [f64; 3], axis: usize) -> f64 {
        (point[axis] - self.origin[axis]) / self.step
    }

    #[inline(always)]
    fn patch<S: Simd>(&self, simd: S, point: [f64; 3]) -> Patch {
        let positions = [self.position(point, 0), self.position(point, 1)];
        let mut factors = [[[0.0; LANES]; PATCH / LANES]; 2];
        for (factors, position) in factors.iter_mut().zip(positions) {
            let mut steps = lanes::load(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0])
                - (PATCH / 2 - 1) as f64;
            for block in factors {
                let offset = (steps - position.fract()) * STEP;
                lanes::exp(-offset * offset).store_array(block);
                steps += LANES as f64;
            }
        }
        Patch { corner: positions[1] as usize * self.counts[0] + positions[0] as usize, factors }
    }
}

/// For each site, the sum over all sites, itself included, of their weights times the kernel; none if
/// summing over pairs would be quicker.
pub(super) fn gaussian_sums(
    sites: &Sites,
    bounds: Bounds,
    weights: &[f64],
    bandwidth: f64,
    monitor: &Monitor,
) -> Result<Option<Vec<f64>>, Cancelled> {
    let step = STEP * bandwidth;
    let counts = [bounds.width(), bounds.height()].map(|side| (side / step).floor() + PATCH as f64);
    if counts[0] * counts[1] > NODES_PER_POINT * sites.len() as f64 {
        return Ok(None);
    }
    let nodes = Nodes {
        origin: [bounds.x()[0], bounds.y()[0]],
        step,
        counts: counts.map(|count| count as usize),
    };
    let task = monitor.task("kernel sums", 2 * sites.len());
    // Neighbouring points share their patches in the cache.
    let mut order = Vec::from_iter(sites.iter().enumerate().map(|(index, point)| {
        ([1, 0].map(|axis| nodes.position(point, axis) as u32 / 16), index as u32)
    }));
    order.par_sort_unstable();
    let point = |index: u32| sites.get(index as usize).unwrap_or_default();

    let mut grid = vec![0.0; nodes.counts[0] * nodes.counts[1]];
    for piece in order.chunks(PIECE) {
        vectorised!(simd => for &(_, index) in piece.iter().filter(|(_, index)| weights[*index as usize] != 0.0) {
            let Patch { corner, factors: [across, up] } = nodes.patch(simd, point(index));
            for (row, factor) in up.as_flattened().iter().enumerate() {
                let factor = lanes::splat(simd, factor * weights[index as usize]);
                let cells = grid[corner + row * nodes.counts[0]..][..PATCH].as_chunks_mut().0;
                for (cells, across) in cells.iter_mut().zip(&across) {
                    lanes::load(simd, across).mul_add(factor, lanes::load(simd, cells)).store_array(cells);
                }
            }
        });
        task.advance(piece.len())?;
    }

    let (mut sorted, scale) = (vec![0.0; sites.len()], (STEP / (PI * bandwidth)).powi(2));
    sorted.par_chunks_mut(PIECE).zip(order.par_chunks(PIECE)).try_for_each(|(sums, piece)| {
        vectorised!(simd => for (sum, &(_, index)) in sums.iter_mut().zip(piece) {
            *sum = scale * read(simd, &grid, nodes.counts[0], &nodes.patch(simd, point(index)));
        });
        task.advance(piece.len())
    })?;
    let mut sums = vec![0.0; sites.len()];
    order.iter().zip(sorted).for_each(|(&(_, index), sum)| sums[index as usize] = sum);
    Ok(Some(sums))
}

#[inline(always)]
fn read<S: Simd>(
    simd: S,
    grid: &[f64],
    columns: usize,
    Patch { corner, factors: [across, up] }: &Patch,
) -> f64 {
    let mut sums: [f64x8<S>; PATCH / LANES] = [lanes::splat(simd, 0.0); _];
    for (row, &factor) in up.as_flattened().iter().enumerate() {
        let cells = grid[corner + row * columns..][..PATCH].as_chunks().0;
        for (sum, cells) in sums.iter_mut().zip(cells) {
            *sum = lanes::load(simd, cells).mul_add(factor, *sum);
        }
    }
    let mut total = lanes::splat(simd, 0.0);
    for (sum, across) in sums.into_iter().zip(across) {
        total += sum * lanes::load(simd, across);
    }
    total.to_array().iter().sum()
}
