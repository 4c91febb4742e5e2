//! `spatial lattice local`.

use std::path::PathBuf;

use clap::Args;
use spatial::lattice::{Adjustment, Assumption, Local, LocalStatistic};
use spatial::mcmc::Alternative;

use super::groups::{AreaOptions, RateOption, in_areas};
use crate::bridge::{choice, default, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Find the areas that form clusters, or stand out from their neighbours
///
/// -o adds the results to the input, as a table or features. --plot draws the cluster map and the Moran scatterplot.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice local datasets/columbus.geojson --value CRIME --plot clusters.png")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The column to test, or an expression such as "log(CRIME)"
    #[arg(long, value_name = "COL")]
    value: String,
    #[command(flatten)]
    rates: RateOption,
    /// The statistic
    #[arg(long, default_value = default::<Local>("stat"), value_parser = choice::<LocalStatistic>())]
    stat: LocalStatistic,
    /// normality takes each statistic as normal, with its moments under conditional permutation
    #[arg(
        long,
        default_value = default::<Local>("assume"),
        hide_possible_values = true,
        value_name = "randomisation|normality", value_parser = choice::<Assumption>())]
    assume: Assumption,
    /// The conditional permutations; 0 uses the normal approximation [default: 9999, or 0 under normality]
    #[arg(long, value_name = "N")]
    permutations: Option<usize>,
    /// The side to test; greater means that neighbours are alike, or for G that they are high
    #[arg(long, default_value = default::<Local>("alternative"), value_parser = choice::<Alternative>())]
    alternative: Alternative,
    /// How the p-values allow for the number of areas
    #[arg(long, default_value = default::<Local>("adjust"), value_parser = choice::<Adjustment>())]
    adjust: Adjustment,
    /// The adjusted p-value at or below which an area is in a cluster
    #[arg(long, value_name = "P", default_value = default::<Local>("significance"), value_parser = options::probability)]
    significance: f64,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let local = set!(Local::default(), self; value, stat, assume, permutations?, alternative, adjust, significance);
        let local = set!(local, self.rates; population?);
        terminal.deliver(&in_areas!(local, self.areas, terminal).run(self.file)?)
    }
}
