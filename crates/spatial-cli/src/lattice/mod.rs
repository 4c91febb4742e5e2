//! `spatial lattice`.

mod correlogram;
mod field;
mod groups;
mod local;
mod markov;
mod rates;
mod regress;
mod report;
mod restore;
mod simulate;
mod smooth;
mod test;
mod weights;

use clap::Subcommand;

use crate::failure::Failure;
use crate::terminal::Terminal;

#[derive(Subcommand)]
pub(crate) enum Command {
    Report(report::Options),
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
    pub(crate) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        match self {
            Self::Report(options) => options.run(terminal),
            Self::Weights(options) => options.run(terminal),
            Self::Test(options) => options.run(terminal),
            Self::Correlogram(options) => options.run(terminal),
            Self::Local(options) => options.run(terminal),
            Self::Regress(options) => options.run(terminal),
            Self::Rates(options) => options.run(terminal),
            Self::Smooth(options) => options.run(terminal),
            Self::Markov(options) => options.run(terminal),
            Self::Simulate(options) => options.run(terminal),
            Self::Field(options) => options.run(terminal),
            Self::Restore(options) => options.run(terminal),
        }
    }
}
