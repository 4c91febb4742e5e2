//! One area's share of the approximation: its likelihood replaced by the exponential of a quadratic.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use ndarray::Array2;
use spatial_linalg::internal::symmetric_eigen;

use crate::latent::model::Term;

const HERMITE_NODES: usize = 12;
/// Up to this share of the likelihood's width, Gauss–Hermite quadrature is good to about six digits.
const NARROW: f64 = 0.35;

/// The quadratic `value + slope (η - anchor) - weight (η - anchor)² / 2`. An area without a response has zeros.
#[derive(Clone, Copy, Default)]
pub(in crate::latent) struct Site {
    pub(in crate::latent) anchor: f64,
    pub(in crate::latent) value: f64,
    pub(in crate::latent) slope: f64,
    pub(in crate::latent) weight: f64,
}

/// The distribution of a predictor that is normal given the other areas (the cavity), times its own likelihood.
#[derive(Clone, Copy, Default)]
pub(in crate::latent) struct Tilted {
    /// The logarithm of the response's probability given the other areas.
    pub(in crate::latent) log_mass: f64,
    pub(in crate::latent) mean: f64,
    pub(in crate::latent) variance: f64,
    pub(in crate::latent) third: f64,
}

/// Visits the nodes `z` and weights of a rule for the standard normal distribution. `sharpness` is the standard
/// deviation over the width on which the integrand is smooth.
#[inline]
pub(in crate::latent) fn normal_rule(sharpness: f64, mut visit: impl FnMut(f64, f64)) {
    // The method of Golub and Welsch takes the nodes and weights from the eigenvectors of the Jacobi matrix.
    static HERMITE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
        let entry = |(i, j): (usize, usize)| if i == j + 1 { (i as f64).sqrt() } else { 0.0 };
        let jacobi = Array2::from_shape_fn((HERMITE_NODES, HERMITE_NODES), entry);
        let (nodes, vectors) = symmetric_eigen(jacobi.view()).unwrap_or_default();
        nodes.into_iter().enumerate().map(|(k, node)| (node, vectors[(0, k)].powi(2))).collect()
    });
    if sharpness <= NARROW {
        return HERMITE.iter().for_each(|&(z, weight)| visit(z, weight));
    }
    let step = (0.7 / sharpness).clamp(1.0 / 32.0, 0.6);
    let reach = (8.0 / step) as i32;
    for z in (-reach..=reach).map(|k| f64::from(k) * step) {
        visit(z, step * (-0.5 * z * z).exp() / TAU.sqrt());
    }
}

impl Site {
    pub(in crate::latent) fn taylor(term: &Term, anchor: f64) -> Self {
        let [value, slope, second_derivative] = term.at(anchor);
        Self { anchor, value, slope, weight: -second_derivative }
    }

    pub(in crate::latent) fn at(&self, eta: f64) -> f64 {
        self.value + (self.slope - 0.5 * self.weight * (eta - self.anchor)) * (eta - self.anchor)
    }

    pub(in crate::latent) fn slope_at(&self, eta: f64) -> f64 {
        self.slope - self.weight * (eta - self.anchor)
    }

    /// The site that is `share` of the way to `next`.
    pub(super) fn towards(&self, next: &Self, share: f64) -> Self {
        let mix = |old: f64, new: f64| old + share * (new - old);
        Self {
            anchor: next.anchor,
            value: mix(self.at(next.anchor), next.value),
            slope: mix(self.slope_at(next.anchor), next.slope),
            weight: mix(self.weight, next.weight),
        }
    }

    /// The product of a cavity and this site.
    pub(in crate::latent) fn times(&self, [mean, variance]: [f64; 2]) -> Tilted {
        let shrink = 1.0 / (1.0 + self.weight * variance);
        let score = shrink * self.slope_at(mean);
        let centre = mean + variance * score;
        let log_mass = self.at(centre) + 0.5 * (shrink.ln() - variance * score * score);
        Tilted { log_mass, mean: centre, variance: variance * shrink, third: 0.0 }
    }

    /// Multiplies a cavity by the true likelihood, with nodes where this site puts the mass. Also gives the site that
    /// has the same mass, mean and variance.
    pub(in crate::latent) fn matched(
        &self,
        term: &Term,
        cavity: [f64; 2],
        width: f64,
    ) -> (Tilted, Self) {
        let near = self.times(cavity);
        let sd = near.variance.sqrt();
        if term.is_quadratic() || sd < 1e-4 * width {
            let site = Self::taylor(term, near.mean);
            return (site.times(cavity), site);
        }
        let excess = |eta: f64| term.at(eta)[0] - self.at(eta);
        let (base, mut sums) = (excess(near.mean), [0.0; 4]);
        normal_rule(sd / width, |z, weight| {
            let mass = weight * (excess(near.mean + sd * z) - base).exp();
            sums = [
                sums[0] + mass,
                sums[1] + mass * z,
                sums[2] + mass * z * z,
                sums[3] + mass * z * z * z,
            ];
        });
        let [first, second, third] = [1, 2, 3].map(|order| sums[order] / sums[0]);
        let tilted = Tilted {
            log_mass: near.log_mass + base + sums[0].ln(),
            mean: near.mean + sd * first,
            // A log-concave likelihood never widens a cavity.
            variance: (near.variance * (second - first * first).max(0.01)).min(cavity[1]),
            third: sd.powi(3) * (third - 3.0 * first * second + 2.0 * first.powi(3)),
        };
        let slope = (tilted.mean - cavity[0]) / cavity[1];
        let value = tilted.log_mass
            + 0.5 * ((cavity[1] / tilted.variance).ln() + slope * slope * cavity[1]);
        let weight = tilted.variance.recip() - cavity[1].recip();
        (tilted, Self { anchor: tilted.mean, value, slope, weight })
    }
}
