//! `spatial lattice test`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use spatial::core::Formula;
use spatial::lattice::{Assumption, Permutations, Test, TestStatistic};
use spatial::mcmc::Alternative;

use super::groups::{AreaOptions, RateOption, in_areas};
use crate::bridge::{checked, choice, default, set};
use crate::failure::Failure;
use crate::terminal::Terminal;

/// Test whether neighbouring areas are alike
///
/// -o writes .csv or .json. --plot draws the map and the Moran scatterplot.
#[derive(Args)]
#[command(group = ArgGroup::new("subject").required(true), after_help = "Example:
  spatial lattice test datasets/columbus.geojson --value CRIME --permutations 999")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The column to test, or an expression such as "log(CRIME)"
    #[arg(long, value_name = "COL", group = "subject")]
    value: Option<String>,
    /// Test the residuals of this regression, as in "CRIME ~ INC + HOVAL", assuming normal errors
    #[arg(long, group = "subject", conflicts_with = "population", value_parser = checked::<Formula>)]
    formula: Option<String>,
    #[command(flatten)]
    rates: RateOption,
    /// The statistic
    #[arg(long, default_value = default::<Test>("stat"), value_parser = choice::<TestStatistic>())]
    stat: TestStatistic,
    /// The null hypothesis behind the variance [default: randomisation]
    #[arg(long, value_parser = choice::<Assumption>())]
    assume: Option<Assumption>,
    /// Take the p-value from this many permutations, or from all; 0 takes it from the normal approximation
    #[arg(long, value_name = "N", default_value = default::<Test>("permutations"))]
    permutations: Permutations,
    /// The side to test; greater means that neighbours are alike
    #[arg(long, default_value = default::<Test>("alternative"), value_parser = choice::<Alternative>())]
    alternative: Alternative,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let test =
            set!(Test::default(), self; value?, formula?, stat, assume?, permutations, alternative);
        let test = set!(test, self.rates; population?);
        terminal.deliver(&in_areas!(test, self.areas, terminal).run(self.file)?)
    }
}
