//! The likelihood of a thinned Strauss process along the curve of parameters that keep its intensity at α.
//!
//! It is a ratio of normalising constants: that of the whole process given the points that were kept, over that of the whole
//! process alone. Parameters are (log β, log γ), for the statistics (points, unordered close pairs).

use std::f64::consts::PI;

use ndarray::{Array1, Array2, array};
use spatial_core::internal::parallel;
use spatial_core::{Monitor, Seed};
use spatial_geom::Raster;
use spatial_mcmc::ImportanceSample;

use crate::gibbs::{Cells, Chain, Frame, Rule, Space};
use crate::{Error, Interaction, PointPattern};

/// The efficiency at the edge of a trust region, and that at which a maximum is accepted.
const TRUST_EFFICIENCY: f64 = 0.25;
const FINAL_EFFICIENCY: f64 = 0.7;
const MOST_ROUNDS: u64 = 150;
/// The least log γ, and the most by which log β may exceed log α.
pub(super) const LEAST_LOG_GAMMA: f64 = -7.0;
const MOST_LOG_EXCESS: f64 = 5.0;
const BURN_IN: usize = 50;

/// The unthinned process on the extended torus.
pub(super) struct Torus<'a> {
    pub(super) frame: Frame,
    pub(super) radius: f64,
    pub(super) alpha: f64,
    pub(super) draws: usize,
    pub(super) seed: Seed,
    pub(super) monitor: &'a Monitor,
}

/// The points that were kept, and the intensity that they are taken to have.
pub(super) struct Retained<'a> {
    pub(super) pattern: &'a PointPattern,
    pub(super) intensity: &'a Raster,
}

pub(super) struct Maximum {
    pub(super) theta: [f64; 2],
    /// The log-likelihood ratio against the Poisson process.
    pub(super) log_ratio: f64,
    /// Minus the second derivative in log γ.
    pub(super) information: f64,
    pub(super) converged: bool,
}

impl Torus<'_> {
    fn sample(
        &self,
        theta: [f64; 2],
        retained: Option<&Retained<'_>>,
        round: u64,
    ) -> Result<ImportanceSample, Error> {
        let (beta, rule, coefficients) =
            (theta[0].exp(), Rule::new(&Interaction::strauss(self.radius), &[])?, [theta[1]]);
        // Given what was kept, the other points are those that the thinning removed.
        let removed = |place: [f64; 2], _| match retained
            .filter(|retained| retained.pattern.window().contains(place))
        {
            Some(retained) => {
                beta * (1.0 - retained.intensity.value_at(place).unwrap_or(0.0) / self.alpha)
                    .max(0.0)
            }
            None => beta,
        };
        let space = Space {
            frame: self.frame,
            region: None,
            kinds: 1,
            greatest: beta,
            activity: retained.is_some().then_some(&removed),
        };
        let (mut chain, mut given) = (Chain::new(space, &rule, &coefficients)?, [0.0; 2]);
        if let Some(Retained { pattern, .. }) = retained {
            let mut cells = Cells::new(&self.frame, self.radius, pattern.len() as f64)?;
            for place in pattern.canonical_order().iter().map(|&index| pattern.place(index)) {
                given = [given[0] + 1.0, given[1] + cells.count(place) as f64];
                cells.insert(place, 0);
                chain.fix(place, 0);
            }
        }
        let points = self.alpha * self.frame.area();
        let (spacing, mut stream) = (
            (beta * self.frame.area()).clamp(points, 10.0 * points).ceil() as u64,
            self.seed.stream(2 * round + u64::from(retained.is_some())),
        );
        chain.run(spacing * BURN_IN as u64, &mut stream, self.monitor)?;
        let mut statistics = Array2::zeros((self.draws, 2));
        for mut row in statistics.rows_mut() {
            chain.run(spacing, &mut stream, self.monitor)?;
            row.assign(&array![given[0] + chain.points().len() as f64, given[1] + chain.totals[0]]);
        }
        Ok(ImportanceSample::new(theta, statistics)?)
    }

    /// Finds the point of the curve at a log γ, by Newton's method on a sample of the whole process.
    fn on_curve(&self, whole: &ImportanceSample, log_gamma: f64) -> [f64; 2] {
        let mut theta = [whole.reference()[0], log_gamma];
        let (wanted, counts) =
            (self.alpha * self.frame.area(), whole.statistics().column(0).to_owned());
        for _ in 0..12 {
            let weights = whole.weights(&theta);
            let mean = weights.dot(&counts);
            let step = ((wanted - mean) / weights.dot(&(&counts - mean).pow2()).max(1e-9))
                .clamp(-0.2, 0.2);
            theta[0] += step;
            if step.abs() < 1e-7 {
                break;
            }
        }
        theta
    }

    /// The log β at which the process has the intensity α.
    pub(super) fn log_beta(&self, log_gamma: f64) -> Result<f64, Error> {
        // The search starts from the Poisson-saddlepoint approximation.
        let crowding = self.alpha * PI * self.radius.powi(2) * -log_gamma.exp_m1();
        let mut theta = [self.alpha.ln() + crowding.min(MOST_LOG_EXCESS), log_gamma];
        for round in 0..MOST_ROUNDS {
            let whole = self.sample(theta, None, round)?;
            let next = self.on_curve(&whole, log_gamma);
            if whole.efficiency(&next) >= FINAL_EFFICIENCY {
                return Ok(next[0]);
            }
            theta[0] += (next[0] - theta[0]).clamp(-0.3, 0.3);
            if theta[0] > self.alpha.ln() + MOST_LOG_EXCESS {
                break;
            }
        }
        Err(Error::TooCrowded { cause: "no beta gives that intensity under such repulsion; lower the intensity or the radius".into() })
    }

    /// Maximises the likelihood by Newton–Raphson from the Poisson process, with new samples wherever it leaves their
    /// trust region. Bridge sampling between successive samples gives the likelihood ratio.
    pub(super) fn maximise(&self, retained: &Retained<'_>, trust: f64) -> Result<Maximum, Error> {
        let (mut theta, mut log_ratio_so_far, mut round) = ([self.alpha.ln(), 0.0], 0.0, 0);
        let mut earlier: Option<[ImportanceSample; 2]> = None;
        loop {
            let (whole, given) = parallel::join(
                || self.sample(theta, None, round),
                || self.sample(theta, Some(retained), round),
            );
            let (whole, given) = (whole?, given?);
            log_ratio_so_far += earlier.map_or(0.0, |[old_whole, old_given]| {
                old_given.bridge(&given) - old_whole.bridge(&whole)
            });
            let efficiency =
                |theta: &[f64; 2]| whole.efficiency(theta).min(given.efficiency(theta));
            let (centre, mut is_inside) = (theta[1], false);
            theta = self.on_curve(&whole, centre);
            for _ in 0..12 {
                let [slope, information] = derivatives(&whole, &given, &theta);
                let wanted = (theta[1]
                    + if information > 0.0 { slope / information } else { trust.copysign(slope) })
                .clamp(LEAST_LOG_GAMMA, 0.0);
                is_inside = (wanted - theta[1]).abs() < 1e-4;
                let step = wanted.clamp(centre - trust, centre + trust) - theta[1];
                let mut trials = (0..20)
                    .map(|shrinks| self.on_curve(&whole, theta[1] + step * 0.7f64.powi(shrinks)));
                let next =
                    trials.find(|next| efficiency(next) >= TRUST_EFFICIENCY).unwrap_or(theta);
                let is_cut_short = (next[1] - wanted).abs() > 1e-12;
                theta = next;
                if is_inside || is_cut_short {
                    break;
                }
            }
            round += 1;
            let converged = is_inside && efficiency(&theta) >= FINAL_EFFICIENCY;
            if converged || round == MOST_ROUNDS || theta[0] > self.alpha.ln() + MOST_LOG_EXCESS {
                let (log_ratio, information) = (
                    log_ratio_so_far + given.log_normaliser_ratio(&theta)
                        - whole.log_normaliser_ratio(&theta),
                    derivatives(&whole, &given, &theta)[1],
                );
                // The Poisson process is known exactly, and noise may have put the maximum just below it.
                let (theta, log_ratio) = if theta[1] > -1e-9 || log_ratio < 0.0 {
                    ([self.alpha.ln(), 0.0], 0.0)
                } else {
                    (theta, log_ratio)
                };
                return Ok(Maximum { theta, log_ratio, information, converged });
            }
            earlier = Some([whole, given]);
        }
    }
}

/// The slope of the log-likelihood along the curve, and minus its second derivative.
fn derivatives(whole: &ImportanceSample, given: &ImportanceSample, theta: &[f64; 2]) -> [f64; 2] {
    let (mean, covariance) = (whole.mean(theta), whole.covariance(theta));
    let (tangent, gain) =
        (array![-covariance[(0, 1)] / covariance[(0, 0)], 1.0], given.mean(theta) - &mean);
    let centred = &whole.statistics() - &mean;
    let skew: Array1<f64> = centred.dot(&tangent).pow2() * centred.column(0);
    let second_derivative = -whole.weights(theta).dot(&skew) / covariance[(0, 0)];
    [
        gain.dot(&tangent),
        tangent.dot(&(covariance - given.covariance(theta)).dot(&tangent))
            - second_derivative * gain[0],
    ]
}
