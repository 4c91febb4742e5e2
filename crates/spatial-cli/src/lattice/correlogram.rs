//! `spatial lattice correlogram`.

use std::path::PathBuf;

use clap::Args;
use spatial::lattice::{Assumption, Correlogram, CorrelogramStatistic};
use spatial::mcmc::Alternative;

use super::groups::{AreaOptions, RateOption, in_areas};
use crate::bridge::{choice, default, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Test areas that are one, two and more steps apart, to see how far likeness reaches
///
/// -o writes .csv or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice correlogram datasets/columbus.geojson --value CRIME --plot orders.png")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The column to test, or an expression such as "log(CRIME)"
    #[arg(long, value_name = "COL")]
    value: String,
    #[command(flatten)]
    rates: RateOption,
    /// The most steps
    #[arg(long, value_name = "N", default_value = default::<Correlogram>("orders"), value_parser = options::count)]
    orders: usize,
    /// The statistic
    #[arg(long, default_value = default::<Correlogram>("stat"), value_parser = choice::<CorrelogramStatistic>())]
    stat: CorrelogramStatistic,
    /// The null hypothesis behind the variance
    #[arg(long, default_value = default::<Correlogram>("assume"), value_parser = choice::<Assumption>())]
    assume: Assumption,
    /// Take the p-values from this many permutations; 0 takes them from the normal approximation
    #[arg(long, value_name = "N", default_value = default::<Correlogram>("permutations"))]
    permutations: usize,
    /// The side to test; greater means that the areas are alike
    #[arg(long, default_value = default::<Correlogram>("alternative"), value_parser = choice::<Alternative>())]
    alternative: Alternative,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let correlogram = set!(Correlogram::default(), self; value, orders, stat, assume, permutations, alternative);
        let correlogram = set!(correlogram, self.rates; population?);
        terminal.deliver(&in_areas!(correlogram, self.areas, terminal).run(self.file)?)
    }
}
