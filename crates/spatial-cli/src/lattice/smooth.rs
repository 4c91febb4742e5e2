//! `spatial lattice smooth`.

use std::path::PathBuf;

use clap::Args;
use spatial::core::Formula;
use spatial::lattice::{
    Effect, Integration, LaplaceCorrection, Smooth, SmoothFamily, SmoothMethod,
};
use spatial::mcmc::Prior;

use super::groups::{AreaOptions, in_areas};
use crate::bridge::{checked, choice, default, set};
use crate::failure::Failure;
use crate::groups::ChainOptions;
use crate::options;
use crate::terminal::Terminal;

/// Map risks or levels by a Bayesian hierarchical model, which borrows strength from neighbours
///
/// Missing responses are predicted. -o adds each area's results to the input, as a table or features.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice smooth datasets/nc-sids.geojson --formula \"SID74 ~ 1\" --population BIR74")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The response and its covariates, as in "cases ~ smoking"
    #[arg(long, value_parser = checked::<Formula>)]
    formula: String,
    /// How the posterior is found
    #[arg(long, default_value = default::<Smooth>("method"), value_parser = choice::<SmoothMethod>())]
    method: SmoothMethod,
    /// Give the probability that each fitted value is above this [default: 1 for relative risks]
    #[arg(long, value_name = "T", value_parser = options::finite, allow_negative_numbers = true)]
    exceed: Option<f64>,
    /// The probability of the credible intervals
    #[arg(long, value_name = "P", default_value = default::<Smooth>("level"), value_parser = options::probability)]
    level: f64,
    /// How laplace integrates over the hyperparameters [default: grid, but quadrature beyond 5,000 areas]
    #[arg(long, value_parser = choice::<Integration>())]
    integration: Option<Integration>,
    /// How laplace corrects its Gaussian [default: moments]
    #[arg(long, value_parser = choice::<LaplaceCorrection>())]
    correction: Option<LaplaceCorrection>,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    sampling: ChainOptions,
    #[command(flatten)]
    areas: AreaOptions,
}

#[derive(Args)]
struct ModelOptions {
    /// The likelihood
    #[arg(long, default_value = default::<Smooth>("family"), value_parser = choice::<SmoothFamily>())]
    family: SmoothFamily,
    /// The expected counts
    #[arg(long, value_name = "COL")]
    expected: Option<String>,
    /// The numbers at risk, which give expected counts at the overall rate. `lattice rates` allows for age
    #[arg(long, value_name = "COL", conflicts_with = "expected")]
    population: Option<String>,
    /// The numbers of trials [default: 1]
    #[arg(long, value_name = "COL")]
    trials: Option<String>,
    /// The power that makes censored amounts Gaussian [default: 0.5]
    #[arg(long, value_name = "P", value_parser = options::positive)]
    transform_power: Option<f64>,
    /// The random effect
    #[arg(long, default_value = default::<Smooth>("model"), value_parser = choice::<Effect>())]
    model: Effect,
    /// Of every coefficient: normal:MEAN,SD or flat. Repeat it to give one for each, intercept first [default: vague, in
    /// any units]
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_coef: Vec<Prior>,
    /// Of the effect's sd, such as half-normal:1, precision-gamma:1,0.01, fixed:0.3, or pc:U,P for a probability P above U
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_sigma: Option<Prior>,
    /// Of the sd of bym's independent part
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_sigma_independent: Option<Prior>,
    /// Of the spatial share, such as beta:0.5,0.5, or for bym2 pc:U,P for a probability P below U
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_mixing: Option<Prior>,
    /// Of the coefficient of car or sar, such as uniform:0,1 [default: flat]
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_rho: Option<Prior>,
    /// Of the negative binomial's d, in the variance μ + dμ²
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_dispersion: Option<Prior>,
    /// Of the sd of Gaussian noise
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_noise: Option<Prior>,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let smooth = set!(Smooth::default(), self; formula, method, exceed?, level, integration?, correction?);
        let smooth = set!(smooth, self.model;
            family, expected?, population?, trials?, transform_power?, model, prior_coef, prior_sigma?,
            prior_sigma_independent?, prior_mixing?, prior_rho?, prior_dispersion?, prior_noise?);
        let smooth = smooth.sampling(self.sampling.settings());
        terminal.deliver(&in_areas!(smooth, self.areas, terminal).run(self.file)?)
    }
}
