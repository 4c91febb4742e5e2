//! `spatial lattice rates`.

use std::path::PathBuf;

use clap::Args;
use spatial::lattice::Rates;

use super::groups::{AreaOptions, in_areas};
use crate::bridge::{default, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Find expected counts, standardised ratios and empirical Bayes rates
///
/// Several columns of population are strata, such as age groups. -o adds the results to the input, as a table or features.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice rates datasets/nc-sids.geojson --cases SID74 --population BIR74")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The cases in each stratum; with --rates or --expected their total will do
    #[arg(long, value_name = "COL,...", value_delimiter = ',', required = true)]
    cases: Vec<String>,
    /// The numbers at risk in each stratum
    #[arg(
        long,
        value_name = "COL,...",
        value_delimiter = ',',
        required_unless_present = "expected"
    )]
    population: Vec<String>,
    /// The reference rate in each stratum [default: that of all the areas together]
    #[arg(long, value_name = "RATE,...", value_delimiter = ',', value_parser = options::non_negative)]
    rates: Vec<f64>,
    /// Expected counts that are already known
    #[arg(long, value_name = "COL", conflicts_with_all = ["population", "rates"])]
    expected: Option<String>,
    /// Shrink towards each area's neighbourhood, rather than the whole map
    #[arg(long)]
    local: bool,
    /// The confidence of the ratios' exact intervals
    #[arg(long, value_name = "P", default_value = default::<Rates>("level"), value_parser = options::probability)]
    level: f64,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let rates = set!(Rates::default(), self; cases, population, rates, expected?, local, level);
        terminal.deliver(&in_areas!(rates, self.areas, terminal).run(self.file)?)
    }
}
