//! `spatial lattice simulate`.

use clap::Args;
use spatial::core::Formula;
use spatial::lattice::{Simulate, SimulateModel};

use super::groups::{AreaOptions, Directions, FileOrGrid, in_areas, run_on};
use crate::bridge::{checked, choice, default, set};
use crate::failure::Failure;
use crate::groups::Parameters;
use crate::options;
use crate::terminal::Terminal;

/// Simulate an autoregression or a Markov field of classes
///
/// -o adds the fields to the input, as a table or features, or writes them as a raster. --plot shows the first four.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice simulate --grid 64,64 --neighbours rook --model ising --param interaction=0.4")]
pub(crate) struct Options {
    #[command(flatten)]
    input: FileOrGrid,
    /// The model
    #[arg(long, value_parser = choice::<SimulateModel>())]
    model: SimulateModel,
    #[command(flatten)]
    parameters: Parameters,
    /// The terms of the trend, as in "x + y". Each has a parameter of its name, as has the intercept; the default is 0
    #[arg(long, value_name = "TERMS", default_value = default::<Simulate>("trend"), value_parser = checked::<Formula>)]
    trend: String,
    /// The number of fields
    #[arg(long, value_name = "N", default_value = default::<Simulate>("nsim"), value_parser = options::count)]
    nsim: usize,
    /// The states of a Potts model [default: 3]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..))]
    states: Option<u8>,
    /// The Gibbs sweeps of each field of classes [default: 1000]
    #[arg(long, value_name = "N", value_parser = options::count)]
    sweeps: Option<usize>,
    #[command(flatten)]
    directions: Directions,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let simulate = set!(set!(Simulate::new(self.model), self; trend, nsim, sweeps?), self.parameters; param);
        let simulate = self.states.map(usize::from).into_iter().fold(simulate, Simulate::states);
        let simulate = self.directions.count().into_iter().fold(simulate, Simulate::directions);
        let simulate = in_areas!(simulate, self.areas, terminal);
        terminal.deliver(&run_on!(simulate, self.input)?)
    }
}
