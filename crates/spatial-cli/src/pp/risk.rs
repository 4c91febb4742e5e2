//! `spatial pp risk`.

use clap::Args;
use spatial::pp::{KernelBandwidth, Risk};

use super::groups::{PatternOptions, SmoothingOptions, on_pattern};
use crate::bridge::{default, set};
use crate::failure::Failure;
use crate::terminal::Terminal;

/// Map the probability of each type, or the relative risk of one to another
///
/// -o writes a table, features, a raster or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp risk datasets/lansing.csv --window 0,1,0,1 --marks species --case maple")]
pub(crate) struct Options {
    /// Give only the probability of this type
    #[arg(long, value_name = "TYPE")]
    case: Option<String>,
    /// Give the ratio of the cases' intensity to this type's instead
    #[arg(long, value_name = "TYPE", requires = "case")]
    control: Option<String>,
    /// The kernel's standard deviation; likelihood cross-validates the types, and the other rules of `pp
    /// density` apply to all points
    #[arg(long, value_name = "B", default_value = default::<Risk>("bandwidth"))]
    bandwidth: KernelBandwidth,
    #[command(flatten)]
    smoothing: SmoothingOptions,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let risk = set!(Risk::default(), self; case?, control?, bandwidth)
            .smoothing(self.smoothing.settings());
        terminal.deliver(&on_pattern!(risk, self.pattern, terminal)?)
    }
}
