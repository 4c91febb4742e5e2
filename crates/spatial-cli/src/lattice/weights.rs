//! `spatial lattice weights`.

use clap::Args;
use spatial::lattice::Weights;

use super::groups::{AreaOptions, FileOrGrid, in_areas, run_on};
use crate::bridge::set;
use crate::failure::Failure;
use crate::terminal::Terminal;

/// Find which areas are neighbours, and weight the links
///
/// -o writes the neighbours as .gal, or each link with its weight as .gwt, .csv or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice weights datasets/nc-sids.geojson --neighbours rook --id FIPS -o counties.gal")]
pub(crate) struct Options {
    #[command(flatten)]
    input: FileOrGrid,
    /// Also give the range of rho and lambda in which autoregressions exist
    #[arg(long)]
    valid_range: bool,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let weights = set!(Weights::new(), self; valid_range);
        let weights = in_areas!(weights, self.areas, terminal);
        terminal.deliver(&run_on!(weights, self.input)?)
    }
}
