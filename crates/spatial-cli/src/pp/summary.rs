//! `spatial pp summary`.

use clap::Args;
use spatial::pp::Summary;

use super::groups::{FunctionOptions, PatternOptions, on_pattern};
use crate::bridge::set;
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Estimate a summary function, such as Ripley's K
///
/// With --marks and no --from, K, L, pcf, G and J are estimated for every pair of types. With --by the
/// patterns are also pooled. -o writes .csv or .json, and for moment a raster.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp summary datasets/chorley.csv --window datasets/chorley-window.geojson --fun L")]
pub(crate) struct Options {
    #[command(flatten)]
    function: FunctionOptions,
    /// In a table of patterns or of pairs of types, the points that a curve needs of each type [default: 2]
    #[arg(long, value_name = "N", value_parser = options::count)]
    min_points: Option<usize>,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let summary = set!(Summary::new(), self; min_points?).function(self.function.settings());
        terminal.deliver(&on_pattern!(summary, self.pattern, terminal)?)
    }
}
