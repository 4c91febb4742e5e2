//! `spatial lattice regress`.

use std::path::PathBuf;

use clap::Args;
use spatial::core::Formula;
use spatial::lattice::{Information, MissingResponses, Regress, RegressionModel};

use super::groups::{AreaOptions, in_areas};
use crate::bridge::{checked, choice, default, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Fit a regression whose response or errors depend on the neighbours'
///
/// Missing responses are predicted. -o adds the residuals, predictions and simulations to the input, as a table or features.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice regress datasets/columbus.geojson --formula \"CRIME ~ INC + HOVAL\" --model lag")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The response and its covariates, as in "CRIME ~ INC + HOVAL"
    #[arg(long, value_parser = checked::<Formula>)]
    formula: String,
    /// The model
    #[arg(long, default_value = default::<Regress>("model"), value_parser = choice::<RegressionModel>())]
    model: RegressionModel,
    /// The information matrix behind the standard errors
    #[arg(long, default_value = default::<Regress>("information"), value_parser = choice::<Information>())]
    information: Information,
    /// What becomes of areas that lack only the response [default: keep, but drop for ols and slx]
    #[arg(long, value_parser = choice::<MissingResponses>())]
    missing_responses: Option<MissingResponses>,
    /// Predict at the new areas of this file. A file of neighbours must cover the old and the new
    #[arg(long, value_name = "FILE")]
    at: Option<PathBuf>,
    /// Simulate this many responses from the fit, for -o
    #[arg(long, value_name = "N", requires = "output", value_parser = options::count)]
    nsim: Option<usize>,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let regress = set!(Regress::default(), self; formula, model, information, missing_responses?, at?, nsim?);
        terminal.deliver(&in_areas!(regress, self.areas, terminal).run(self.file)?)
    }
}
