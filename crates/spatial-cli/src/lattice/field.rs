//! `spatial lattice field`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use spatial::lattice::{Field, FieldModel};

use super::groups::{AreaOptions, FileOrGrid, in_areas, run_on};
use crate::bridge::{choice, set};
use crate::failure::Failure;
use crate::groups::Parameters;
use crate::options;
use crate::terminal::Terminal;

/// Work with a Gaussian Markov random field: its variances, conditional law, density and draws
///
/// Every model also has the parameters mean (0) and variance (1), which multiplies its covariances. -o adds the means,
/// variances and draws to the input, as a table or features.
#[derive(Args)]
#[command(group = ArgGroup::new("law").required(true), after_help = "Example:
  spatial lattice field datasets/nc-sids.geojson --model icar --nsim 2 --plot field.png")]
pub(crate) struct Options {
    #[command(flatten)]
    input: FileOrGrid,
    /// The model
    #[arg(long, group = "law", value_parser = choice::<FieldModel>())]
    model: Option<FieldModel>,
    /// A CSV file of a precision matrix: row, column and value, counting the input's rows from 1
    #[arg(long, value_name = "FILE", group = "law", conflicts_with_all = ["neighbours", "style", "decay", "islands", "order", "periodic"])]
    precision: Option<PathBuf>,
    #[command(flatten)]
    parameters: Parameters,
    /// Condition on the values of this column where it has any
    #[arg(long, value_name = "COL")]
    given: Option<String>,
    /// Require the field to sum to this
    #[arg(long, value_name = "TOTAL", allow_negative_numbers = true, value_parser = options::finite)]
    sum: Option<f64>,
    /// Require the sum of the field times a column to be this; it may be repeated
    #[arg(long, value_name = "COL=TOTAL", value_parser = options::named_number)]
    constrain: Vec<(String, f64)>,
    /// Give the log-density of the values in this column
    #[arg(long, value_name = "COL")]
    density: Option<String>,
    /// The number of draws
    #[arg(long, value_name = "N", value_parser = options::count)]
    nsim: Option<usize>,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let field = set!(Field::default(), self; model?, precision?, given?, sum?, constrain, density?, nsim?);
        let field = set!(field, self.parameters; param);
        let field = in_areas!(field, self.areas, terminal);
        terminal.deliver(&run_on!(field, self.input)?)
    }
}
