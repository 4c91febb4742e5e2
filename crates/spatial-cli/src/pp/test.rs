//! `spatial pp test`.

use clap::Args;
use spatial::mcmc::Alternative;
use spatial::pp::{Test, TestMethod};

use super::groups::{FunctionOptions, NullOptions, PatternOptions, on_pattern};
use crate::bridge::{choice, default, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Test a pattern or its marks with a single statistic
///
/// -o writes .csv or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp test datasets/longleaf.csv --window 0,200,0,200 --method quadrat --quadrats 6,6")]
pub(crate) struct Options {
    /// The statistic
    #[arg(long, default_value = default::<Test>("method"), value_parser = choice::<TestMethod>())]
    method: TestMethod,
    /// For quadrat, the columns and rows [default: 5,5]
    #[arg(long, value_name = "NX,NY", value_parser = options::cell_counts)]
    quadrats: Option<[usize; 2]>,
    /// The number of simulations, or for quadrat and clark-evans 0 for an approximate p-value [default: 0
    /// for quadrat, and otherwise 999]
    #[arg(long, value_name = "N")]
    nsim: Option<usize>,
    /// The side of the statistic to test
    #[arg(long, default_value = default::<Test>("alternative"), value_parser = choice::<Alternative>())]
    alternative: Alternative,
    #[command(flatten)]
    null: NullOptions,
    #[command(flatten)]
    function: FunctionOptions,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let test = set!(Test::new(), self; method, quadrats?, nsim?, alternative);
        let test = set!(test, self.null; null?, max_shift?).function(self.function.settings());
        terminal.deliver(&on_pattern!(test, self.pattern, terminal)?)
    }
}
