//! `spatial geostat krige`.

use clap::Args;
use spatial::geostat::Krige;
use spatial::geostat::methods::Model;

use super::groups::{DataOptions, FieldOptions, PredictorOptions, TargetOptions, at_sites};
use crate::bridge::{model, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Predict at new places, with variances
///
/// The formula "z ~ 1" gives ordinary kriging, terms give universal kriging or an external drift, and --mean gives
/// simple kriging. --prior-coef, or a posterior saved by `fit --method bayes`, gives Bayesian kriging. -o writes a table, features, a raster or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat krige datasets/meuse.csv --formula \"log(zinc) ~ 1\" \\
    --model \"nugget(0.05) + spherical(sill=0.59, range=897)\" \\
    --at datasets/meuse-grid.csv --plot zinc.png")]
pub(crate) struct Options {
    /// A file saved by `fit -o`, or text such as "nugget(0.05) + spherical(sill=0.59, range=897)"
    #[arg(long, value_parser = model::<Model>)]
    model: String,
    /// The known mean, for simple kriging
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    mean: Option<f64>,
    /// Add prediction intervals of this probability, such as 0.95
    #[arg(long, value_parser = options::probability)]
    level: Option<f64>,
    /// Add the probability of being above this value, on the scale that is kriged
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    exceed: Option<f64>,
    /// Add the median, mean, variance and interval on the scale before log() or --lambda
    #[arg(long)]
    back_transform: bool,
    /// Raise predictions below this value to it
    #[arg(long, value_name = "LEAST", allow_negative_numbers = true, conflicts_with_all = ["level", "exceed", "back_transform"])]
    clip: Option<f64>,
    /// Estimate the trend itself, and not the field
    #[arg(long, conflicts_with_all = ["weights", "covariance", "mean", "back_transform"])]
    trend_only: bool,
    /// Predict the field less its trend: the spatial random effect
    #[arg(long, conflicts_with_all = ["weights", "covariance", "trend_only", "back_transform"])]
    detrended: bool,
    /// The most draws of a saved posterior to average over [default: 200]
    #[arg(long, value_name = "N", value_parser = options::count)]
    draws: Option<usize>,
    /// Add each target's weights to the JSON
    #[arg(long)]
    weights: bool,
    /// Add the joint covariance of the targets to the JSON
    #[arg(long)]
    covariance: bool,
    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    data: DataOptions,
    #[command(flatten)]
    targets: TargetOptions,
    #[command(flatten)]
    predictor: PredictorOptions,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let krige = set!(Krige::new(&*self.model, self.targets.settings()), self;
            mean?, level?, exceed?, back_transform, clip?, trend_only, detrended, draws?, weights, covariance);
        let krige = set!(set!(krige, self.field; prior_coef, noise_free), self.data; formula?);
        let krige =
            set!(krige, self.predictor; approx?, knots?).search(self.predictor.search.settings());
        let krige = at_sites!(krige, self.data.sites, terminal);
        match terminal.sole_output().filter(|path| krige.gains_from_tiles(path)) {
            Some(path) => {
                let tiled = krige.run_in_tiles(self.data.file, path)?;
                let (summary, warnings) = (tiled.to_string(), tiled.warnings().to_vec());
                terminal.conclude(&summary, &warnings, tiled.into_files())
            }
            None => terminal.deliver(&krige.run(self.data.file)?),
        }
    }
}
