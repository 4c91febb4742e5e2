//! `spatial geostat cokrige`.

use std::path::PathBuf;

use clap::Args;
use spatial::core::Formula;
use spatial::geostat::Cokrige;
use spatial::geostat::methods::Template;

use super::groups::{BinOptions, SearchOptions, SiteOptions, TargetOptions, at_sites};
use crate::bridge::{checked, default, model, set};
use crate::failure::Failure;
use crate::terminal::Terminal;

/// Predict one variable with the help of others, under a linear model of coregionalisation
///
/// Each variable keeps the rows where it has a value. -o writes a table, features, a raster or .json; --model reads the last back.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat cokrige datasets/meuse.csv --formula \"om ~ 1\" --formula \"log(zinc) ~ 1\" \\
    --at datasets/meuse-grid.csv --plot om.png")]
pub(crate) struct Options {
    /// The sites and their measurements: a table, points or a raster; - reads standard input
    file: PathBuf,
    /// A variable and its trend. Give it once for each; the first is predicted
    #[arg(long, value_parser = checked::<Formula>)]
    formula: Vec<String>,
    /// The structures to fit, or the .json that an earlier run wrote
    #[arg(long, default_value = default::<Cokrige>("model"), value_parser = model::<Template>)]
    model: String,
    #[command(flatten)]
    bins: BinOptions,
    #[command(flatten)]
    sites: SiteOptions,
    #[command(flatten)]
    targets: TargetOptions,
    #[command(flatten)]
    search: SearchOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let cokrige = set!(Cokrige::default(), self; formula, model)
            .bins(self.bins.settings())
            .targets(self.targets.settings())
            .search(self.search.settings());
        terminal.deliver(&at_sites!(cokrige, self.sites, terminal).run(self.file)?)
    }
}
