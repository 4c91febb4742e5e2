//! `spatial pp diagnose`.

use std::path::PathBuf;

use clap::Args;
use spatial::pp::{Diagnose, Residual};

use super::groups::{Covariates, PatternOptions, on_pattern};
use crate::bridge::{choice, default, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Check a fitted model by its residuals
///
/// --plot shows the smoothed residuals, their running sums along x, y and each covariate, and a Q–Q plot. -o writes each
/// point's residual as a table or features, or the smoothed field as a raster.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp fit datasets/cells.csv --window 0,1,0,1 -o flat.json
  spatial pp diagnose datasets/cells.csv --model flat.json --plot residuals.png")]
pub(crate) struct Options {
    /// A model saved by `pp fit`, whose window serves unless another is given
    #[arg(long, value_name = "MODEL.json")]
    model: PathBuf,
    /// The kind of residual
    #[arg(long, default_value = default::<Diagnose>("residuals"), value_parser = choice::<Residual>())]
    residuals: Residual,
    #[command(flatten)]
    covariates: Covariates,
    /// The smoothing kernel's standard deviation [default: an eighth of the window's shorter side]
    #[arg(long, value_name = "B", value_parser = options::positive)]
    bandwidth: Option<f64>,
    /// The quadrature's cells along each side [default: 256 or more]
    #[arg(long, value_name = "N", value_parser = options::count)]
    quadrature: Option<usize>,
    /// The simulations behind the bands and the Q–Q plot
    #[arg(long, value_name = "N", default_value = default::<Diagnose>("nsim"))]
    nsim: usize,
    /// Do not fit each simulation again, as is right for data that the model was not fitted to
    #[arg(long)]
    no_refit: bool,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let diagnose = set!(Diagnose::default(), self; model, residuals, bandwidth?, quadrature?, nsim, no_refit);
        let diagnose = set!(diagnose, self.covariates; covariate, fill_covariates);
        terminal.deliver(&on_pattern!(diagnose, self.pattern, terminal)?)
    }
}
