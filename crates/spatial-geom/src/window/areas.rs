//! Sizes of parts of a window.

use std::sync::OnceLock;

use spatial_core::internal::lanes::{Block, LANES};
use spatial_core::internal::parallel;

use super::{Arcs, Window};
use crate::Bounds;

/// The places at which a polygon's depth is sampled.
const SAMPLES: usize = 1 << 17;
/// The centres, and the steps of radius, at which reaching shares are sampled.
const CENTRES: usize = 1 << 12;
const STEPS: usize = 512;

impl Window {
    /// The exact area inside a rectangle. It takes time linear in the number of edges.
    pub fn area_within(&self, bounds: Bounds) -> f64 {
        let ([left, right], [bottom, top]) = (bounds.x(), bounds.y());
        // The integral of the part of the rectangle's height that is below an edge.
        let under = |[from, to]: [[f64; 2]; 2]| {
            let ends = [from[0], to[0]].map(|x| x.clamp(left, right));
            if ends[0] == ends[1] {
                return 0.0;
            }
            let height =
                |x: f64| from[1] - bottom + (x - from[0]) / (to[0] - from[0]) * (to[1] - from[1]);
            let [a, b] = ends.map(height);
            (ends[0] - ends[1])
                * (mean_excess(a, b) - mean_excess(a - (top - bottom), b - (top - bottom)))
        };
        self.edges().map(under).sum::<f64>().clamp(0.0, bounds.width() * bounds.height())
    }

    /// The area, or the volume of a box, that lies at least `depth` from the boundary.
    ///
    /// It is exact for a rectangle or a box. Otherwise it comes from evenly spread samples, taken at the
    /// first call, and is within about 0.2% of the whole area.
    #[doc(alias = "eroded.areas")]
    pub fn eroded_size(&self, depth: f64) -> f64 {
        if depth.is_nan() {
            return depth;
        }
        if self.is_rectangle() {
            let side = |[low, high]: [f64; 2]| (high - low - 2.0 * depth.max(0.0)).max(0.0);
            return self.ranges().map(side).product();
        }
        let depths = cached(&self.0.depths, || {
            let depth = |index: usize| self.boundary_distance(self.spread_place(index, SAMPLES));
            let mut depths: Vec<f64> = parallel::each(0..SAMPLES).map(depth);
            depths.sort_unstable_by(f64::total_cmp);
            depths
        });
        self.area() * (SAMPLES - depths.partition_point(|&sample| sample < depth)) as f64
            / SAMPLES as f64
    }

    /// The share of the window from which some other place in it is exactly `distance` away. Ohser's edge
    /// correction divides by it.
    ///
    /// It is exact for a rectangle. Otherwise it comes from evenly spread samples, taken at the first call,
    /// and is within about 0.01.
    pub fn reaching_share(&self, distance: f64) -> f64 {
        if distance.is_nan() {
            return distance;
        }
        let (distance, bounds) = (distance.clamp(0.0, self.diagonal()), self.bounds());
        if self.is_rectangle() && self.dimensions() == 2 {
            return beyond_far_corner([bounds.width(), bounds.height()], distance);
        }
        let shares = cached(&self.0.reaching, || self.sample_reaching());
        let position = distance / self.diagonal() * STEPS as f64;
        let step = (position as usize).min(STEPS - 1);
        shares[step] + (position - step as f64) * (shares[step + 1] - shares[step])
    }

    fn sample_reaching(&self) -> Vec<f64> {
        let radius = |step: usize| self.diagonal() * step as f64 / STEPS as f64;
        let radii: Vec<Block> = (0..=STEPS / LANES)
            .map(|block| std::array::from_fn(|lane| radius(block * LANES + lane)))
            .collect();
        let reached = |arcs: &mut Arcs<'_>, index: usize| {
            let centre = self.spread_place(index, CENTRES);
            if let Some(faces) = self.face_distances(centre) {
                let furthest = faces.iter().map(|[a, b]| a.max(*b)).fold(0.0, f64::hypot);
                return radii
                    .as_flattened()
                    .iter()
                    .map(|&radius| u32::from(radius <= furthest))
                    .collect();
            }
            arcs.centre_on(centre, 2.0 * self.diagonal());
            arcs.fractions(&radii)
                .as_flattened()
                .iter()
                .map(|&share| u32::from(share > 1e-11))
                .collect()
        };
        let add = |a: Vec<u32>, b: Vec<u32>| a.iter().zip(b).map(|(a, b)| a + b).collect();
        let counts = parallel::each(0..CENTRES)
            .map_with(|| Arcs::new(self), reached)
            .into_iter()
            .reduce(add);
        counts.into_iter().flatten().map(|count| f64::from(count) / CENTRES as f64).collect()
    }

    /// Gives place `index` of `count` evenly spread ones. A Kronecker sequence on the plastic number covers the cube
    /// far more evenly than random draws.
    fn spread_place(&self, index: usize, count: usize) -> [f64; 3] {
        let k = index as f64 + 0.5;
        let draws @ [height, ..] = [
            k / count as f64,
            (k * 0.754_877_666_246_692_7).fract(),
            (k * 0.569_840_290_998_053_2).fract(),
        ];
        let [x, y] = self.0.trapezoids.place(draws);
        [x, y, self.0.z.map_or(0.0, |[low, high]| low + height * (high - low))]
    }
}

/// Fills a cache at its first use. Threads that arrive together each do the work, since waiting inside a pool could
/// deadlock.
fn cached(cell: &OnceLock<Vec<f64>>, make: impl FnOnce() -> Vec<f64>) -> &[f64] {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}

/// The share of a rectangle's far quarter that is outside the disc of this radius round a corner.
fn beyond_far_corner([width, height]: [f64; 2], radius: f64) -> f64 {
    if 2.0 * radius <= width.hypot(height) {
        return 1.0;
    }
    let other = |leg: f64| (radius * radius - leg * leg).max(0.0).sqrt();
    let [full, end] = [height, height / 2.0].map(|y| other(y).clamp(width / 2.0, width));
    let under_arc = |x: f64| (x * other(x) + radius * radius * x.atan2(other(x))) / 2.0;
    let inside = under_arc(end) - under_arc(full) + (2.0 * full - end - width / 2.0) * height / 2.0;
    (1.0 - 4.0 * inside / (width * height)).clamp(0.0, 1.0)
}

/// The mean of the positive part of a function that runs linearly from `a` to `b`.
fn mean_excess(a: f64, b: f64) -> f64 {
    match (a.min(b), a.max(b)) {
        (low, _) if low >= 0.0 => a.midpoint(b),
        (low, high) if high > 0.0 => high * high / (2.0 * (high - low)),
        _ => 0.0,
    }
}
