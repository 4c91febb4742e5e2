//! `spatial geostat variogram`.

use clap::{ArgGroup, Args};
use spatial::core::Formula;
use spatial::geostat::Variogram;

use super::groups::{BinOptions, DataOptions, at_sites};
use crate::bridge::{checked, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Estimate how differences between values grow with distance
///
/// With a trend in the formula, it is the variogram of the residuals. -o writes .csv or .json, or a map as a raster.
#[derive(Args)]
#[command(group = ArgGroup::new("kind"), after_help = "Example:
  spatial geostat variogram datasets/meuse.csv --formula \"log(zinc) ~ 1\" --cutoff 1500")]
pub(crate) struct Options {
    /// Give every pair, and no bins
    #[arg(long, group = "kind", conflicts_with = "bandwidth")]
    cloud: bool,
    /// Bin by offset east and north, which shows anisotropy
    #[arg(long, group = "kind", conflicts_with_all = ["bandwidth", "direction"])]
    map: bool,
    /// Give the cross-variogram with this second variable
    #[arg(long, value_name = "FORMULA", group = "kind", value_parser = checked::<Formula>)]
    cross: Option<String>,
    /// Test for spatial dependence with a rank envelope of this many shuffles
    #[arg(long, value_name = "N", group = "kind", conflicts_with = "direction", value_parser = options::count)]
    permutations: Option<usize>,
    #[command(flatten)]
    bins: BinOptions,
    #[command(flatten)]
    data: DataOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let variogram = set!(Variogram::default(), self; cloud, map, cross?, permutations?);
        let variogram = set!(variogram, self.data; formula?).bins(self.bins.settings());
        terminal.deliver(&at_sites!(variogram, self.data.sites, terminal).run(self.data.file)?)
    }
}
