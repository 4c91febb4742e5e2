use std::ops::Range;

use spatial_core::internal::check;
use spatial_core::{Monitor, Seed, Stream};
use spatial_mcmc::{EnvelopeRule, MonteCarlo, Replicates};

use super::null::until_enough_points;
use crate::{Error, NullModel, PointPattern, Summary, SummaryEnvelope, SummaryFunction};

/// Compares a pattern's summary function with those of patterns simulated under a null model.
///
/// The default is the two-sided global rank envelope of 999 simulations at level 0.05. A simulated
/// pattern with too few points for the summary is drawn again, since the data had enough.
///
/// ```
/// use spatial_pp::{Binomial, Csr, EnvelopeTest, KFunction, Seed, Window};
///
/// let pattern = Binomial::new(50).simulate(&Window::unit_square(), &mut Seed::new(9).stream(0))?;
/// let (test, k, null) = (EnvelopeTest::new(39), KFunction::default(), Csr::new());
/// let at_once = test.run(&pattern, &k, &null)?;
///
/// // The same in two parts, as two machines might compute it.
/// let early = test.simulate(&pattern, &k, &null, 0..20)?;
/// let late = test.simulate(&pattern, &k, &null, 20..39)?;
/// let in_parts = test.assess(&pattern, &k, &null, &early.merge(late)?)?;
/// assert_eq!(in_parts.envelope().upper(), at_once.envelope().upper());
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("envelope", "mad.test", "dclf.test"))]
pub struct EnvelopeTest {
    simulations: usize,
    rule: EnvelopeRule,
    against_theory: bool,
    seed: Seed,
    monitor: Monitor,
}

impl Default for EnvelopeTest {
    fn default() -> Self {
        Self::new(999)
    }
}

impl EnvelopeTest {
    /// Prepares a test with this many simulations.
    pub fn new(simulations: usize) -> Self {
        Self {
            simulations,
            rule: EnvelopeRule::default(),
            against_theory: false,
            seed: Seed::default(),
            monitor: Monitor::new(),
        }
    }

    /// Sets the kind of envelope, its level and its side.
    pub fn rule(self, rule: EnvelopeRule) -> Self {
        Self { rule, ..self }
    }

    /// Makes a deviation test measure from the theoretical curve, not from the mean one. The test stays
    /// exact, but loses power unless that curve is the null model's.
    pub fn against_theory(self, against_theory: bool) -> Self {
        Self { against_theory, ..self }
    }

    /// Sets the seed. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Runs the test.
    ///
    /// # Errors
    /// Fails if the settings are invalid, or the summary or the null model fails.
    pub fn run(
        &self,
        pattern: &PointPattern,
        summary: &dyn Summary,
        null: &dyn NullModel,
    ) -> Result<SummaryEnvelope, Error> {
        self.rule.check()?;
        let observed = self.observe(pattern, summary)?;
        let replicates = self.simulate(pattern, summary, null, 0..self.simulations)?;
        self.compare(observed, null, &replicates)
    }

    /// Computes some of the simulated curves, to be merged and passed to [`EnvelopeTest::assess`].
    ///
    /// # Errors
    /// Fails as [`EnvelopeTest::run`] does.
    pub fn simulate(
        &self,
        pattern: &PointPattern,
        summary: &dyn Summary,
        null: &dyn NullModel,
        replicates: Range<usize>,
    ) -> Result<Replicates, Error> {
        let (radii, silent) = (summary.radii(pattern)?, self.monitor.silent());
        let simulate = |stream: &mut Stream, curve: &mut [f64]| {
            let function = until_enough_points(|| {
                summary.evaluate(&null.draw(pattern, stream)?, &radii, &silent)
            })?;
            check::length("values", function.values().len(), curve.len())?;
            curve.iter_mut().zip(function.values()).for_each(|(slot, &value)| *slot = value);
            Ok(())
        };
        MonteCarlo::range(replicates)
            .seed(self.seed)
            .monitor(&self.monitor)
            .run(radii.len(), simulate)
    }

    /// Finishes the test with curves from [`EnvelopeTest::simulate`].
    ///
    /// # Errors
    /// Also fails unless `replicates` are all those of this test, under its seed.
    pub fn assess(
        &self,
        pattern: &PointPattern,
        summary: &dyn Summary,
        null: &dyn NullModel,
        replicates: &Replicates,
    ) -> Result<SummaryEnvelope, Error> {
        check::that(
            (replicates.range(), replicates.seed()) == (0..self.simulations, self.seed),
            "replicates",
            format_args!("0..{} of seed {}", self.simulations, self.seed),
            format_args!("{:?} of seed {}", replicates.range(), replicates.seed()),
        )?;
        self.compare(self.observe(pattern, summary)?, null, replicates)
    }

    fn observe(
        &self,
        pattern: &PointPattern,
        summary: &dyn Summary,
    ) -> Result<SummaryFunction, Error> {
        summary.evaluate(pattern, &summary.radii(pattern)?, &self.monitor)
    }

    fn compare(
        &self,
        observed: SummaryFunction,
        null: &dyn NullModel,
        replicates: &Replicates,
    ) -> Result<SummaryEnvelope, Error> {
        let mut rule = self.rule.clone().arguments(observed.radii().to_vec());
        if self.against_theory {
            let unknown =
                || check::invalid("summary", "one with a theoretical curve", observed.name());
            rule = rule.reference(observed.theoretical().ok_or_else(unknown)?.to_vec());
        }
        let envelope = rule.apply(observed.values(), replicates)?;
        Ok(SummaryEnvelope::new(observed, envelope, null.description()))
    }
}
