//! `spatial geostat report`.

use std::path::PathBuf;

use clap::Args;
use spatial::report::GeostatReport;

use super::groups::{DataOptions, at_sites};
use crate::bridge::set;
use crate::failure::Failure;
use crate::terminal::Terminal;

/// Run the standard analysis, and tell its findings on one page
///
/// It tests for dependence, chooses and checks a model, and kriges a map. -o writes the page as .html, or the findings
/// as .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat report datasets/meuse.csv --formula \"log(zinc) ~ 1\" -o zinc.html")]
pub(crate) struct Options {
    /// The places to map, with the trend's covariates [default: a grid round the sites]
    #[arg(long, value_name = "FILE")]
    at: Option<PathBuf>,
    #[command(flatten)]
    data: DataOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let report = set!(set!(GeostatReport::default(), self; at?), self.data; formula?);
        terminal.deliver(&at_sites!(report, self.data.sites, terminal).run(self.data.file)?)
    }
}
