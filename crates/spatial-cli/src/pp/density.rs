//! `spatial pp density`.

use clap::Args;
use spatial::pp::{Density, KernelBandwidth};

use super::groups::{PatternOptions, SmoothingOptions, on_pattern};
use crate::bridge::set;
use crate::failure::Failure;
use crate::terminal::Terminal;

/// Estimate how the intensity varies, by kernel smoothing
///
/// -o writes a table, features, a raster or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp density datasets/bei.csv --window 0,1000,0,500 --bandwidth scott --plot density.png")]
pub(crate) struct Options {
    /// The kernel's standard deviation, or diggle, likelihood, cvl or scott to choose it [default: an
    /// eighth of the window's shorter side]
    #[arg(long, value_name = "B")]
    bandwidth: Option<KernelBandwidth>,
    #[command(flatten)]
    smoothing: SmoothingOptions,
    /// With --at points, count each point towards its own estimate
    #[arg(long)]
    keep_own: bool,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let density =
            set!(Density::new(), self; bandwidth?, keep_own).smoothing(self.smoothing.settings());
        terminal.deliver(&on_pattern!(density, self.pattern, terminal)?)
    }
}
