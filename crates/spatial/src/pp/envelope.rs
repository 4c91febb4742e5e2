//! Monte Carlo tests of a summary function.

use spatial_mcmc::Alternative;
use spatial_pp::{EnvelopeKind, EnvelopeRule, EnvelopeTest, SummaryEnvelope};

use super::enveloped::Enveloped;
use super::estimator::Estimator;
use super::function::{FunctionSettings, function_shortcuts};
use super::null::NullHypothesis;
use super::per_pattern::{PerPattern, per_pattern_result};
use super::points::{Points, point_shortcuts};
use crate::data::Data;
use crate::error::Error;
use crate::output::Kind;
use crate::run::{Context, Environment, analysis};
use crate::saved::ModelSource;
use crate::settings::check;
use crate::settings::choice::choice;

const KINDS: &[Kind] = &[Kind::Table];

choice! {
    impl EnvelopeKind {
        /// The global rank envelope, which tests all distances at once.
        Rank = "rank",
        /// The maximum absolute deviation, with its simultaneous envelope.
        MaximumDeviation = "mad" | "simultaneous",
        /// The integrated squared deviation.
        IntegratedDeviation = "dclf",
        /// A band at each distance, without a p-value.
        Pointwise = "pointwise",
    }
}

choice! {
    /// The curve from which deviations are measured: the theoretical one, or the simulations' mean.
    pub enum Reference {
        Theoretical = "theoretical",
        Mean = "mean",
    }
}

analysis! {
    /// Tests a pattern by comparing a summary function with simulations.
    #[doc(alias = "global_envelope_test", alias = "mad.test", alias = "dclf.test", alias = "k_test")]
    pub struct Envelope {
        /// Sets the summary function and how it is estimated. This replaces any earlier function and distances.
        function: FunctionSettings,
        /// Sets the number of simulations. The default is 999.
        nsim: usize = 999,
        /// Sets the kind of envelope. The default is the global rank envelope.
        #[serde(with = "crate::settings::choice")]
        test: EnvelopeKind = EnvelopeKind::Rank,
        /// Sets the curve from which deviations are measured. The default is the theoretical one for uniform or
        /// smoothed points, and otherwise the mean.
        reference: Option<Reference>,
        /// Sets what to simulate: a [`Null`](super::Null), or a fit or saved model, whose window serves unless another
        /// is set. The default is shuffled labels for numeric marks, independent points from the smoothed intensity
        /// with `inhom`, and otherwise complete randomness.
        null: Option<ModelSource>,
        /// Sets the longest shift of [`Null::Shift`](super::Null::Shift). By default any is allowed.
        max_shift: Option<f64>,
        /// Sets the significance level. The default is 0.05.
        significance: f64 = 0.05,
        /// Sets the side of the envelope to test. The default is both.
        #[serde(with = "crate::settings::choice")]
        alternative: Alternative = Alternative::TwoSided,
        /// Sets how the rows become patterns. This replaces any earlier window, marks and coordinates.
        points: Points,
    }
    fn new();
    fn run(data) -> EnvelopeResult = "pp envelope";
}

point_shortcuts!(Envelope);
function_shortcuts!(Envelope);

per_pattern_result! {
    /// What an [`Envelope`] found. It is written as `.csv` or `.json`.
    pub struct EnvelopeResult;
}

impl EnvelopeResult {
    /// The observed curve, its envelope and the p-value.
    ///
    /// # Errors
    /// Fails if there are many patterns.
    pub fn test(&self) -> Result<&SummaryEnvelope, Error> {
        Ok(&self.results.only::<Enveloped>()?.test)
    }
}

impl Envelope {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<EnvelopeResult, Error> {
        self.function.check_values(&self.points)?;
        check::count("nsim", [self.nsim])?;
        check::probability("significance", [self.significance])?;
        context.expect_output(KINDS)?;
        let null = NullHypothesis::read(self.null.as_ref(), self.max_shift, &mut context)?;
        let marks = self.function.marks();
        self.function.check_curve()?;
        null.check(&self.function, marks)?;
        let data = self.points.load(data, marks, null.window(), &mut context)?;
        let estimator = Estimator::new(&self.function, &data, &mut context)?;
        let rule = EnvelopeRule::new(self.test);
        let against_mean = self
            .reference
            .map_or(null.keeps_pattern(marks), |chosen| matches!(chosen, Reference::Mean));
        let test = EnvelopeTest::new(self.nsim)
            .rule(rule.significance(self.significance).alternative(self.alternative))
            .against_theory(!against_mean)
            .seed(context.seed());
        null.advise(&self.function, &mut context);
        let results = PerPattern::run(data, KINDS, &mut context, |pattern, monitor| {
            let null = null.model(&self.function, pattern, monitor)?;
            Ok(Enveloped {
                test: test.clone().monitor(monitor).run(pattern, &estimator, &*null)?,
                against_mean,
            })
        })?;
        Ok(EnvelopeResult { results, context })
    }
}
