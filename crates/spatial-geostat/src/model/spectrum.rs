use std::f64::consts::PI;

use spatial_core::maths::ln_gamma;

use super::{Component, Family, Model, length, times};

impl Model {
    /// The spectral density at an angular frequency with one to three coordinates, so that the covariance is its
    /// integral times `exp(i ω·h)`. Noise has no density and is left out.
    ///
    /// It is none unless every other component has a closed form: exponential, Matérn, Gaussian, and in three
    /// dimensions spherical; without products or zonal anisotropy.
    pub fn spectral_density(&self, frequency: &[f64]) -> Option<f64> {
        if !(1..=3).contains(&frequency.len()) || self.deformation.is_some() {
            return None;
        }
        self.structures().try_fold(0.0, |sum, component| {
            Some(sum + component.sill * density(component, frequency)?)
        })
    }
}

fn density(component: &Component, frequency: &[f64]) -> Option<f64> {
    let [factor] = component.factors.as_slice() else { return None };
    let (anisotropy, dimensions) = (factor.anisotropy, frequency.len());
    let axes = anisotropy.axes();
    let is_in_the_space = anisotropy.is_none()
        || !anisotropy.zonal && (dimensions == 3 || dimensions == 2 && axes[2][2] == 1.0);
    let turned =
        times(&axes, std::array::from_fn(|axis| frequency.get(axis).copied().unwrap_or(0.0)));
    let ratios = [1.0, anisotropy.volume(2), anisotropy.volume(3) / anisotropy.volume(2)];
    let (w, half) = (
        factor.range * length([0, 1, 2].map(|axis| turned[axis] * ratios[axis])),
        dimensions as f64 / 2.0,
    );
    let matern = |nu: f64| {
        (ln_gamma(nu + half) - ln_gamma(nu) - half * PI.ln() - (nu + half) * (w * w).ln_1p()).exp()
    };
    let unit = match factor.family {
        Family::Exponential => matern(0.5),
        Family::Matern => matern(factor.exponent()),
        Family::Gaussian => (-w * w / 4.0).exp() / (4.0 * PI).powf(half),
        Family::Spherical if dimensions == 3 => {
            // The square of the transform of a ball of diameter 1.
            let x = w / 2.0;
            let ball = if x < 1e-2 {
                1.0 - x * x / 10.0 + x.powi(4) / 280.0
            } else {
                3.0 * (x.sin() - x * x.cos()) / x.powi(3)
            };
            ball * ball / (48.0 * PI * PI)
        }
        _ => return None,
    };
    is_in_the_space
        .then(|| unit * factor.range.powi(dimensions as i32) * anisotropy.volume(dimensions))
}
