//! Kernel smoothing of pair distances.
//!
//! The Epanechnikov kernel is quadratic between its ends, so three sums for each stretch of distance
//! give it exactly, in the time that K takes.

use spatial_core::internal::check;

use crate::ball::Ball;
use crate::{Correction, Error};

pub(crate) struct Smoother {
    half_width: f64,
    /// The distances at which some kernel starts or ends.
    pub(crate) edges: Vec<f64>,
}

impl Smoother {
    /// Stoyan's rule in the plane, and spatstat's in a box.
    pub(crate) fn default_bandwidth(ball: Ball, intensity: f64) -> f64 {
        match ball.dimensions {
            2 => 0.15 / (5.0 * intensity).sqrt(),
            _ => 0.26 / intensity.cbrt() / 5f64.sqrt(),
        }
    }

    pub(crate) fn new(
        radii: &[f64],
        bandwidth: f64,
        correction: Correction,
    ) -> Result<Self, Error> {
        let expected = "isotropic, translation, Ohser's or none for a smoothed summary";
        check::that(correction != Correction::Border, "correction", expected, "border")?;
        // The three sums cancel by the square of this ratio.
        let is_usable = bandwidth < 1e50 && bandwidth > 1e-5 * radii[radii.len() - 1].max(1e-50);
        let expected = "finite, and at least 1e-5 of the greatest distance";
        check::that(is_usable, "bandwidth", expected, bandwidth)?;
        let half_width = bandwidth * 5f64.sqrt();
        let ends = radii.iter().flat_map(|r| [r - half_width, r + half_width]);
        let mut edges: Vec<f64> = ends.filter(|&end| end >= 0.0).collect();
        edges.sort_unstable_by(f64::total_cmp);
        edges.dedup();
        Ok(Self { half_width, edges })
    }

    /// The sum of each pair's weight times the kernel at its distance from `r`; zero if it is lost in rounding.
    pub(crate) fn at(&self, r: f64, sums: &[[f64; 3]]) -> f64 {
        let Self { half_width, edges, .. } = self;
        let [first, end] =
            [r - half_width, r + half_width].map(|end| edges.partition_point(|&edge| edge <= end));
        let (mut total, mut size) = (0.0, 0.0);
        for [plain, linear, square] in &sums[first..end] {
            total += plain - (square - 2.0 * r * linear + r * r * plain) / half_width.powi(2);
            size += plain.abs() + square.abs() / half_width.powi(2);
        }
        if total.abs() > 1e-14 * size { total * 0.75 / half_width } else { 0.0 }
    }
}
