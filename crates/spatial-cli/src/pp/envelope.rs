//! `spatial pp envelope`.

use clap::{Args, ValueEnum};
use serde_json::{Value, json};
use spatial_core::Warning;
use spatial_plot::Figure;
use spatial_pp::{EnvelopeKind, EnvelopeRule, EnvelopeTest, SummaryEnvelope};

use super::analysis::{self, Analysis, Columns};
use super::curves;
use super::estimator::Estimator;
use super::function::{Function, FunctionOptions};
use super::null::NullOptions;
use super::pattern::{Captions, PatternOptions};
use crate::context::Context;
use crate::failure::Failure;
use crate::options::{self, Side};
use crate::output::Kind;

#[derive(Clone, Copy, ValueEnum)]
enum Test {
    /// The global rank envelope, which tests all distances at once
    Rank,
    /// The maximum absolute deviation, with its simultaneous envelope
    #[value(alias = "simultaneous")]
    Mad,
    /// The integrated squared deviation
    Dclf,
    /// A band at each distance, without a p-value
    Pointwise,
}

#[derive(Clone, Copy, ValueEnum)]
enum Reference {
    Theoretical,
    Mean,
}

/// Test a pattern by comparing a summary function with simulations
///
/// -o writes .csv or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp envelope datasets/redwood.csv --window 0,1,-1,0 --fun L --plot redwood.png")]
pub(crate) struct Options {
    #[command(flatten)]
    function: FunctionOptions,
    /// The number of simulations
    #[arg(long, value_name = "N", default_value_t = 999, value_parser = options::count)]
    nsim: usize,
    /// The kind of envelope
    #[arg(long, default_value = "rank")]
    test: Test,
    /// The curve from which mad and dclf measure deviations [default: theoretical for uniform or smoothed
    /// points, and otherwise mean]
    #[arg(long)]
    reference: Option<Reference>,
    #[command(flatten)]
    null: NullOptions,
    /// The significance level
    #[arg(long, default_value_t = 0.05, value_parser = options::probability)]
    significance: f64,
    /// The side of the envelope to test
    #[arg(long, default_value = "two-sided")]
    alternative: Side,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(mut self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Table])?;
        self.null.read(&mut self.pattern, context)?;
        let marks = self.function.marks();
        check_curve(&self.function)?;
        self.null.check(&self.function, marks)?;
        let data = self.pattern.load(marks, context)?;
        let estimator = Estimator::new(&self.function, &data, context)?;
        let rule = EnvelopeRule::new(match self.test {
            Test::Rank => EnvelopeKind::Rank,
            Test::Mad => EnvelopeKind::MaximumDeviation,
            Test::Dclf => EnvelopeKind::IntegratedDeviation,
            Test::Pointwise => EnvelopeKind::Pointwise,
        });
        let against_mean = self
            .reference
            .map_or(self.null.keeps_pattern(marks), |chosen| matches!(chosen, Reference::Mean));
        let test = EnvelopeTest::new(self.nsim)
            .rule(rule.significance(self.significance).alternative(self.alternative.into()))
            .against_theory(!against_mean)
            .seed(context.seed());
        context.warn(&self.null.advice(&self.function));
        analysis::run(&data, context, |pattern, monitor| {
            let null = self.null.model(&self.function, pattern, monitor)?;
            Ok(Enveloped {
                test: test.clone().monitor(monitor).run(pattern, &estimator, &*null)?,
                against_mean,
            })
        })
    }
}

/// Checks the options of a function that is to be tested.
pub(super) fn check_curve(function: &FunctionOptions) -> Result<(), Failure> {
    if matches!(function.function(), Function::All | Function::Moment) {
        return Err(Failure::usage(
            "a test needs a single curve, so --fun all and moment go only with `pp summary`",
        ));
    }
    function.check()
}

pub(super) struct Enveloped {
    pub(super) test: SummaryEnvelope,
    pub(super) against_mean: bool,
}

impl Analysis for Enveloped {
    fn warnings(&self) -> Vec<Warning> {
        self.test.warnings().to_vec()
    }

    fn text(&self) -> String {
        self.test.to_string()
    }

    fn headline(&self) -> Vec<(&'static str, f64)> {
        let values =
            [("statistic", self.test.envelope().statistic()), ("p_value", self.test.p_value())];
        values.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }

    fn json(&self) -> Result<Value, Failure> {
        Ok(json!(self.test))
    }

    fn columns(&self) -> Columns {
        let rows = self.test.observed().radii().len();
        let verdict =
            self.headline().into_iter().map(|(name, value)| (name.into(), vec![value; rows]));
        curves::columns(self.test.observed(), Some(self.test.envelope()))
            .into_iter()
            .chain(verdict)
            .collect()
    }

    fn figure(&self, map: Figure, _: &Captions, context: &Context) -> Figure {
        map.beside(curves::envelope_chart(
            self.test.observed(),
            self.test.envelope(),
            self.against_mean,
            context,
        ))
    }
}
