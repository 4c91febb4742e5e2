//! `spatial pp`.

mod envelope;
mod pattern;
mod simulate;
mod summary;

use clap::Subcommand;

use crate::context::Context;
use crate::failure::Failure;

#[derive(Subcommand)]
pub(crate) enum Command {
    Summary(summary::Options),
    Envelope(envelope::Options),
    Simulate(simulate::Options),
}

impl Command {
    pub(crate) fn run(self, context: &mut Context) -> Result<(), Failure> {
        match self {
            Self::Summary(options) => options.run(context),
            Self::Envelope(options) => options.run(context),
            Self::Simulate(options) => options.run(context),
        }
    }
}
