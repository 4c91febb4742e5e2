//! Gaussian kernel sums and edge corrections in linear time, however wide the kernel or intricate the window.
//!
//! A Gaussian is the convolution of two narrower ones. So each point is spread onto a grid with one of those,
//! and reads the grid back with the other. The trapezoidal rule converges so fast on Gaussians that this
//! differs from the direct sum only by rounding.

use std::f64::consts::{PI, SQRT_2};

use rayon::slice::ParallelSliceMut;
use spatial_core::internal::lanes::{self, Block, LANES, Simd, SimdBase, SimdFloat, f64x8};
use spatial_core::internal::parallel;
use spatial_core::maths::normal_cdf;
use spatial_core::{Cancelled, Monitor, vectorised};
use spatial_geom::{Bounds, Sites, Window};

use super::quadrature;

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
    values: Vec<f64>,
}

impl Nodes {
    /// A grid of zeros that covers `bounds`, or `None` if it would have more than `most` nodes.
    fn new(bounds: Bounds, bandwidth: f64, most: f64) -> Option<Self> {
        let step = STEP * bandwidth;
        let counts = [bounds.width(), bounds.height()]
            .map(|side| (side / step).floor() + PATCH as f64 + 1.0);
        (counts[0] * counts[1] <= most).then(|| {
            let counts = counts.map(|count| count as usize);
            Self {
                origin: [bounds.x()[0], bounds.y()[0]],
                step,
                counts,
                values: vec![0.0; counts[0] * counts[1]],
            }
        })
    }

    #[inline(always)]
    fn spread<S: Simd>(
        &mut self,
        simd: S,
        Patch { corner, factors: [across, up] }: &Patch,
        weight: f64,
    ) {
        for (row, factor) in up.as_flattened().iter().enumerate() {
            let factor = lanes::splat(simd, factor * weight);
            let cells = self.values[corner + row * self.counts[0]..][..PATCH].as_chunks_mut().0;
            for (cells, across) in cells.iter_mut().zip(across) {
                lanes::load(simd, across)
                    .mul_add(factor, lanes::load(simd, cells))
                    .store_array(cells);
            }
        }
    }

    /// The kernel sum at a point, of all that was spread.
    #[inline(always)]
    fn read<S: Simd>(&self, simd: S, point: [f64; 3]) -> f64 {
        let Patch { corner, factors: [across, up] } = self.patch(simd, point);
        let mut sums: [f64x8<S>; PATCH / LANES] = [lanes::splat(simd, 0.0); _];
        for (row, &factor) in up.as_flattened().iter().enumerate() {
            let cells = self.values[corner + row * self.counts[0]..][..PATCH].as_chunks().0;
            for (sum, cells) in sums.iter_mut().zip(cells) {
                *sum = lanes::load(simd, cells).mul_add(factor, *sum);
            }
        }
        let mut total = lanes::splat(simd, 0.0);
        for (sum, across) in sums.into_iter().zip(&across) {
            total += sum * lanes::load(simd, across);
        }
        total.to_array().iter().sum::<f64>() * (STEP * STEP / (PI * self.step)).powi(2)
    }

    fn position(&self, point: [f64; 3], axis: usize) -> f64 {
        ((point[axis] - self.origin[axis]) / self.step)
            .max(0.0)
            .min((self.counts[axis] - PATCH) as f64)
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
    let Some(mut nodes) = Nodes::new(bounds, bandwidth, NODES_PER_POINT * sites.len() as f64)
    else {
        return Ok(None);
    };
    let task = monitor.task("kernel sums", 2 * sites.len());
    // Neighbouring points share their patches in the cache.
    let mut order = Vec::from_iter(sites.iter().enumerate().map(|(index, point)| {
        ([1, 0].map(|axis| nodes.position(point, axis) as u32 / 16), index as u32)
    }));
    order.par_sort_unstable();
    let point = |index: u32| sites.get(index as usize).unwrap_or_default();

    for piece in order.chunks(PIECE) {
        vectorised!(simd => for &(_, index) in piece {
            if weights[index as usize] != 0.0 {
                nodes.spread(simd, &nodes.patch(simd, point(index)), weights[index as usize]);
            }
        });
        task.advance(piece.len())?;
    }

    let mut sorted = vec![0.0; sites.len()];
    parallel::each(sorted.chunks_mut(PIECE).zip(order.chunks(PIECE))).try_for_each(
        |(sums, piece)| {
            vectorised!(simd => for (sum, &(_, index)) in sums.iter_mut().zip(piece) {
                *sum = nodes.read(simd, point(index));
            });
            task.advance(piece.len())
        },
    )?;
    let mut sums = vec![0.0; sites.len()];
    order.iter().zip(sorted).for_each(|(&(_, index), sum)| sums[index as usize] = sum);
    Ok(Some(sums))
}

/// The share of the kernel that is inside a window, ready to be read anywhere in it.
pub(super) struct GaussianMass(Nodes);

impl GaussianMass {
    /// Prepares the shares, or returns `None` if integrating round the edges would be quicker for so many places.
    ///
    /// The window is spread from its boundary, by Green's theorem: each piece of an edge adds or removes the
    /// column above it.
    pub(super) fn new(window: &Window, bandwidth: f64, places: usize) -> Option<Self> {
        let is_worthwhile = !window.is_rectangle() && places > 200;
        let most =
            (places as f64 * window.edges().len() as f64).min(4e6) * f64::from(is_worthwhile);
        let mut nodes = Nodes::new(window.bounds(), bandwidth, most)?;
        for [from, to] in window.edges().filter(|[from, to]| from[0] != to[0]) {
            let pieces = ((to[0] - from[0]).hypot(to[1] - from[1]) / bandwidth).ceil();
            for (along, weight) in quadrature::nodes([0.0, 1.0], pieces) {
                let [x, y] = [0, 1].map(|axis| from[axis] + along * (to[axis] - from[axis]));
                let lowest = 1.0 - (PATCH / 2) as f64 - nodes.position([x, y, 0.0], 1).fract();
                let mut below = 0.0;
                let rises = std::array::from_fn(|block| {
                    std::array::from_fn(|lane| {
                        let share =
                            normal_cdf(SQRT_2 * STEP * (lowest + (block * LANES + lane) as f64));
                        share - std::mem::replace(&mut below, share)
                    })
                });
                vectorised!(simd => {
                    let Patch { corner, factors: [across, _] } = nodes.patch(simd, [x, y, 0.0]);
                    let weight = weight * (to[0] - from[0]) * bandwidth * PI.sqrt();
                    nodes.spread(simd, &Patch { corner, factors: [across, rises] }, weight);
                });
            }
        }
        (nodes.counts[0]..nodes.values.len())
            .for_each(|node| nodes.values[node] += nodes.values[node - nodes.counts[0]]);
        Some(Self(nodes))
    }

    pub(super) fn at(&self, [x, y]: [f64; 2]) -> f64 {
        vectorised!(simd => self.0.read(simd, [x, y, 0.0]))
    }
}
