//! The likelihood of one response, as a function of its linear predictor. Every one is log-concave.

use std::f64::consts::TAU;

use spatial_core::maths::{beta_cdf, chi_square_tails, ln_gamma, normal_cdf, normal_quantile};

#[derive(Clone, Copy)]
pub(super) enum Kernel {
    Poisson {
        expected: f64,
    },
    NegativeBinomial {
        expected: f64,
        size: f64,
    },
    Logit {
        trials: f64,
    },
    Probit {
        trials: f64,
    },
    Normal {
        sd: f64,
    },
    /// The response was censored at 0.
    Censored {
        sd: f64,
    },
}

#[derive(Clone, Copy)]
pub(in crate::latent) struct Term {
    kernel: Kernel,
    y: f64,
    constant: f64,
}

pub(super) fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// `log Φ(z)` and its first two derivatives.
fn log_normal_cdf(z: f64) -> [f64; 3] {
    let log_density = -0.5 * (z * z + TAU.ln());
    if z < -20.0 {
        // Laplace's continued fraction gives `φ/Φ + z` without cancellation.
        let excess = 1.0 / (2..=10).rev().fold(-z, |tail, k| f64::from(k) / tail - z);
        return [log_density - (excess - z).ln(), excess - z, (z - excess) * excess];
    }
    let value = normal_cdf(z).ln();
    let ratio = (log_density - value).exp();
    [value, ratio, -ratio * (ratio + z)]
}

impl Term {
    pub(super) fn new(kernel: Kernel, y: f64, constant: f64) -> Self {
        let more = match kernel {
            // Stirling's series keeps the digits that the gamma functions would cancel.
            Kernel::NegativeBinomial { size, .. } if size > 1e3 => {
                (y + size - 0.5) * (y / size).ln_1p() - y - y / (12.0 * size * (y + size))
            }
            Kernel::NegativeBinomial { size, .. } => {
                ln_gamma(y + size) - ln_gamma(size) - y * size.ln()
            }
            Kernel::Normal { sd } => -sd.ln(),
            _ => 0.0,
        };
        Self { kernel, y, constant: constant + more }
    }

    pub(in crate::latent) fn is_quadratic(&self) -> bool {
        matches!(self.kernel, Kernel::Normal { .. })
    }

    /// The log-likelihood and its first two derivatives.
    #[inline]
    pub(in crate::latent) fn at(&self, eta: f64) -> [f64; 3] {
        let y = self.y;
        let [value, slope, second_derivative] = match self.kernel {
            Kernel::Poisson { expected } => {
                let mean = expected * eta.exp();
                [y * eta - mean, y - mean, -mean]
            }
            Kernel::NegativeBinomial { expected, size } => {
                let odds = expected * eta.exp() / size;
                let shrunk_mean = (y + size) * odds / (1.0 + odds);
                [y * eta - (y + size) * odds.ln_1p(), y - shrunk_mean, -shrunk_mean / (1.0 + odds)]
            }
            Kernel::Logit { trials } => {
                let odds = (-eta.abs()).exp();
                let chance = if eta > 0.0 { 1.0 } else { odds } / (1.0 + odds);
                let value = y * eta - trials * (eta.max(0.0) + odds.ln_1p());
                [value, y - trials * chance, -trials * odds / (1.0 + odds).powi(2)]
            }
            Kernel::Probit { trials } => {
                let side = |count: f64, z: f64| match count > 0.0 {
                    true => log_normal_cdf(z).map(|part| count * part),
                    false => [0.0; 3],
                };
                let (up, down) = (side(y, eta), side(trials - y, -eta));
                [up[0] + down[0], up[1] - down[1], up[2] + down[2]]
            }
            Kernel::Normal { sd } => {
                [-0.5 * ((y - eta) / sd).powi(2), (y - eta) / (sd * sd), -sd.powi(-2)]
            }
            Kernel::Censored { sd } => {
                let [value, slope, second_derivative] = log_normal_cdf(-eta / sd);
                [value, -slope / sd, second_derivative / (sd * sd)]
            }
        };
        [self.constant + value, slope, second_derivative]
    }

    /// The linear predictor that this response alone suggests, and its rough standard error.
    pub(in crate::latent) fn guess(&self) -> [f64; 2] {
        let y = self.y + 0.5;
        match self.kernel {
            Kernel::Poisson { expected } => [(y / expected).ln(), y.recip().sqrt()],
            Kernel::NegativeBinomial { expected, size } => {
                [(y / expected).ln(), (y.recip() + size.recip()).sqrt()]
            }
            Kernel::Logit { trials } => {
                let rest = trials + 1.0 - y;
                [(y / rest).ln(), (y.recip() + rest.recip()).sqrt()]
            }
            Kernel::Probit { trials } => {
                let (share, z) = (y / (trials + 1.0), normal_quantile(y / (trials + 1.0)));
                [z, (TAU * share * (1.0 - share) / (trials + 1.0)).sqrt() * (0.5 * z * z).exp()]
            }
            Kernel::Normal { sd } | Kernel::Censored { sd } => [self.y, sd],
        }
    }

    /// The probability of a smaller response, and half that of this one, if the predictor has this normal
    /// distribution. `chance` is the probability of this response.
    pub(in crate::latent) fn rank(&self, [mean, variance]: [f64; 2], chance: f64) -> f64 {
        let [centre, width] = self.guess();
        let step_like = normal_cdf((centre - mean) / (variance + width * width).sqrt());
        match self.kernel {
            Kernel::Normal { .. } => return step_like,
            _ if self.y == 0.0 => return chance / 2.0,
            Kernel::Logit { trials } | Kernel::Probit { trials } if self.y == trials => {
                return 1.0 - chance / 2.0;
            }
            _ => {}
        }
        // The error of a normal step is negligible outside the predictor's spread, and outside the width of the step.
        let sd = variance.sqrt();
        let [low, high] = [(-5.0, -10.0), (5.0, 10.0)]
            .map(|(sds, widths)| (sds, (centre + widths * width - mean) / sd));
        let (low, high, step) =
            (low.1.max(low.0), high.1.min(high.0), (0.8 * width.min(1.0) / sd).min(1.0));
        let missed = |z: f64| {
            let eta = mean + sd * z;
            (self.below(eta) - normal_cdf((centre - eta) / width)) * (-0.5 * z * z).exp()
        };
        let nodes = (0..400).map(|k| low + f64::from(k) * step).take_while(|&z| z <= high);
        (step_like + nodes.map(missed).sum::<f64>() * step / TAU.sqrt() + chance / 2.0)
            .clamp(0.0, 1.0)
    }

    /// The probability of a smaller count than this one, which is positive.
    fn below(&self, eta: f64) -> f64 {
        let y = self.y;
        match self.kernel {
            Kernel::NegativeBinomial { expected, size } if size < 1e7 => {
                beta_cdf(size / (size + expected * eta.exp()), size, y)
            }
            Kernel::Poisson { expected } | Kernel::NegativeBinomial { expected, .. } => {
                chi_square_tails(2.0 * expected * eta.exp(), 2.0 * y)[1]
            }
            Kernel::Logit { trials } => beta_cdf(logistic(-eta), trials - y + 1.0, y),
            Kernel::Probit { trials } => beta_cdf(normal_cdf(-eta), trials - y + 1.0, y),
            Kernel::Normal { sd } | Kernel::Censored { sd } => normal_cdf((y - eta) / sd),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn derivatives_match_differences_far_into_the_tails() {
        let kernels = [
            Kernel::Poisson { expected: 1e-8 },
            Kernel::NegativeBinomial { expected: 2.0, size: 3.0 },
            Kernel::Logit { trials: 7.0 },
            Kernel::Probit { trials: 7.0 },
            Kernel::Normal { sd: 0.7 },
            Kernel::Censored { sd: 0.5 },
        ];
        for term in kernels.map(|kernel| Term::new(kernel, 3.0, 0.0)) {
            // At 10 and ±20 the differences straddle the change of method.
            for eta in [-45.0, -20.0, -1.0, 0.3, 10.0, 20.0] {
                let [left, middle, right] = [-1e-5, 0.0, 1e-5].map(|step| term.at(eta + step));
                for order in 0..2 {
                    let error = (right[order] - left[order]) / 2e-5 - middle[order + 1];
                    assert!(error.abs() < 1e-6 * (1.0 + middle[order + 1].abs()), "{eta}: {error}");
                }
            }
        }
    }

    #[test]
    fn the_negative_binomial_constant_is_continuous_where_its_formula_changes() {
        let at =
            |size| Term::new(Kernel::NegativeBinomial { expected: 2.0, size }, 40.0, 0.0).constant;
        assert!((at(1e3) - at(1e3 + 1e-9)).abs() < 1e-10);
    }
}
