//! Turns statistics of an arrangement of values into p-values, by permutation or by the normal approximation.

use spatial_core::internal::check;
use spatial_core::maths::{ln_gamma, normal_cdf};
use spatial_core::{Monitor, Seed, Stream};
use spatial_mcmc::{Alternative, MonteCarlo};

use crate::{Assumption, AutocorrelationTest, Error};

/// The limit on exhaustive enumeration. It admits eleven distinct values, which have 40 million arrangements.
const MOST_ARRANGEMENTS: f64 = 5e7;

#[derive(Clone, Debug, Default)]
pub(super) struct Sampling {
    pub(super) alternative: Alternative,
    pub(super) permutations: usize,
    pub(super) is_exhaustive: bool,
    pub(super) seed: Seed,
    pub(super) monitor: Monitor,
}

/// The setters of a builder's `sampling`.
macro_rules! sampling_setters {
    ($side:literal) => {
        /// Sets the side.
        #[doc = $side]
        pub fn alternative(mut self, alternative: crate::Alternative) -> Self {
            self.sampling.alternative = alternative;
            self
        }

        /// Takes the p-value from this many random permutations of the values. The default, 0, takes it from the
        /// normal approximation.
        pub fn permutations(mut self, permutations: usize) -> Self {
            (self.sampling.permutations, self.sampling.is_exhaustive) = (permutations, false);
            self
        }

        /// Takes the exact p-value from every distinct arrangement of the values. More than 50 million are refused,
        /// which allows 11 different values, or 28 areas in two classes.
        pub fn all_permutations(mut self) -> Self {
            self.sampling.is_exhaustive = true;
            self
        }

        /// Sets the seed of the permutations. The default is [`Seed::default`](crate::Seed::default).
        pub fn seed(mut self, seed: impl Into<crate::Seed>) -> Self {
            self.sampling.seed = seed.into();
            self
        }

        /// Reports progress to `monitor`, and stops if it is cancelled.
        pub fn monitor(mut self, monitor: &crate::Monitor) -> Self {
            self.sampling.monitor = monitor.clone();
            self
        }
    };
}
pub(super) use sampling_setters;

/// A statistic's moments under the null hypothesis.
pub(super) struct Null {
    pub(super) name: String,
    pub(super) expected: f64,
    pub(super) variance: f64,
    /// Whether small values count as greater.
    pub(super) is_reversed: bool,
}

/// How often a statistic was at most, and at least, the observed one.
struct Tally {
    /// The observed value, widened by rounding so that ties count.
    limits: [f64; 2],
    counts: [usize; 2],
}

impl Tally {
    fn add(&mut self, value: f64) {
        self.counts[0] += usize::from(value <= self.limits[1]);
        self.counts[1] += usize::from(value >= self.limits[0]);
    }
}

impl Sampling {
    /// Tests `values` against each of `nulls`. `measure` writes one statistic for each of them.
    pub(super) fn test(
        &self,
        values: &[f64],
        nulls: Vec<Null>,
        measure: impl Fn(&[f64], &mut [f64]) + Sync,
    ) -> Result<Vec<AutocorrelationTest>, Error> {
        let mut observed = vec![0.0; nulls.len()];
        measure(values, &mut observed);
        let tally = |(value, null): (&f64, &Null)| {
            let slack = 1e-10 * null.variance.sqrt() + 1e-13 * value.abs();
            Tally { limits: [value - slack, value + slack], counts: [0; 2] }
        };
        let mut tallies = Vec::from_iter(observed.iter().zip(&nulls).map(tally));
        let permutations = match (self.is_exhaustive, self.permutations) {
            (true, _) => Some(self.enumerate(values, &mut tallies, measure)?),
            (false, 0) => None,
            (false, _) => Some(self.shuffle(values, &mut tallies, measure)?),
        };
        let outcome = |((null, statistic), tally): ((Null, f64), Tally)| {
            let sign = if null.is_reversed { -1.0 } else { 1.0 };
            let z_score = if null.variance > 0.0 {
                sign * (statistic - null.expected) / null.variance.sqrt()
            } else {
                0.0
            };
            let analytic_p_value = if null.variance > 0.0 {
                self.alternative.p_value(normal_cdf(z_score), normal_cdf(-z_score))
            } else {
                1.0
            };
            // Random permutations do not include the observed one.
            let observed_count = usize::from(!self.is_exhaustive);
            let p_value = permutations.map_or(analytic_p_value, |total| {
                let share = |side: bool| {
                    (tally.counts[usize::from(side != null.is_reversed)] + observed_count) as f64
                        / (total + observed_count) as f64
                };
                self.alternative.p_value(share(false), share(true))
            });
            AutocorrelationTest {
                name: null.name,
                statistic,
                expected: null.expected,
                variance: null.variance,
                z_score,
                p_value,
                analytic_p_value,
                alternative: self.alternative,
                assumption: Assumption::Randomisation,
                permutations,
                exhaustive: self.is_exhaustive,
                seed: permutations.filter(|_| !self.is_exhaustive).map(|_| self.seed),
                areas_used: values.len(),
                warnings: Vec::new(),
            }
        };
        Ok(nulls.into_iter().zip(observed).zip(tallies).map(outcome).collect())
    }

    fn shuffle(
        &self,
        values: &[f64],
        tallies: &mut [Tally],
        measure: impl Fn(&[f64], &mut [f64]) + Sync,
    ) -> Result<usize, Error> {
        let permute = |shuffled: &mut Vec<f64>, stream: &mut Stream, statistics: &mut [f64]| {
            values.clone_into(shuffled);
            stream.shuffle(shuffled);
            measure(shuffled, statistics);
            Ok::<(), Error>(())
        };
        let driver = MonteCarlo::new(self.permutations).seed(self.seed).monitor(&self.monitor);
        let replicates = driver.run_with(tallies.len(), Vec::new, permute)?;
        for (tally, column) in tallies.iter_mut().zip(replicates.values().columns()) {
            column.for_each(|&value| tally.add(value));
        }
        Ok(self.permutations)
    }

    fn enumerate(
        &self,
        values: &[f64],
        tallies: &mut [Tally],
        measure: impl Fn(&[f64], &mut [f64]),
    ) -> Result<usize, Error> {
        const STRIDE: usize = 1 << 14;
        let (mut arranged, mut statistics) = (values.to_vec(), vec![0.0; tallies.len()]);
        arranged.sort_by(f64::total_cmp);
        let orders = |count: usize| ln_gamma(count as f64 + 1.0);
        let log_count = orders(values.len())
            - arranged.chunk_by(|a, b| a == b).map(|ties| orders(ties.len())).sum::<f64>();
        let found = format_args!("about 1e{:.0}; use random permutations", log_count / 10f64.ln());
        check::that(
            log_count <= MOST_ARRANGEMENTS.ln(),
            "arrangements",
            "at most 50 million to list them all",
            found,
        )?;
        let (task, mut done) =
            (self.monitor.task("arrangements", log_count.exp().round() as usize), 0);
        loop {
            measure(&arranged, &mut statistics);
            tallies.iter_mut().zip(&statistics).for_each(|(tally, &value)| tally.add(value));
            done += 1;
            if done % STRIDE == 0 {
                task.advance(STRIDE)?;
            }
            // This steps to the next arrangement in dictionary order.
            let Some(rise) = arranged.array_windows().rposition(|[a, b]| a < b) else {
                return Ok(done);
            };
            arranged[rise + 1..].reverse();
            let next =
                rise + 1 + arranged[rise + 1..].partition_point(|&value| value <= arranged[rise]);
            arranged.swap(rise, next);
        }
    }
}
