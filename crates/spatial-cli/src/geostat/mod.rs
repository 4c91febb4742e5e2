//! `spatial geostat`.

mod data;
mod fit;
mod krige;
mod variogram;

use clap::Subcommand;

use crate::context::Context;
use crate::failure::Failure;

#[derive(Subcommand)]
pub(crate) enum Command {
    Variogram(variogram::Options),
    Fit(fit::Options),
    Krige(krige::Options),
}

impl Command {
    pub(crate) fn run(self, context: &mut Context) -> Result<(), Failure> {
        match self {
            Self::Variogram(options) => options.run(context),
            Self::Fit(options) => options.run(context),
            Self::Krige(options) => options.run(context),
        }
    }
}
