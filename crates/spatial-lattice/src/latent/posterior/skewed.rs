//! Distributions known by three moments, and mixtures of them.

use std::f64::consts::TAU;

use spatial_core::maths::{normal_cdf, normal_quantile};
use spatial_mcmc::Marginal;

/// Beyond this the cube root no longer normalises a gamma variable.
const GREATEST_SKEWNESS: f64 = 1.5;
const TABULATED: usize = 400;

/// A shifted gamma distribution, in the approximation of Wilson and Hilferty.
#[derive(Clone, Copy, Debug)]
pub(in crate::latent) struct Skewed {
    pub(in crate::latent) mean: f64,
    pub(in crate::latent) sd: f64,
    pub(in crate::latent) skewness: f64,
}

impl Skewed {
    /// The distribution function and the density.
    fn at(&self, x: f64) -> [f64; 2] {
        let (z, skewness) =
            ((x - self.mean) / self.sd, self.skewness.clamp(-GREATEST_SKEWNESS, GREATEST_SKEWNESS));
        let root = (1.0 + 0.5 * skewness * z).cbrt();
        let normal = 3.0 * z / (1.0 + root + root * root) + skewness / 6.0;
        match z {
            -1e6..1e6 => [
                normal_cdf(normal),
                (-0.5 * normal * normal).exp() / (TAU.sqrt() * self.sd * (root * root).max(1e-3)),
            ],
            _ => [f64::from(z > 0.0), 0.0],
        }
    }
}

/// Weights that sum to 1, and their distributions.
pub(in crate::latent) struct Mixture(pub(in crate::latent) Vec<(f64, Skewed)>);

impl Mixture {
    pub(super) fn at(&self, x: f64) -> [f64; 2] {
        self.0.iter().fold([0.0; 2], |[below, density], (weight, part)| {
            let [part_below, part_density] = part.at(x);
            [below + weight * part_below, density + weight * part_density]
        })
    }

    fn moments(&self) -> [f64; 2] {
        let mean: f64 = self.0.iter().map(|(weight, part)| weight * part.mean).sum();
        let squares = self
            .0
            .iter()
            .map(|(weight, part)| weight * (part.sd.powi(2) + (part.mean - mean).powi(2)));
        [mean, squares.sum::<f64>().sqrt()]
    }

    /// Finds a quantile by Newton's method, within a bracket that Chebyshev's inequality gives.
    pub(super) fn quantile(&self, probability: f64) -> f64 {
        let [mean, sd] = self.moments();
        let reach = 2.0 * sd / probability.min(1.0 - probability).sqrt();
        let (mut x, mut low, mut high) =
            (mean + sd * normal_quantile(probability), mean - reach, mean + reach);
        for _ in 0..100 {
            let [below, density] = self.at(x);
            *if below < probability { &mut low } else { &mut high } = x;
            let next = x - (below - probability) / density;
            // Convergence is quadratic, so the next step would be about the square of this one.
            if (next - x).abs() < 1e-5 * sd {
                return next;
            }
            x = if next > low && next < high { next } else { low.midpoint(high) };
        }
        x
    }

    pub(in crate::latent) fn marginal(&self, name: &str) -> Marginal {
        // Even steps in the normal score follow both a sharp peak and long tails.
        let row = |k: usize| {
            let x = self.quantile(normal_cdf(10.0 * (k as f64 / TABULATED as f64 - 0.5)));
            let [below, density] = self.at(x);
            [x, below, density]
        };
        Marginal::from_table(name, self.moments(), &Vec::from_iter((0..=TABULATED).map(row)))
    }
}

#[cfg(test)]
mod tests {
    use spatial_core::maths::chi_square_tails;

    use super::*;

    #[test]
    fn quantiles_are_near_those_of_a_gamma_distribution() {
        let gamma = Mixture(vec![(1.0, Skewed { mean: 16.0, sd: 4.0, skewness: 0.5 })]);
        for probability in [0.025, 0.5, 0.975] {
            let below = chi_square_tails(2.0 * gamma.quantile(probability), 32.0)[0];
            assert!((below - probability).abs() < 3e-4, "{below}");
        }
    }
}
