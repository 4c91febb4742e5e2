//! `spatial pp report`.

use clap::Args;
use spatial::report::PpReport;

use super::groups::{PatternOptions, on_pattern};
use crate::failure::Failure;
use crate::terminal::Terminal;

/// Run the standard analysis, and tell its findings on one page
///
/// It maps the points and their intensity, tests for clustering or regularity, and with --marks tests those too. -o
/// writes the page as .html, or the findings as .json.
#[derive(Args)]
#[command(mut_arg("by", |by| by.hide(true)), after_help = "Example:
  spatial pp report datasets/redwood.csv --window 0,1,-1,0 -o redwood.html")]
pub(crate) struct Options {
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        terminal.deliver(&on_pattern!(PpReport::new(), self.pattern, terminal)?)
    }
}
