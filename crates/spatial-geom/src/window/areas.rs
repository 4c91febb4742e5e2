//! Areas of parts of a window.

use rayon::prelude::*;

use super::Window;
use crate::Bounds;

/// The places at which a polygon's depth is sampled.
const SAMPLES: usize = 1 << 17;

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

    /// The area that lies at least `depth` from the boundary.
    ///
    /// It is exact for a rectangle. For polygons it comes from evenly spread samples, taken at the first
    /// call, and is within about 0.2% of the whole area.
    pub fn eroded_area(&self, depth: f64) -> f64 {
        if depth.is_nan() {
            return depth;
        }
        if self.is_rectangle() {
            let side = |length: f64| (length - 2.0 * depth.max(0.0)).max(0.0);
            return side(self.bounds().width()) * side(self.bounds().height());
        }
        // Threads that arrive together each do the work, since waiting inside a pool could deadlock.
        let depths = self.0.depths.get().unwrap_or_else(|| {
            let depths = self.sample_depths();
            self.0.depths.get_or_init(|| depths)
        });
        self.area() * (SAMPLES - depths.partition_point(|&sample| sample < depth)) as f64
            / SAMPLES as f64
    }

    /// A Kronecker sequence on the plastic number covers the cube far more evenly than random draws.
    fn sample_depths(&self) -> Vec<f64> {
        let depth = |index: usize| {
            let k = index as f64 + 0.5;
            let draws = [
                k / SAMPLES as f64,
                (k * 0.754_877_666_246_692_7).fract(),
                (k * 0.569_840_290_998_053_2).fract(),
            ];
            self.boundary_distance(self.0.trapezoids.place(draws))
        };
        let mut depths: Vec<f64> = (0..SAMPLES).into_par_iter().map(depth).collect();
        depths.par_sort_unstable_by(f64::total_cmp);
        depths
    }
}

/// The mean of the positive part of a function that runs linearly from `a` to `b`.
fn mean_excess(a: f64, b: f64) -> f64 {
    match (a.min(b), a.max(b)) {
        (low, _) if low >= 0.0 => a.midpoint(b),
        (low, high) if high > 0.0 => high * high / (2.0 * (high - low)),
        _ => 0.0,
    }
}
