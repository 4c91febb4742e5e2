//! `spatial pp`.

mod density;
mod envelope;
mod function;
mod pattern;
mod simulate;
mod summary;
mod test;

use clap::Subcommand;

use crate::context::Context;
use crate::failure::Failure;

#[derive(Subcommand)]
pub(crate) enum Command {
    Summary(summary::Options),
    Envelope(envelope::Options),
    Density(density::Options),
    Test(test::Options),
    Simulate(simulate::Options),
}

impl Command {
    pub(crate) fn run(self, context: &mut Context) -> Result<(), Failure> {
        match self {
            Self::Summary(options) => options.run(context),
            Self::Envelope(options) => options.run(context),
            Self::Density(options) => options.run(context),
            Self::Test(options) => options.run(context),
            Self::Simulate(options) => options.run(context),
        }
    }
}
