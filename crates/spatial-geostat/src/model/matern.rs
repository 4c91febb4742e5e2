//! The Matérn correlation of any smoothness ν.
//!
//! It is a mixture of Gaussian correlations: `ρ(t) = E exp(-t² / (4 G))`, where G is gamma with shape ν. In
//! `ln G` the integrand is smooth and log-concave, so the trapezoidal rule is exact to rounding for every ν and
//! t, gives both derivatives too, and cannot overflow as `t^ν K_ν(t)` does. No crate offers that. For speed, the
//! logarithm is interpolated on pieces that are built when first needed.

use std::f64::consts::PI;
use std::sync::OnceLock;

use spatial_core::maths::{digamma, ln_gamma};

/// The table covers 2⁻⁴⁰ ≤ t < 2¹⁴, with eight pieces to the octave.
const LEAST: f64 = 1.0 / (1u64 << 40) as f64;
const PIECES: usize = 54 * 8;
const PIECE_BITS: u32 = 49;
const NODES: usize = 10;

/// The logarithm of ρ, and its derivatives in `ln t` and in ν.
pub(super) fn logarithm(smoothness: f64, t: f64) -> [f64; 3] {
    let (spread, log_quarter) = (smoothness.hypot(t), 2.0 * (t / 2.0).ln());
    let (mode, step) = (smoothness.midpoint(spread).ln(), (0.5 / spread.sqrt()).min(0.25));
    let (gamma, inverse) = (mode.exp(), (log_quarter - mode).exp());
    let (mut mass, mut slope, mut mean) = (0.0, 0.0, 0.0);
    for (first, direction) in [(0, step), (1, -step)] {
        for offset in (first..).map(|k: u32| f64::from(k) * direction) {
            let inverse_at_node = (log_quarter - mode - offset).exp();
            let log_weight =
                smoothness * offset - gamma * offset.exp_m1() - (inverse_at_node - inverse);
            let weight = log_weight.exp();
            if log_weight < -40.0 || log_weight.is_nan() {
                break;
            }
            (mass, slope, mean) =
                (mass + weight, slope + weight * inverse_at_node, mean + weight * offset);
        }
    }
    let log_at_mode = smoothness * mode - gamma - inverse - ln_gamma(smoothness);
    [
        (log_at_mode + (mass * step).ln()).min(0.0),
        -2.0 * slope / mass,
        mode + mean / mass - digamma(smoothness),
    ]
}

/// `1 - ρ(t)`, accurate however small.
pub(super) fn semivariance(smoothness: f64, t: f64) -> f64 {
    if t == 0.0 || t > 1e6 {
        return t.min(1.0);
    }
    let plain = -logarithm(smoothness, t)[0].exp_m1();
    if plain > 1e-3 {
        return plain;
    }
    let (log_quarter, step) = (2.0 * (t / 2.0).ln(), (0.5 / smoothness.sqrt()).min(0.25));
    let (top, scale) = ((smoothness + 10.0 * smoothness.sqrt() + 45.0).ln(), ln_gamma(smoothness));
    let bottom = log_quarter.min(0.0) - 40.0;
    let steps = ((top - bottom) / step).ceil();
    let term =
        |s: f64| (smoothness * s - s.exp() - scale).exp() * -(-(log_quarter - s).exp()).exp_m1();
    // Below the last node the terms are geometric.
    let tail = term(top - steps * step) / -(-smoothness * step).exp_m1();
    step * (tail + (0..steps as u32).map(|k| term(top - f64::from(k) * step)).sum::<f64>())
}

/// The interpolated correlation of one smoothness.
#[derive(Debug)]
pub(super) struct Table {
    smoothness: f64,
    /// The polynomials through the three parts of [`logarithm`] at Chebyshev's nodes.
    pieces: Vec<OnceLock<Box<[[f64; NODES]; 3]>>>,
}

impl Table {
    pub(super) fn new(smoothness: f64) -> Self {
        Self { smoothness, pieces: std::iter::repeat_with(OnceLock::new).take(PIECES).collect() }
    }

    /// The first `PARTS` parts of [`logarithm`].
    #[inline(always)]
    pub(super) fn logarithm<const PARTS: usize>(&self, t: f64) -> [f64; PARTS] {
        let leading = t.to_bits() >> PIECE_BITS;
        let Some(piece) =
            self.pieces.get(leading.wrapping_sub(LEAST.to_bits() >> PIECE_BITS) as usize)
        else {
            let all = match t {
                0.0 => [0.0; 3],
                ..LEAST => logarithm(self.smoothness, t),
                _ => [f64::NEG_INFINITY, 0.0, 0.0],
            };
            return std::array::from_fn(|part| all[part]);
        };
        let coefficients = piece.get_or_init(|| {
            self.build([leading, leading + 1].map(|bits| f64::from_bits(bits << PIECE_BITS)))
        });
        let x = (t.to_bits() & ((1 << PIECE_BITS) - 1)) as i64 as f64
            / (1u64 << (PIECE_BITS - 1)) as f64
            - 1.0;
        // This is Estrin's scheme, whose steps do not wait for each other as Horner's do.
        let (square, mut parts) = (x * x, [0.0; PARTS]);
        let fourth = square * square;
        for (part, c) in parts.iter_mut().zip(coefficients.iter()) {
            let pair = |k: usize| c[k] + c[k + 1] * x;
            *part = pair(0)
                + square * pair(2)
                + fourth * (pair(4) + square * pair(6) + fourth * pair(8));
        }
        parts
    }

    fn build(&self, [low, high]: [f64; 2]) -> Box<[[f64; NODES]; 3]> {
        let mut coefficients = [[0.0; NODES]; 3];
        for angle in (0..NODES).map(|node| PI * (node as f64 + 0.5) / NODES as f64) {
            let values =
                logarithm(self.smoothness, low.midpoint(high) + angle.cos() * (high - low) / 2.0);
            for (series, value) in coefficients.iter_mut().zip(values) {
                for (degree, coefficient) in series.iter_mut().enumerate() {
                    *coefficient += (degree as f64 * angle).cos() * 2.0 / NODES as f64 * value;
                }
            }
        }
        Box::new(coefficients.map(in_powers))
    }
}

/// A Chebyshev series, whose first coefficient counts half, in powers of its variable.
fn in_powers(series: [f64; NODES]) -> [f64; NODES] {
    let [mut powers, mut term, mut before] = [[0.0; NODES]; 3];
    (powers[0], before[0], term[1]) = (series[0] / 2.0, 1.0, 1.0);
    for coefficient in &series[1..] {
        powers.iter_mut().zip(term).for_each(|(power, part)| *power += coefficient * part);
        let next =
            std::array::from_fn(|k| if k == 0 { 0.0 } else { 2.0 * term[k - 1] } - before[k]);
        (before, term) = (term, next);
    }
    powers
}
