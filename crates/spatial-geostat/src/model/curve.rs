//! The formulas of the families, one distance or many at a time.

use std::f64::consts::{FRAC_2_PI, PI};
use std::sync::Arc;

use spatial_core::internal::lanes::{self, Block, Select, SimdBase};
use spatial_core::vectorised;

use super::{Family, matern};

/// `1 - ρ(t)`, accurate for small `t`; for an intrinsic family, the variogram.
pub(super) fn semivariance(family: &Family, shape: f64, t: f64) -> f64 {
    match family {
        Family::Exponential => -(-t).exp_m1(),
        Family::Gaussian => -(-t * t).exp_m1(),
        Family::PoweredExponential => -(-t.powf(shape)).exp_m1(),
        Family::Spherical if t < 1.0 => t * (1.5 - 0.5 * t * t),
        Family::Matern => matern::semivariance(shape, t),
        Family::Cauchy => -(-shape * (t * t).ln_1p()).exp_m1(),
        Family::Power | Family::Linear => -parts(family, shape, t)[0],
        _ => 1.0 - parts(family, shape, t)[0],
    }
}

/// The correlation, or minus an intrinsic variogram, and its derivatives in `ln t` and in the shape.
fn parts(family: &Family, shape: f64, t: f64) -> [f64; 3] {
    let exponential =
        |[log, slope, by_shape]: [f64; 3]| [1.0, slope, by_shape].map(|part| part * log.exp());
    if t == 0.0 {
        return [f64::from(!family.is_intrinsic()), 0.0, 0.0];
    }
    let (t, rest) = (t.min(1e100), (1.0 - t).max(0.0));
    match family {
        Family::Nugget | Family::Error => [0.0; 3],
        Family::Exponential => exponential([-t, -t, 0.0]),
        Family::Gaussian => exponential([-t * t, -2.0 * t * t, 0.0]),
        Family::PoweredExponential => {
            exponential([1.0, shape, t.ln()].map(|part| -part * t.powf(shape)))
        }
        Family::Spherical | Family::Circular | Family::Wendland if t >= 1.0 => [0.0; 3],
        Family::Spherical => [rest * rest * (1.0 + 0.5 * t), -1.5 * t * rest * (1.0 + t), 0.0],
        Family::Circular => {
            let chord = t * (1.0 - t * t).sqrt();
            [FRAC_2_PI * (t.acos() - chord), -2.0 * FRAC_2_PI * chord, 0.0]
        }
        Family::Matern => exponential(matern::logarithm(shape, t)),
        Family::Wendland if shape == 0.0 => [rest * rest, -2.0 * t * rest, 0.0],
        Family::Wendland if shape == 1.0 => {
            [rest.powi(4) * (1.0 + 4.0 * t), -20.0 * t * t * rest.powi(3), 0.0]
        }
        Family::Wendland => [
            rest.powi(6) * (1.0 + t * (6.0 + 35.0 / 3.0 * t)),
            -56.0 / 3.0 * t * t * rest.powi(5) * (1.0 + 5.0 * t),
            0.0,
        ],
        Family::Cauchy => {
            let log = (t * t).ln_1p();
            exponential([-shape * log, -2.0 * shape * t * t / (1.0 + t * t), -log])
        }
        Family::Wave => {
            let (sin, cos) = (PI * t).sin_cos();
            [sin / (PI * t), cos - sin / (PI * t), 0.0]
        }
        Family::Power => [1.0, shape, t.ln()].map(|part| -part * t.powf(shape)),
        Family::Linear => [-t, -t, 0.0],
        Family::Custom(custom) => [custom.0.at(t), t * custom.0.derivative(t), 0.0],
    }
}

/// A family with its shape, ready for many distances.
#[derive(Clone, Debug)]
pub(super) struct Curve {
    family: Family,
    shape: f64,
    table: Option<Arc<matern::Table>>,
}

impl Curve {
    pub(super) fn new(family: &Family, shape: f64) -> Self {
        let table = (*family == Family::Matern).then(|| Arc::new(matern::Table::new(shape)));
        Self { family: family.clone(), shape, table }
    }

    /// Adds `scale` times the correlation at `rate` times each distance.
    pub(super) fn add(&self, distances: &[Block], rate: f64, scale: f64, sums: &mut [Block]) {
        macro_rules! add {
            ($simd:ident, $t:ident => $correlation:expr) => {
                vectorised!($simd => for (distances, sums) in distances.iter().zip(sums) {
                    let $t = lanes::load($simd, distances) * rate;
                    (lanes::load($simd, sums) + $correlation * scale).store_array(sums);
                })
            };
        }
        match (&self.family, self.shape, &self.table) {
            (Family::Nugget, ..) => {
                add!(simd, t => t.simd_eq(0.0).select(lanes::splat(simd, 1.0), lanes::splat(simd, 0.0)))
            }
            (Family::Exponential, ..) | (Family::Matern, 0.5, _) => add!(simd, t => lanes::exp(-t)),
            (Family::Gaussian, ..) => add!(simd, t => lanes::exp(-(t * t))),
            (Family::Spherical, ..) => add!(simd, t => {
                let t = t.min(1.0);
                (t - 1.0) * (t - 1.0) * (t * 0.5 + 1.0)
            }),
            (Family::Matern, 1.5, _) => add!(simd, t => lanes::exp(-t) * (t.min(1e3) + 1.0)),
            (Family::Matern, 2.5, _) => {
                add!(simd, t => lanes::exp(-t) * (t.min(1e3) * (t.min(1e3) * (1.0 / 3.0) + 1.0) + 1.0))
            }
            (Family::Linear, ..) => add!(simd, t => -t),
            (.., Some(table)) => add!(simd, t => {
                let mut logarithms = t.to_array();
                for t in &mut logarithms {
                    *t = table.logarithm::<1>(*t)[0];
                }
                lanes::exp(lanes::load(simd, &logarithms))
            }),
            (Family::Custom(custom), ..) => {
                add!(simd, t => lanes::load(simd, &t.to_array().map(|t| custom.0.at(t))))
            }
            (family, shape, None) => {
                add!(simd, t => lanes::load(simd, &t.to_array().map(|t| parts(family, shape, t)[0])))
            }
        }
    }

    /// Writes the correlation at `rate` times each distance, and its derivatives in `ln t` and in the shape.
    pub(super) fn derivatives(&self, distances: &[Block], rate: f64, into: &mut Vec<[Block; 3]>) {
        into.resize(distances.len(), Default::default());
        let each = distances.iter().zip(into);
        match (&self.family, &self.table) {
            (Family::Exponential | Family::Gaussian, _) => {
                vectorised!(simd => for (distances, [value, slope, _]) in each {
                    let t = (lanes::load(simd, distances) * rate).min(1e3);
                    let (log, power) = if matches!(self.family, Family::Gaussian) { (-t * t, 2.0) } else { (-t, 1.0) };
                    let correlation = lanes::exp(log);
                    correlation.store_array(value);
                    (correlation * log * power).store_array(slope);
                })
            }
            (_, Some(table)) => {
                vectorised!(simd => for (distances, [value, slope, by_shape]) in each {
                    for lane in 0..lanes::LANES {
                        [value[lane], slope[lane], by_shape[lane]] = table.logarithm(distances[lane] * rate);
                    }
                    let correlation = lanes::exp(lanes::load(simd, value));
                    correlation.store_array(value);
                    (correlation * lanes::load(simd, slope)).store_array(slope);
                    (correlation * lanes::load(simd, by_shape)).store_array(by_shape);
                })
            }
            (family, None) => {
                for (distances, into) in each {
                    for (lane, distance) in distances.iter().enumerate() {
                        let found = parts(family, self.shape, distance * rate);
                        (0..3).for_each(|part| into[part][lane] = found[part]);
                    }
                }
            }
        }
    }
}
