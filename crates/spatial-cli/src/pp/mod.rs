//! `spatial pp`.

mod analysis;
mod curves;
mod density;
mod diagnose;
mod envelope;
mod estimator;
mod fit;
mod function;
mod given;
mod modify;
mod null;
mod pattern;
mod predict;
mod process;
mod risk;
mod simulate;
mod smoothing;
mod summary;
mod surfaces;
mod tabulated;
mod test;
mod trend;
mod window;

use clap::{Args, Subcommand};

use self::pattern::{Data, Marks, PatternOptions};
use crate::context::Context;
use crate::failure::Failure;
use crate::output::Kind;
use crate::page;

#[derive(Subcommand)]
pub(crate) enum Command {
    Report(ReportOptions),
    Summary(summary::Options),
    Envelope(envelope::Options),
    Density(density::Options),
    Risk(risk::Options),
    Test(test::Options),
    Fit(Box<fit::Options>),
    Diagnose(diagnose::Options),
    Predict(predict::Options),
    Simulate(simulate::Options),
    Modify(modify::Options),
}

impl Command {
    pub(crate) fn run(self, context: &mut Context) -> Result<(), Failure> {
        match self {
            Self::Report(options) => options.run(context),
            Self::Summary(options) => options.run(context),
            Self::Envelope(options) => options.run(context),
            Self::Density(options) => options.run(context),
            Self::Risk(options) => options.run(context),
            Self::Test(options) => options.run(context),
            Self::Fit(options) => options.run(context),
            Self::Diagnose(options) => options.run(context),
            Self::Predict(options) => options.run(context),
            Self::Simulate(options) => options.run(context),
            Self::Modify(options) => options.run(context),
        }
    }
}

/// Run the standard analysis, and tell its findings on one page
///
/// It maps the points and their intensity, tests for clustering or regularity, and with --marks tests those too. -o
/// writes the page as .html, or the findings as .json.
#[derive(Args)]
#[command(mut_arg("by", |by| by.hide(true)), after_help = "Example:
  spatial pp report datasets/redwood.csv --window 0,1,-1,0 -o redwood.html")]
pub(crate) struct ReportOptions {
    #[command(flatten)]
    pattern: PatternOptions,
}

impl ReportOptions {
    fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Html])?;
        let marks = self.pattern.marks.as_deref().filter(|_| self.pattern.only.is_none());
        let data = match marks {
            Some(_) => self.load_marked(context)?,
            None => self.pattern.load(Marks::Unused, context)?,
        };
        let pattern = data.only_pattern()?;
        context.warn(pattern.warnings());
        let map = data.captions.map("The points", pattern, context);
        page::pp::report(pattern, map.into(), marks, context)
    }

    /// Takes the marks as measurements if they look like them, and otherwise as types.
    fn load_marked(&self, context: &mut Context) -> Result<Data, Failure> {
        let numeric = self.pattern.load(Marks::Numbers, context);
        if let Ok(data) = &numeric
            && data.only_pattern()?.marks().is_some_and(page::pp::are_measurements)
        {
            return numeric;
        }
        let typed = self.pattern.load(Marks::Types, context)?;
        // A stray word among measurements is the fault to name.
        typed.refuse_measurements().map_err(|failure| numeric.err().unwrap_or(failure))?;
        Ok(typed)
    }
}
