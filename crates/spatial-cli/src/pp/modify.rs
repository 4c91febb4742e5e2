//! `spatial pp modify`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use spatial::pp::{Modify, Retention};

use super::groups::{PatternOptions, on_pattern};
use crate::bridge::set;
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Superpose, thin or jitter a pattern, in that order
///
/// -o writes the coordinates, and the column of --marks, as a table or features.
#[derive(Args)]
#[command(group(ArgGroup::new("change").required(true).multiple(true)), after_help = "Example:
  spatial pp modify datasets/bei.csv --window 0,1000,0,500 --thin 0.1 --jitter-all 2 -o fewer.csv")]
pub(crate) struct Options {
    /// Add the points of another file, which is read with the same options
    #[arg(long, value_name = "FILE", group = "change")]
    add: Vec<PathBuf>,
    /// Keep each point with this probability: a number, or a raster
    #[arg(long, value_name = "P", group = "change", value_parser = str::parse::<Retention>)]
    thin: Option<Retention>,
    /// Move every point by up to this distance, within the window
    #[arg(long, value_name = "R", group = "change", value_parser = options::positive)]
    jitter_all: Option<f64>,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let modify = set!(Modify::new(), self; add, thin?, jitter_all?);
        terminal.deliver(&on_pattern!(modify, self.pattern, terminal)?)
    }
}
