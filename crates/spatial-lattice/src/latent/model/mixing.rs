//! The penalised-complexity prior of BYM2's mixing φ.
//!
//! The distance from independence is `d(φ)² = Σ φ(γ - 1) - log(1 + φ(γ - 1))`, over the eigenvalues γ of the scaled
//! field's covariance. The constant directions, where γ = 0, are left out: the intercept absorbs them, and with them
//! much of the prior would lie indistinguishably near φ = 1. So `d(1)` is finite, and `d` has a truncated exponential
//! distribution. Sparse determinants give `d` at a few knots, and a spline the rest.

use spatial_core::internal::{check, parallel};
use spatial_linalg::internal::Factors;

use super::structure::{Kind, Structure};
use super::term::logistic;
use crate::Error;
use crate::latent::spline::Spline;

const FIRST_KNOT: f64 = -9.0;
const KNOTS: usize = 10;
const STEP: f64 = 2.0;

pub(super) struct PenalisedMixing {
    /// `logit(d / d(1))` against `logit φ`, which is straight at both ends.
    distance: Spline,
    rate: f64,
}

/// The distribution function of the exponential on (0, 1), whose rate may be negative.
fn truncated(rate: f64, x: f64) -> f64 {
    (-rate * x).exp_m1() / (-rate).exp_m1()
}

impl PenalisedMixing {
    /// Finds the prior under which φ is below `threshold` with probability `chance`.
    pub(super) fn new(structure: &Structure, [threshold, chance]: [f64; 2]) -> Result<Self, Error> {
        let Kind::Intrinsic { log_determinant, trace } = structure.kind else {
            return Err(
                check::invalid("mixing prior", "beta or uniform for this effect", "pc").into()
            );
        };
        check::that(threshold < 1.0, "mixing prior's threshold", "below 1", threshold)?;
        let (precision, floating) = (structure.precision(0.0), structure.groups.len() as f64);
        let slope = trace - (precision.order() as f64 - floating);
        let knot = |k: usize| {
            let share = logistic(FIRST_KNOT + STEP * k as f64);
            let mixed =
                precision.map(|[i, j], value| (1.0 - share) * value + share * f64::from(i == j));
            let whole = Factors::new(&structure.analysis, &mixed, true)?.log_determinant();
            let squared = share * slope - (whole - floating * share.ln() - log_determinant);
            let part = (squared / (slope + log_determinant)).sqrt();
            Ok((part / (1.0 - part)).ln())
        };
        let knots = parallel::each(0..KNOTS).try_map::<_, Error>(knot)?;
        let distance = Spline::new(FIRST_KNOT, STEP, knots);
        let reach = logistic(distance.at((threshold / (1.0 - threshold)).ln())[0]);
        let bisect = |[low, high]: [f64; 2], _| match low.midpoint(high) {
            middle if truncated(middle, reach) > chance => [low, middle],
            middle => [middle, high],
        };
        let rate = (0..60).fold([-700.0, 1e6], bisect)[0];
        let is_met = (truncated(rate, reach) - chance).abs() < 1e-6;
        check::that(
            is_met,
            "mixing prior",
            "less extreme",
            format_args!("pc:{threshold},{chance}"),
        )?;
        Ok(Self { distance, rate })
    }

    /// The density of `logit φ`.
    pub(super) fn log_density(&self, point: f64) -> f64 {
        let [logit, slope] = self.distance.at(point);
        let constant = self.rate / -(-self.rate).exp_m1();
        (constant * slope * logistic(logit) * logistic(-logit)).ln() - self.rate * logistic(logit)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::{Effect, Graph, Style, Weights};

    #[test]
    fn the_prior_on_a_ring_matches_its_eigenvalues() -> Result<(), Box<dyn std::error::Error>> {
        let ring = Graph::from_neighbours((0..40).map(|k| [(k + 1) % 40, (k + 39) % 40]))?;
        let structure =
            Structure::new(Effect::Bym2, &Weights::new(ring, Style::Row))?.ok_or("none")?;
        let prior = PenalisedMixing::new(&structure, [0.5, 0.8])?;
        let raw = Vec::from_iter((1..40).map(|k| 0.5 / (1.0 - (TAU * f64::from(k) / 40.0).cos())));
        let excess = Vec::from_iter(
            raw.iter().map(|eigenvalue| 40.0 * eigenvalue / raw.iter().sum::<f64>() - 1.0),
        );
        let distance =
            |share: f64| excess.iter().map(|x| share * x - (share * x).ln_1p()).sum::<f64>().sqrt();
        let below = |end: f64| {
            (0..4000)
                .map(|k| prior.log_density(end - (f64::from(k) + 0.5) / 100.0).exp())
                .sum::<f64>()
                / 100.0
        };
        assert!((below(0.0) - 0.8).abs() < 1e-5);
        for point in [-6.0, -2.0, 2.0, 4.0, 12.0] {
            let exact = truncated(prior.rate, distance(logistic(point)) / distance(1.0));
            // These points lie midway between knots, where the spline errs most.
            assert!((below(point) - exact).abs() < 2e-3, "{point}: {} and {exact}", below(point));
        }
        Ok(())
    }
}
