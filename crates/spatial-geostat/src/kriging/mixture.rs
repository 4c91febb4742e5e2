//! A predictive distribution that is an equal mixture of normal ones.

use std::f64::consts::TAU;

use spatial_core::maths::normal_cdf;

/// The mean and the variance of each of one target's parts. There is at least one.
#[derive(Clone, Copy)]
pub(super) struct Mixture<'a>(pub(super) &'a [[f64; 2]]);

/// The mean and the variance of an equal mixture of any distributions, from theirs.
pub(super) fn pooled(parts: &[[f64; 2]]) -> [f64; 2] {
    // Means are measured from the first, so that parts which agree give its mean exactly.
    let (count, first) = (parts.len() as f64, parts[0][0]);
    if let [only] = parts {
        return *only;
    }
    let mean = first + parts.iter().map(|[part_mean, _]| part_mean - first).sum::<f64>() / count;
    [
        mean,
        parts.iter().map(|[part_mean, within]| within + (part_mean - mean).powi(2)).sum::<f64>()
            / count,
    ]
}

impl Mixture<'_> {
    fn average(self, of: impl Fn(f64, f64) -> f64) -> f64 {
        self.0.iter().map(|&[mean, variance]| of(mean, variance.sqrt())).sum::<f64>()
            / self.0.len() as f64
    }

    /// The probability of being above `x` if `side` is 1, and below it if -1.
    pub(super) fn tail(self, x: f64, side: f64) -> f64 {
        self.average(|mean, sd| match side * (mean - x) {
            gap if sd == 0.0 => f64::from(gap > 0.0),
            gap => normal_cdf(gap / sd),
        })
    }

    /// The quantile of the probability that a standard normal variable has below `z`, by Newton's method within the
    /// parts' own quantiles. It matches the smaller tail, which is the accurate one.
    pub(super) fn quantile(self, z: f64) -> f64 {
        let quantiles = self.0.iter().map(|[mean, variance]| mean + z * variance.sqrt());
        let [mut low, mut high] =
            [f64::min, f64::max].map(|pick| quantiles.clone().fold(f64::NAN, pick));
        let [mean, variance] = pooled(self.0);
        if low == high || mean.is_nan() {
            return if mean.is_nan() { mean } else { low };
        }
        let (side, wanted, sd) = (z.signum(), normal_cdf(-z.abs()), variance.sqrt());
        let mut x = (mean + z * sd).max(low).min(high);
        for _ in 0..100 {
            let shortfall = side * (self.tail(x, side) - wanted);
            *(if shortfall > 0.0 { &mut low } else { &mut high }) = x;
            let density = self.average(|mean, sd| {
                if sd == 0.0 { 0.0 } else { (-0.5 * ((x - mean) / sd).powi(2)).exp() / sd }
            });
            let (last, next) = (x, x + shortfall * TAU.sqrt() / density);
            x = if (low..=high).contains(&next) { next } else { low.midpoint(high) };
            if (x - last).abs() <= 1e-11 * sd {
                break;
            }
        }
        x
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_invert_the_tails_of_awkward_mixtures() {
        for parts in
            [[[0.0, 1.0], [0.0, 1e4]], [[-30.0, 1e-4], [5.0, 2.0]], [[1.0, 0.0], [0.0, 1.0]]]
        {
            for z in [-7.0, -1.96, -0.7, 1.5, 7.0] {
                let (mixture, side) = (Mixture(&parts), f64::signum(z));
                let found = mixture.tail(mixture.quantile(z), side);
                assert!((found / normal_cdf(-z.abs()) - 1.0).abs() < 1e-7, "{parts:?} at {z}");
            }
        }
    }
}
