//! `spatial pp`.

mod analysis;
mod curves;
mod density;
mod envelope;
mod estimator;
mod function;
mod null;
mod pattern;
mod risk;
mod simulate;
mod smoothing;
mod summary;
mod surfaces;
mod tabulated;
mod test;
mod window;

use clap::Subcommand;

use crate::context::Context;
use crate::failure::Failure;

#[derive(Subcommand)]
pub(crate) enum Command {
    Summary(summary::Options),
    Envelope(envelope::Options),
    Density(density::Options),
    Risk(risk::Options),
    Test(test::Options),
    Simulate(simulate::Options),
}

impl Command {
    pub(crate) fn run(self, context: &mut Context) -> Result<(), Failure> {
        match self {
            Self::Summary(options) => options.run(context),
            Self::Envelope(options) => options.run(context),
            Self::Density(options) => options.run(context),
            Self::Risk(options) => options.run(context),
            Self::Test(options) => options.run(context),
            Self::Simulate(options) => options.run(context),
        }
    }
}
