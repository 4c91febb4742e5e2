//! The flags that commands of several families share.

use clap::Args;
use spatial::{Coordinates, Sampling};

use crate::bridge::set;
use crate::options;

#[derive(Args, Clone)]
#[command(next_help_heading = "Coordinates")]
pub(crate) struct CoordinateOptions {
    /// The column of the first coordinate [default: x, easting or the like]
    #[arg(long, value_name = "COL")]
    x: Option<String>,
    /// The column of the second coordinate [default: y, northing or the like]
    #[arg(long, value_name = "COL")]
    y: Option<String>,
    /// The column of a third coordinate
    #[arg(long, value_name = "COL")]
    z: Option<String>,
    /// Treat the coordinates as planar whatever their names
    #[arg(long)]
    planar: bool,
}

impl CoordinateOptions {
    pub(crate) fn settings(&self) -> Coordinates {
        set!(Coordinates::new(), self; x?, y?, z?, planar)
    }
}

#[derive(Args)]
pub(crate) struct ChainOptions {
    /// The number of Markov chains [default: 4]
    #[arg(long, help_heading = "Sampling", value_name = "N", value_parser = options::count)]
    chains: Option<usize>,
    /// The draws that each chain keeps
    #[arg(long, help_heading = "Sampling", value_name = "N", value_parser = options::count)]
    draws: Option<usize>,
    /// The steps that each chain tunes itself on, and discards
    #[arg(long, help_heading = "Sampling", value_name = "N")]
    burn_in: Option<usize>,
    /// The steps from one kept draw to the next
    #[arg(long, help_heading = "Sampling", value_name = "N", value_parser = options::count)]
    thin: Option<usize>,
}

impl ChainOptions {
    pub(crate) fn settings(&self) -> Sampling {
        set!(Sampling::new(), self; chains?, draws?, burn_in?, thin?)
    }
}

#[derive(Args, Clone)]
pub(crate) struct Parameters {
    /// The model's parameters
    #[arg(long, value_name = "NAME=VALUE,...", value_delimiter = ',', value_parser = options::named_number)]
    pub(crate) param: Vec<(String, f64)>,
}
