//! `spatial geostat model`.

use clap::Args;
use spatial::geostat::Describe;
use spatial::geostat::methods::Model;

use crate::bridge::{model, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Describe a covariance model: its sills, ranges, variogram and spectral density
///
/// Curves run along the long axis, and the spectral density is that in the plane, at frequencies east. -o writes .csv or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat model --model \"nugget(1) + exponential(sill=3, range=100)\" --plot model.png")]
pub(crate) struct Options {
    /// A file saved by `fit -o`, or a model as text
    #[arg(long, value_parser = model::<Model>)]
    model: String,
    /// The greatest distance [default: 1.5 times the longest practical range]
    #[arg(long, value_name = "D", value_parser = options::positive)]
    cutoff: Option<f64>,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let describe = set!(Describe::new(&*self.model), self; cutoff?);
        terminal.deliver(&describe.environment(terminal.environment()).run()?)
    }
}
