//! `spatial lattice`.

mod areas;
mod test;
mod weights;

use clap::Subcommand;

use crate::context::Context;
use crate::failure::Failure;

#[derive(Subcommand)]
pub(crate) enum Command {
    Weights(weights::Options),
    Test(test::Options),
}

impl Command {
    pub(crate) fn run(self, context: &mut Context) -> Result<(), Failure> {
        match self {
            Self::Weights(options) => options.run(context),
            Self::Test(options) => options.run(context),
        }
    }
}
