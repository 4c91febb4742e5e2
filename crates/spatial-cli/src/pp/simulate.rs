//! `spatial pp simulate`.

use std::path::PathBuf;

use clap::Args;
use clap::builder::RangedU64ValueParser;
use spatial::ModelSource;
use spatial::io::Crs;
use spatial::pp::methods::geostat::Model;
use spatial::pp::{DispersalKernel, Process, Retention, Simulate, WindowSource};

use super::groups::{EdgeOptions, TrendOptions};
use super::saved::name_or_saved;
use crate::bridge::{checked, choice, default, set};
use crate::failure::Failure;
use crate::groups::Parameters;
use crate::options;
use crate::terminal::Terminal;

/// Simulate point patterns
///
/// -o writes the points as a table or features, and --plot shows the first three patterns.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp simulate --model strauss --param beta=200,gamma=0.5,radius=0.04 --nsim 3 -o points.csv")]
pub(crate) struct Options {
    #[command(flatten)]
    process: ProcessOptions,
    /// xmin,xmax,ymin,ymax (for a box, also zmin,zmax), a file of polygons, or a raster mask [default: a saved model's, and
    /// otherwise 0,1,0,1]
    #[arg(long, allow_hyphen_values = true, value_parser = str::parse::<WindowSource>)]
    window: Option<WindowSource>,
    /// Treat the window as planar whatever its file says
    #[arg(long, requires = "window")]
    planar: bool,
    /// The system to project a window in degrees to [default: metres on a local equal-area map]
    #[arg(long, value_name = "CRS", requires = "window", conflicts_with = "planar", value_parser = checked::<Crs>)]
    project: Option<String>,
    /// The number of patterns
    #[arg(long, value_name = "N", default_value = default::<Simulate>("nsim"), value_parser = options::count)]
    nsim: usize,
    /// Then keep each point with this probability: a number, or a raster
    #[arg(long, value_name = "P", value_parser = str::parse::<Retention>)]
    thin: Option<Retention>,
    /// For a Gibbs model, also follow four chains and report how well they mix
    #[arg(long, conflicts_with = "exact")]
    trace: bool,
}

#[derive(Args)]
struct ProcessOptions {
    /// The point process, with the parameters that it takes, or a MODEL.json from `pp fit`
    #[arg(long, value_parser = name_or_saved::<Process>())]
    model: ModelSource,
    #[command(flatten)]
    parameters: Parameters,
    #[command(flatten)]
    trend: TrendOptions,
    /// The trend's coefficients, intercept first. A trend takes the place of intensity, mu or beta
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', requires = "trend", allow_hyphen_values = true, value_parser = options::finite)]
    coefficients: Vec<f64>,
    /// The trend as a raster
    #[arg(long, value_name = "RASTER", conflicts_with = "trend")]
    intensity: Option<PathBuf>,
    /// How offspring scatter [default: gaussian]
    #[arg(long, value_parser = choice::<DispersalKernel>())]
    dispersal: Option<DispersalKernel>,
    /// The field's covariance, as in "matern(sill=1, range=0.05, smoothness=1.5)" [default: exponential]
    #[arg(long, value_name = "MODEL", value_parser = checked::<Model>)]
    covariance: Option<String>,
    #[command(flatten)]
    edges: EdgeOptions,
    /// For a Gibbs model, the Metropolis–Hastings steps [default: 240 or more for each point]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    steps: Option<usize>,
    /// For a Gibbs model, the share of steps that move a point [default: 0.2]
    #[arg(long, value_name = "SHARE", value_parser = options::non_negative)]
    moves: Option<f64>,
    /// For a Gibbs model whose pairs only repel, draw exactly, by coupling from the past
    #[arg(long, conflicts_with_all = ["steps", "moves"])]
    exact: bool,
}

impl Options {
    pub(super) fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        let process = &self.process;
        let simulate = set!(Simulate::default(), process;
            model, coefficients, intensity?, dispersal?, covariance?, steps?, moves?, exact);
        let simulate = set!(set!(simulate, process.parameters; param), process.trend; trend?);
        let simulate = set!(simulate, process.trend.covariates; covariate, fill_covariates);
        let simulate = set!(simulate, process.edges; periodic, closed);
        let simulate = set!(simulate, self; window?, planar, project?, nsim, thin?, trace);
        terminal.deliver(&simulate.environment(terminal.environment()).run()?)
    }
}
