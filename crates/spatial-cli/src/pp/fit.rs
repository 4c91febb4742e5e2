//! `spatial pp fit`.

use clap::Args;
use spatial::pp::methods::geostat::Family;
use spatial::pp::{DispersalKernel, Fit, FitMethod, FitModel, Kernel, KernelBandwidth};

use super::groups::{EdgeOptions, PatternOptions, TrendOptions, on_pattern};
use crate::bridge::{checked, choice, default, set};
use crate::failure::Failure;
use crate::options;
use crate::terminal::Terminal;

/// Fit a Poisson, Gibbs, cluster or Cox model
///
/// -o saves the model as .json, for `diagnose`, `predict`, `simulate` and `envelope --null`, or its estimates as .csv.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp fit datasets/redwood.csv --window 0,1,-1,0 --model thomas -o thomas.json --plot fit.png")]
pub(crate) struct Options {
    /// The point process
    #[arg(long, default_value = default::<Fit>("model"), value_parser = choice::<FitModel>())]
    model: FitModel,
    #[command(flatten)]
    trend: TrendOptions,
    /// How to estimate [default: pseudolikelihood, or contrast for cluster and Cox models]
    #[arg(long, value_parser = choice::<FitMethod>())]
    method: Option<FitMethod>,
    /// The quadrature's cells along each side [default: 256 or more]
    #[arg(long, value_name = "N", value_parser = options::count)]
    quadrature: Option<usize>,
    /// The radius of interaction. Of several, the best is chosen [default: the best up to about the points' spacing]
    #[arg(long, value_name = "R,...", value_delimiter = ',', value_parser = options::positive, help_heading = "Gibbs models")]
    radius: Vec<f64>,
    /// The hard core [default: n / (n + 1) of the least distance]
    #[arg(long, value_name = "R", value_parser = options::positive, help_heading = "Gibbs models")]
    hard_core: Option<f64>,
    /// The most neighbours that count in Geyer's model [default: 2]
    #[arg(long, value_name = "S", value_parser = options::positive, help_heading = "Gibbs models")]
    saturation: Option<f64>,
    /// The width of the border whose points count only as neighbours [default: the range of interaction]
    #[arg(long, value_name = "R", value_parser = options::non_negative, help_heading = "Gibbs models")]
    border: Option<f64>,
    /// The draws in each round of Monte Carlo likelihood [default: 4000, or for thinned-strauss 8000]
    #[arg(long, value_name = "N", value_parser = options::count, help_heading = "Gibbs models")]
    draws: Option<usize>,
    #[command(flatten, next_help_heading = "Gibbs models")]
    edges: EdgeOptions,
    #[command(flatten)]
    clusters: ClusterOptions,
    #[command(flatten)]
    thinning: ThinningOptions,
    #[command(flatten)]
    pattern: PatternOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Cluster and Cox models")]
struct ClusterOptions {
    /// How offspring scatter [default: gaussian]
    #[arg(long, value_parser = choice::<DispersalKernel>())]
    dispersal: Option<DispersalKernel>,
    /// The family of the field's covariance [default: exponential]
    #[arg(long, value_name = "FAMILY", value_parser = checked::<Family>)]
    covariance: Option<String>,
    /// The shape of the shot noise's weights [default: 1], or the covariance's smoothness or exponent
    #[arg(long, value_parser = options::positive)]
    shape: Option<f64>,
    /// Where a contrast starts [default: 0]
    #[arg(long, value_name = "R", value_parser = options::non_negative)]
    rmin: Option<f64>,
    /// The greatest distance used [default: K's, or half that for a likelihood]
    #[arg(long, value_name = "R", value_parser = options::positive)]
    rmax: Option<f64>,
    /// The powers of the curves and of their difference in a contrast [default: 0.25,2]
    #[arg(long, value_name = "Q,P", value_parser = options::two_numbers)]
    powers: Option<[f64; 2]>,
    /// Weight a contrast by this power of the distance [default: 0]
    #[arg(long, value_name = "A", allow_negative_numbers = true)]
    weight_power: Option<f64>,
}

#[derive(Args)]
#[command(next_help_heading = "The thinned Strauss model")]
struct ThinningOptions {
    /// The kernel's standard deviation, or diggle, likelihood, cvl or scott [default: an eighth of the shorter side]
    #[arg(long, value_name = "B")]
    bandwidth: Option<KernelBandwidth>,
    /// The kernel [default: gaussian]
    #[arg(long, value_parser = choice::<Kernel>())]
    kernel: Option<Kernel>,
    /// The greatest probabilities of retention to tabulate; the first is used [default: 1]
    #[arg(long, value_name = "P,...", value_delimiter = ',', value_parser = options::positive)]
    retention: Vec<f64>,
    /// Test for interaction against this many Poisson patterns
    #[arg(long, value_name = "N", value_parser = options::count)]
    bootstrap: Option<usize>,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let fit = set!(Fit::new(), self; model, method?, quadrature?, radius, hard_core?, saturation?, border?, draws?);
        let fit =
            set!(set!(fit, self.trend; trend?), self.trend.covariates; covariate, fill_covariates);
        let fit = set!(fit, self.edges; periodic, closed);
        let fit = set!(fit, self.clusters; dispersal?, covariance?, shape?, rmin?, rmax?, powers?, weight_power?);
        let fit = set!(fit, self.thinning; bandwidth?, kernel?, retention, bootstrap?);
        terminal.deliver(&on_pattern!(fit, self.pattern, terminal)?)
    }
}
