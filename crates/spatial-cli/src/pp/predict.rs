//! `spatial pp predict`.

use std::path::PathBuf;

use clap::Args;
use spatial::pp::Predict;

use crate::bridge::set;
use crate::failure::Failure;
use crate::groups::CoordinateOptions;
use crate::options;
use crate::terminal::Terminal;

/// Map a fitted model's intensity
///
/// -o writes a table, features, a raster or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp fit datasets/bei.csv --window 0,1000,0,500 --trend \"x * y\" -o slope.json
  spatial pp predict --model slope.json --plot intensity.png")]
pub(crate) struct Options {
    /// Points, to map instead the intensity of a further point given them
    file: Option<PathBuf>,
    /// A model saved by `pp fit`
    #[arg(long, value_name = "MODEL.json")]
    model: PathBuf,
    /// Map the trend, which differs from the intensity in a Gibbs model
    #[arg(long, conflicts_with = "file")]
    trend: bool,
    /// The grid's columns and rows [default: 256 along the longer side]
    #[arg(long, value_name = "NX,NY", value_parser = options::cell_counts)]
    grid: Option<[usize; 2]>,
    /// The column of each point's type, for a model with types
    #[arg(long, value_name = "COL", requires = "file")]
    marks: Option<String>,
    #[command(flatten)]
    coordinates: CoordinateOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let predict = set!(Predict::default(), self; model, trend, grid?, marks?)
            .coordinates(self.coordinates.settings());
        let predict = self.file.into_iter().fold(predict, Predict::data);
        terminal.deliver(&predict.environment(terminal.environment()).run()?)
    }
}
