//! `spatial lattice report`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use spatial::core::Formula;
use spatial::report::LatticeReport;

use super::groups::{AreaOptions, in_areas};
use crate::bridge::{checked, set};
use crate::failure::Failure;
use crate::terminal::Terminal;

/// Run the standard analysis, and tell its findings on one page
///
/// It maps the values, tests for autocorrelation and finds clusters. A formula adds regressions, and counts a map of
/// smoothed risks. -o writes the page as .html, or the findings as .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice report datasets/columbus.geojson --formula \"CRIME ~ INC + HOVAL\" -o crime.html")]
pub(crate) struct Options {
    #[command(flatten)]
    subject: Subject,
    #[command(flatten)]
    areas: AreaOptions,
}

#[derive(Args)]
#[command(group = ArgGroup::new("subject").required(true))]
struct Subject {
    /// The areas: polygons, points, a table or a grid
    file: PathBuf,
    /// The column to analyse, or an expression such as "log(CRIME)"
    #[arg(long, value_name = "COL", group = "subject")]
    value: Option<String>,
    /// The response and its covariates, as in "CRIME ~ INC + HOVAL", which adds a regression
    #[arg(long, group = "subject", value_parser = checked::<Formula>)]
    formula: Option<String>,
    /// The values are counts of cases, and these are the counts expected
    #[arg(long, value_name = "COL")]
    expected: Option<String>,
    /// The values are counts of cases among this many
    #[arg(long, value_name = "COL", conflicts_with = "expected")]
    population: Option<String>,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let report =
            set!(LatticeReport::default(), self.subject; value?, formula?, expected?, population?);
        terminal.deliver(&in_areas!(report, self.areas, terminal).run(self.subject.file)?)
    }
}
