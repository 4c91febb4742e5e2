use std::f64::consts::PI;

use crate::PointPattern;

/// A disc, or for a pattern in a box a ball.
#[derive(Clone, Copy)]
pub(crate) struct Ball {
    pub(crate) dimensions: i32,
}

impl Ball {
    pub(crate) fn of(pattern: &PointPattern) -> Self {
        Self { dimensions: pattern.window().dimensions() as i32 }
    }

    pub(crate) fn size(self, r: f64) -> f64 {
        if self.dimensions == 2 { PI * r * r } else { 4.0 / 3.0 * PI * r * r * r }
    }

    /// The circumference, or the sphere's area.
    pub(crate) fn surface(self, r: f64) -> f64 {
        if self.dimensions == 2 { 2.0 * PI * r } else { 4.0 * PI * r * r }
    }

    /// The radius of the ball of this size, or NaN if the size is negative.
    pub(crate) fn radius(self, size: f64) -> f64 {
        let power = size / self.size(1.0);
        if self.dimensions == 2 || power < 0.0 { power.sqrt() } else { power.cbrt() }
    }

    /// A uniform point in the unit ball.
    pub(crate) fn sample(self, stream: &mut spatial_core::Stream) -> [f64; 3] {
        loop {
            let point = [0, 1, 2].map(|axis| {
                if axis < self.dimensions { 2.0 * stream.uniform() - 1.0 } else { 0.0 }
            });
            if point.iter().map(|part| part * part).sum::<f64>() <= 1.0 {
                return point;
            }
        }
    }
}
