//! `spatial pp envelope`.

use clap::{Args, ValueEnum};
use serde_json::{Map, Value};
use spatial_plot::Figure;
use spatial_pp::{
    Csr, EnvelopeKind, EnvelopeRule, EnvelopeTest, NullModel, Poisson, SummaryEnvelope,
};

use super::function::FunctionOptions;
use super::pattern::{NamedPattern, PatternOptions};
use super::summary::{chart, csv};
use crate::context::Context;
use crate::failure::Failure;
use crate::options::{self, Side};
use crate::report::{Report, fields};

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
enum Null {
    /// As many uniform points as the data have, which makes the test exact
    Csr,
    /// A Poisson number of uniform points, at the data's intensity
    Poisson,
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
    /// The curve from which mad and dclf measure deviations
    #[arg(long, default_value = "theoretical")]
    reference: Reference,
    /// What to simulate [default: csr, or with --inhom independent points from the smoothed intensity]
    #[arg(long)]
    null: Option<Null>,
    /// The significance level
    #[arg(long, default_value_t = 0.05, value_parser = options::probability)]
    level: f64,
    /// The side of the envelope to test
    #[arg(long, default_value = "two-sided")]
    alternative: Side,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&["csv"])?;
        self.function.check()?;
        if self.function.has_given_intensity() {
            return Err(Failure::usage(
                "an envelope estimates the intensity again in each simulation; use --inhom, not --intensity",
            ));
        }
        let data = self.pattern.load(context)?;
        let summary = self.function.summary(&data, context)?;
        let null: Box<dyn NullModel> = match (self.null, self.function.smoother()) {
            (None, Some(smoother)) => {
                Box::new(smoother.monitor(&context.monitor).fit(&data.pattern)?)
            }
            (None | Some(Null::Csr), _) => Box::new(Csr::new()),
            (Some(Null::Poisson), _) => Box::new(Poisson::new(data.pattern.intensity())),
        };
        let rule = EnvelopeRule::new(match self.test {
            Test::Rank => EnvelopeKind::Rank,
            Test::Mad => EnvelopeKind::MaximumDeviation,
            Test::Dclf => EnvelopeKind::IntegratedDeviation,
            Test::Pointwise => EnvelopeKind::Pointwise,
        });
        let test = EnvelopeTest::new(self.nsim)
            .rule(rule.level(self.level).alternative(self.alternative.into()))
            .against_theory(matches!(self.reference, Reference::Theoretical))
            .seed(context.seed())
            .monitor(&context.monitor)
            .run(&data.pattern, &*summary, &*null)?;
        context.warn(test.warnings());
        context.deliver(&Tested { data, test })
    }
}

struct Tested {
    data: NamedPattern,
    test: SummaryEnvelope,
}

impl Report for Tested {
    fn text(&self) -> String {
        format!("{}\n{}", self.data.pattern, self.test)
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        fields(self.data.json(), &self.test)
    }

    fn file(&self, format: &str) -> Result<Option<String>, Failure> {
        (format == "csv").then(|| csv(self.test.observed(), Some(self.test.envelope()))).transpose()
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let chart = chart(self.test.observed(), Some(self.test.envelope()), context);
        Ok(Figure::from(self.data.map(context)).beside(chart))
    }
}
