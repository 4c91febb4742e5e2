//! Gauss–Legendre quadrature.

use std::f64::consts::PI;

/// The nodes and weights of the rule of this order on (-1, 1), by Newton's method.
pub fn gauss_legendre(order: usize) -> Vec<(f64, f64)> {
    let size = order as f64;
    let node = |index: usize| {
        let (mut x, mut slope) = ((PI * (index as f64 + 0.75) / (size + 0.5)).cos(), 0.0);
        for _ in 0..8 {
            let next = |(lower, value): (f64, f64), n: f64| {
                (value, ((2.0 * n + 1.0) * x * value - n * lower) / (n + 1.0))
            };
            let (lower, value) = (1..order).map(|n| n as f64).fold((1.0, x), next);
            slope = size * (x * value - lower) / (x * x - 1.0);
            x -= value / slope;
        }
        (x, 2.0 / ((1.0 - x * x) * slope * slope))
    };
    (0..order).map(node).collect()
}
