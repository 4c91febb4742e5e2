//! `spatial pp`.

mod density;
mod diagnose;
mod envelope;
mod fit;
mod groups;
mod modify;
mod predict;
mod report;
mod risk;
mod saved;
mod simulate;
mod summary;
mod test;

use clap::Subcommand;

use crate::failure::Failure;
use crate::terminal::Terminal;

#[derive(Subcommand)]
pub(crate) enum Command {
    Report(report::Options),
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
    pub(crate) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        match self {
            Self::Report(options) => options.run(terminal),
            Self::Summary(options) => options.run(terminal),
            Self::Envelope(options) => options.run(terminal),
            Self::Density(options) => options.run(terminal),
            Self::Risk(options) => options.run(terminal),
            Self::Test(options) => options.run(terminal),
            Self::Fit(options) => options.run(terminal),
            Self::Diagnose(options) => options.run(terminal),
            Self::Predict(options) => options.run(terminal),
            Self::Simulate(options) => options.run(terminal),
            Self::Modify(options) => options.run(terminal),
        }
    }
}
