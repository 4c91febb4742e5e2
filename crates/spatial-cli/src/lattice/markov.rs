//! `spatial lattice markov`.

use std::path::PathBuf;

use clap::Args;
use spatial::core::Formula;
use spatial::lattice::{Markov, MarkovMethod, MarkovModel};

use super::groups::{AreaOptions, Directions, in_areas};
use crate::bridge::{checked, choice, default, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Fit a Markov random field to classes
///
/// -o adds each class's probability given the neighbours to the input, as a table or features.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice markov datasets/nc-sids.geojson --formula \"I(SID74 > 3) ~ log(BIR74)\"")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The column of classes and its covariates, as in "present ~ 1" or "cover ~ height"
    #[arg(long, value_parser = checked::<Formula>)]
    formula: String,
    /// The model [default: autologistic for two classes, and otherwise potts]
    #[arg(long, value_parser = choice::<MarkovModel>())]
    model: Option<MarkovModel>,
    #[command(flatten)]
    directions: Directions,
    /// How to estimate
    #[arg(long, default_value = default::<Markov>("method"), value_parser = choice::<MarkovMethod>())]
    method: MarkovMethod,
    /// The simulated fields behind the pseudolikelihood's standard errors; 0 gives none [default: 200]
    #[arg(long, value_name = "N")]
    bootstrap: Option<usize>,
    /// The Gibbs sweeps of each of those, or for mcml of each of four chains [default: 200, or 2000]
    #[arg(long, value_name = "N", value_parser = options::count)]
    sweeps: Option<usize>,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let markov = set!(Markov::default(), self; formula, model?, method, bootstrap?, sweeps?);
        let markov = self.directions.count().into_iter().fold(markov, Markov::directions);
        terminal.deliver(&in_areas!(markov, self.areas, terminal).run(self.file)?)
    }
}
