//! `spatial lattice`.

mod areas;
mod correlogram;
mod field;
mod links;
mod local;
mod markov;
mod rates;
mod regress;
mod restore;
mod sheet;
mod simulate;
mod smooth;
mod source;
mod test;
mod variable;
mod weights;

use clap::{Args, Subcommand};

use crate::context::Context;
use crate::failure::Failure;
use crate::output::Kind;
use crate::page;

#[derive(Subcommand)]
pub(crate) enum Command {
    Report(ReportOptions),
    Weights(weights::Options),
    Test(test::Options),
    Correlogram(correlogram::Options),
    Local(local::Options),
    Regress(regress::Options),
    Rates(rates::Options),
    Smooth(Box<smooth::Options>),
    Markov(markov::Options),
    Simulate(simulate::Options),
    Field(field::Options),
    Restore(restore::Options),
}

impl Command {
    pub(crate) fn run(self, context: &mut Context) -> Result<(), Failure> {
        match self {
            Self::Report(options) => options.run(context),
            Self::Weights(options) => options.run(context),
            Self::Test(options) => options.run(context),
            Self::Correlogram(options) => options.run(context),
            Self::Local(options) => options.run(context),
            Self::Regress(options) => options.run(context),
            Self::Rates(options) => options.run(context),
            Self::Smooth(options) => options.run(context),
            Self::Markov(options) => options.run(context),
            Self::Simulate(options) => options.run(context),
            Self::Field(options) => options.run(context),
            Self::Restore(options) => options.run(context),
        }
    }
}

/// Run the standard analysis, and tell its findings on one page
///
/// It maps the values, tests for autocorrelation and finds clusters. A formula adds regressions, and counts a map of
/// smoothed risks. -o writes the page as .html, or the findings as .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice report datasets/columbus.geojson --formula \"CRIME ~ INC + HOVAL\" -o crime.html")]
pub(crate) struct ReportOptions {
    #[command(flatten)]
    subject: page::lattice::Subject,
    #[command(flatten)]
    areas: areas::AreaOptions,
}

impl ReportOptions {
    fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Html])?;
        let (subject, name) = (&self.subject, self.subject.value()?);
        let source = self.areas.places.read(&subject.file, context)?;
        let variable = variable::Variable::new(&name, None, &source);
        // Each step leaves out the rows that it cannot use, but a misspelt column stops them all here.
        source
            .table()
            .drop_incomplete(&subject.covariates())
            .map_err(|error| source.blame(error))?;
        let needed = [variable.columns(), Vec::from_iter(subject.exposure())].concat();
        let areas = self.areas.load(&source, &needed, context)?;
        let values = variable.values(&source, &areas)?;
        let shown = areas.spread(&source, f64::NAN, values.iter().copied());
        let map = source.has_places().then(|| source.map(&name, &shown, context)).transpose()?;
        let region = page::lattice::Region {
            values,
            names: areas.spread(
                &source,
                String::new(),
                areas.names(self.areas.links.id.as_deref())?,
            ),
            are_links_equal: areas.expect_equal_links("a correlogram").is_ok(),
            map: map.map(|map| map.legend(&name).into()),
        };
        page::lattice::report(subject, region, context)
    }
}
