//! `spatial geostat indicator`.

use clap::Args;
use spatial::geostat::Indicator;
use spatial::geostat::methods::Template;

use super::groups::{BinOptions, DataOptions, SearchOptions, TargetOptions, at_sites};
use crate::bridge::{checked, default, set};
use crate::failure::Failure;
use crate::terminal::Terminal;

/// Map the probability of being at most each threshold, by indicator kriging
///
/// Each threshold gets its own least squares fit. -o writes a table, features or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat indicator datasets/meuse.csv --formula \"zinc ~ 1\" --thresholds 200,500 \\
    --at datasets/meuse-grid.csv --plot below.png")]
pub(crate) struct Options {
    /// The thresholds, in increasing order
    #[arg(
        long,
        required = true,
        value_name = "A,B",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    thresholds: Vec<f64>,
    /// The form of each indicator's model; values that are given stay fixed
    #[arg(long, default_value = default::<Indicator>("model"), value_parser = checked::<Template>)]
    model: String,
    #[command(flatten)]
    bins: BinOptions,
    #[command(flatten)]
    data: DataOptions,
    #[command(flatten)]
    targets: TargetOptions,
    #[command(flatten)]
    search: SearchOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let indicator =
            set!(set!(Indicator::default(), self; thresholds, model), self.data; formula?)
                .bins(self.bins.settings())
                .targets(self.targets.settings())
                .search(self.search.settings());
        terminal.deliver(&at_sites!(indicator, self.data.sites, terminal).run(self.data.file)?)
    }
}
