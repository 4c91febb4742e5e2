//! Tests on a single number, and Barnard's Monte Carlo test, on which the others rest.

use std::fmt;

use serde::Serialize;
use spatial_core::internal::text::{count, number};
use spatial_core::{Monitor, Seed, Stream, Warning};
use spatial_mcmc::{Alternative, MonteCarlo};

use super::null::until_enough_points;
use crate::{Error, NullModel, PointPattern, Summary};

/// Barnard's Monte Carlo test: ranks any statistic of the data among those of simulated patterns.
///
/// It is exact if the null model has no estimated parameters.
///
/// ```
/// use spatial_pp::{BarnardTest, Csr, PointPattern, Sites, Window};
///
/// let west = Sites::from_points((0..20).map(|k| [0.1, f64::from(k) / 20.0]))?;
/// let west = PointPattern::from_sites(west, Window::unit_square())?;
/// let sum_of_x = |pattern: &PointPattern| Ok(pattern.sites().x().iter().sum());
/// assert_eq!(BarnardTest::new(199).run(&west, sum_of_x, &Csr::new())?.p_value(), 0.01);
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct BarnardTest {
    pub(crate) simulations: usize,
    pub(crate) alternative: Alternative,
    pub(crate) seed: Seed,
    pub(crate) monitor: Monitor,
}

impl Default for BarnardTest {
    fn default() -> Self {
        Self::new(999)
    }
}

/// The setters of a test that holds a [`BarnardTest`] at `$($path)*`.
macro_rules! monte_carlo_setters {
    ($($path:ident).*) => {
        /// Sets the side of the statistic that counts as extreme. The default is both.
        pub fn alternative(mut self, alternative: spatial_mcmc::Alternative) -> Self {
            self$(.$path)*.alternative = alternative;
            self
        }

        /// Sets the seed. The default is [`Seed::default`](crate::Seed::default).
        pub fn seed(mut self, seed: impl Into<spatial_core::Seed>) -> Self {
            self$(.$path)*.seed = seed.into();
            self
        }

        /// Reports progress to `monitor`, and stops if it is cancelled.
        pub fn monitor(mut self, monitor: &spatial_core::Monitor) -> Self {
            self$(.$path)*.monitor = monitor.clone();
            self
        }
    };
}
pub(crate) use monte_carlo_setters;

impl BarnardTest {
    /// Prepares a test with this many simulations.
    pub fn new(simulations: usize) -> Self {
        Self {
            simulations,
            alternative: Alternative::TwoSided,
            seed: Seed::default(),
            monitor: Monitor::new(),
        }
    }

    monte_carlo_setters!();

    /// Runs the test.
    ///
    /// # Errors
    /// Fails without simulations, if the statistic is ever NaN, or if it or the null model fails.
    pub fn run(
        &self,
        pattern: &PointPattern,
        statistic: impl Fn(&PointPattern) -> Result<f64, Error> + Sync,
        null: &dyn NullModel,
    ) -> Result<PatternTest, Error> {
        let observed = statistic(pattern)?;
        let simulate = |stream: &mut Stream, value: &mut [f64]| {
            until_enough_points(|| statistic(&null.draw(pattern, stream)?))
                .map(|found| value[0] = found)
        };
        let replicates = MonteCarlo::new(self.simulations)
            .seed(self.seed)
            .monitor(&self.monitor)
            .run(1, simulate)?;
        let p_value = replicates.p_value(observed, self.alternative)?;
        Ok(PatternTest {
            null: null.description(),
            simulations: Some(self.simulations),
            seed: Some(self.seed),
            is_high: Some(replicates.p_value(observed, Alternative::Greater)? < 0.5),
            ..self.approximate(pattern, observed, p_value)
        })
    }

    /// Runs the test on the value of a summary function at one distance, which must be chosen before seeing it.
    ///
    /// # Errors
    /// Fails as [`BarnardTest::run`] does.
    pub fn run_at(
        &self,
        pattern: &PointPattern,
        summary: &dyn Summary,
        r: f64,
        null: &dyn NullModel,
    ) -> Result<PatternTest, Error> {
        let (observed, silent) =
            (summary.evaluate(pattern, &[r], &self.monitor)?, self.monitor.silent());
        let value = |pattern: &PointPattern| {
            Ok(summary
                .evaluate(pattern, &[r], &silent)?
                .values()
                .first()
                .copied()
                .unwrap_or(f64::NAN))
        };
        Ok(PatternTest {
            method: format!(
                "Barnard's test of the {} at {} = {}",
                observed.title(),
                observed.argument(),
                number(r)
            ),
            meaning: observed.meaning,
            warnings: observed.warnings,
            ..self.run(pattern, value, null)?
        })
    }

    /// The result of a test of complete randomness whose p-value comes from a formula.
    pub(crate) fn approximate(
        &self,
        pattern: &PointPattern,
        statistic: f64,
        p_value: f64,
    ) -> PatternTest {
        PatternTest {
            method: "Barnard's test".into(),
            null: crate::Csr::new().description(),
            statistic,
            p_value,
            alternative: self.alternative,
            simulations: None,
            seed: None,
            degrees_of_freedom: None,
            dispersion_index: None,
            is_high: None,
            meaning: None,
            warnings: pattern.warnings().to_vec(),
        }
    }
}

/// The result of a test on a single statistic of a pattern.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct PatternTest {
    pub(crate) method: String,
    null: String,
    statistic: f64,
    p_value: f64,
    alternative: Alternative,
    simulations: Option<usize>,
    seed: Option<Seed>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) degrees_of_freedom: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) dispersion_index: Option<f64>,
    /// Whether the statistic is above its median under the null hypothesis.
    #[serde(skip)]
    pub(crate) is_high: Option<bool>,
    /// What high and low values suggest.
    #[serde(skip)]
    pub(crate) meaning: Option<[&'static str; 2]>,
    pub(crate) warnings: Vec<Warning>,
}

impl PatternTest {
    /// The observed statistic.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The p-value.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// The number of simulations, unless the p-value comes from a formula.
    pub fn simulations(&self) -> Option<usize> {
        self.simulations
    }

    /// For a quadrat test, one less than the number of quadrats.
    pub fn degrees_of_freedom(&self) -> Option<usize> {
        self.degrees_of_freedom
    }

    /// For a quadrat test, the statistic over its degrees of freedom: with equal quadrats, the variance
    /// of the counts over their mean.
    pub fn dispersion_index(&self) -> Option<f64> {
        self.dispersion_index
    }

    /// Warnings about the pattern and the approximation.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for PatternTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {}", self.method, self.alternative)?;
        if let (Some(simulations), Some(seed)) = (self.simulations, self.seed) {
            write!(f, ", {}, seed {seed}", count(simulations, "simulation"))?;
        }
        write!(f, "\nStatistic {}", number(self.statistic))?;
        if let (Some(freedom), Some(index)) = (self.degrees_of_freedom, self.dispersion_index) {
            write!(f, " on {freedom} degrees of freedom, dispersion index {}", number(index))?;
        }
        let finding = if self.p_value <= 0.05 { "departs from" } else { "is consistent with" };
        write!(
            f,
            ", p = {}\nAt the 5% level the pattern {finding} {}",
            number(self.p_value),
            self.null
        )?;
        match (self.meaning, self.is_high) {
            (Some(meaning), Some(is_high)) if self.p_value <= 0.05 => {
                write!(f, ", towards {}.", meaning[usize::from(!is_high)])
            }
            _ => f.write_str("."),
        }
    }
}
