//! `spatial geostat fit`.

use clap::Args;
use spatial::geostat::methods::{Prior, Template};
use spatial::geostat::{Fit, FitApproximation, FitMethod};

use super::groups::{BinOptions, DataOptions, at_sites};
use crate::bridge::{choice, default, model, set};
use crate::failure::Failure;
use crate::groups::ChainOptions;
use crate::options;
use crate::terminal::Terminal;

/// Fit a covariance model, with no starting values needed
///
/// -o saves the model as .json, for `krige --model`. With --method bayes it holds the draws, which .csv lists.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat fit datasets/meuse.csv --formula \"log(zinc) ~ 1\" --model \"nugget + spherical\"")]
pub(crate) struct Options {
    /// "auto", or a sum of nugget, error, exponential, gaussian, powered-exponential, spherical, circular, matern,
    /// wendland, cauchy, wave, power and linear. Values may be fixed or bounded, as in
    /// "nugget(0.05) + matern(range=100..900, anisotropic)"; those of a saved model stay fixed
    #[arg(long, default_value = default::<Fit>("model"), value_parser = model::<Template>)]
    model: String,
    /// The method of fitting
    #[arg(long, default_value = default::<Fit>("method"), value_parser = choice::<FitMethod>())]
    method: FitMethod,
    /// The likelihood to maximise [default: exact, but vecchia beyond 5,000 sites]
    #[arg(long, value_parser = choice::<FitApproximation>())]
    approx: Option<FitApproximation>,
    /// The earlier sites that vecchia conditions each on [default: 30]
    #[arg(long, alias = "neighbors", value_name = "K", value_parser = options::count)]
    neighbours: Option<usize>,
    /// The knots of a reduced rank [default: 200]
    #[arg(long, value_name = "N", value_parser = options::count)]
    knots: Option<usize>,
    /// The most sites in a subset [default: 100]
    #[arg(long, value_name = "N", value_parser = options::count)]
    subset_size: Option<usize>,
    /// Estimate a Box-Cox transformation too, by likelihood
    #[arg(long, conflicts_with = "lambda")]
    box_cox: bool,
    /// Profile the likelihood in a parameter, such as range, nugget or lambda
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// For least squares, iterate with a generalised least squares trend
    #[arg(long)]
    iterate_trend: bool,
    #[command(flatten)]
    bins: BinOptions,
    #[command(flatten)]
    data: DataOptions,
    #[command(flatten)]
    bayes: BayesOptions,
}

#[derive(Args)]
struct BayesOptions {
    /// The prior of each partial sill, such as inverse-gamma:2,0.5. pc:U,P says that its root is above U with
    /// probability P [default: pc, with 3 residual sds and 0.05]
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_sill: Option<Prior>,
    /// The same for the nugget and for measurement error
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_nugget: Option<Prior>,
    /// The prior of each range, such as uniform:50,2000. pc:U,P says that the practical range is below U with
    /// probability P [default: pc, with a twentieth of the sites' span and 0.05]
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_range: Option<Prior>,
    /// The prior of every coefficient, flat or such as normal:0,5. Repeat it to give one for each, intercept first
    /// [default: flat]
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_coef: Vec<Prior>,
    /// The prior of one parameter by its name in the summary, as in matern.smoothness=uniform:0.5,2.5
    #[arg(long, help_heading = "Priors", value_name = "NAME=PRIOR", value_parser = named_prior)]
    prior: Vec<(String, Prior)>,
    #[command(flatten)]
    sampling: ChainOptions,
}

fn named_prior(text: &str) -> Result<(String, Prior), String> {
    let (name, prior) = text
        .split_once('=')
        .ok_or("expected NAME=PRIOR, as in matern.smoothness=uniform:0.5,2.5")?;
    Ok((name.trim().into(), prior.parse().map_err(|error| format!("{error}"))?))
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let fit = set!(Fit::default(), self;
            model, method, approx?, neighbours?, knots?, subset_size?, box_cox, profile?, iterate_trend);
        let fit =
            set!(fit, self.bayes; prior_sill?, prior_nugget?, prior_range?, prior_coef, prior);
        let fit = set!(fit, self.data; formula?)
            .bins(self.bins.settings())
            .sampling(self.bayes.sampling.settings());
        terminal.deliver(&at_sites!(fit, self.data.sites, terminal).run(self.data.file)?)
    }
}
