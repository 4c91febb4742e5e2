//! `spatial geostat`.

mod cokrige;
mod cv;
mod fit;
mod groups;
mod indicator;
mod krige;
mod model;
mod report;
mod simulate;
mod variogram;

use clap::Subcommand;

use crate::failure::Failure;
use crate::terminal::Terminal;

#[derive(Subcommand)]
pub(crate) enum Command {
    Report(report::Options),
    Variogram(variogram::Options),
    Fit(fit::Options),
    Krige(krige::Options),
    Cv(cv::Options),
    Simulate(simulate::Options),
    Indicator(indicator::Options),
    Cokrige(cokrige::Options),
    Model(model::Options),
}

impl Command {
    pub(crate) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        match self {
            Self::Report(options) => options.run(terminal),
            Self::Variogram(options) => options.run(terminal),
            Self::Fit(options) => options.run(terminal),
            Self::Krige(options) => options.run(terminal),
            Self::Cv(options) => options.run(terminal),
            Self::Simulate(options) => options.run(terminal),
            Self::Indicator(options) => options.run(terminal),
            Self::Cokrige(options) => options.run(terminal),
            Self::Model(options) => options.run(terminal),
        }
    }
}
