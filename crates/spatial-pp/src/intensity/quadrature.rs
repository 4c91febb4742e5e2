//! Eight-point Gauss–Legendre quadrature.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// The nodes and weights on an interval cut into equal pieces.
pub(super) fn nodes([start, end]: [f64; 2], pieces: f64) -> impl Iterator<Item = (f64, f64)> {
    static RULE: LazyLock<[(f64, f64); 8]> = LazyLock::new(|| std::array::from_fn(legendre_node));
    let half = (end - start) / pieces / 2.0;
    (0..pieces as u32).flat_map(move |index| {
        let middle = start + (2.0 * f64::from(index) + 1.0) * half;
        RULE.iter().map(move |(node, weight)| (middle + half * node, weight * half))
    })
}

/// A root of the eighth Legendre polynomial by Newton's method, and its weight.
fn legendre_node(index: usize) -> (f64, f64) {
    let (mut x, mut slope) = ((PI * (index as f64 + 0.75) / 8.5).cos(), 0.0);
    for _ in 0..8 {
        let next = |(lower, value): (f64, f64), n: f64| {
            (value, ((2.0 * n + 1.0) * x * value - n * lower) / (n + 1.0))
        };
        let (lower, value) = (1..8).map(f64::from).fold((1.0, x), next);
        slope = 8.0 * (x * value - lower) / (x * x - 1.0);
        x -= value / slope;
    }
    (x, 2.0 / ((1.0 - x * x) * slope * slope))
}
