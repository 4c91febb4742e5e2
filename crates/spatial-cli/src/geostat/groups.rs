//! The flags that several `geostat` commands share.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use spatial::core::Formula;
use spatial::geostat::methods::Prior;
use spatial::geostat::{Bins, Estimator, KrigingApproximation, Measurements, Search, Targets};

use crate::bridge::{checked, choice, default, set};
use crate::groups::CoordinateOptions;
use crate::options;

#[derive(Args)]
pub(super) struct DataOptions {
    /// The sites and their measurements: a table, points or a raster; - reads standard input
    pub(super) file: PathBuf,
    /// The quantity to analyse and its trend, as in "log(zinc) ~ 1" or "log(zinc) ~ sqrt(dist)"
    #[arg(long, value_parser = checked::<Formula>)]
    pub(super) formula: Option<String>,
    #[command(flatten)]
    pub(super) sites: SiteOptions,
}

#[derive(Args)]
pub(super) struct SiteOptions {
    /// Analyse the Box-Cox transformation with this exponent; 0 is the logarithm
    #[arg(long, allow_negative_numbers = true)]
    lambda: Option<f64>,
    /// The column of each row's variance of measurement error
    #[arg(long, value_name = "COL")]
    error_variance: Option<String>,
    /// Replace the values at each shared location by their mean
    #[arg(long)]
    average_duplicates: bool,
    #[command(flatten)]
    pub(super) coordinates: CoordinateOptions,
    /// The sites lie along a line or in time, with --x their only coordinate
    #[arg(long, conflicts_with_all = ["y", "z"])]
    line: bool,
    /// For longitude and latitude, measure straight through the Earth, which allows any model
    #[arg(long, conflicts_with = "planar")]
    chordal: bool,
}

impl SiteOptions {
    pub(super) fn measurements(&self) -> Measurements {
        set!(Measurements::new(), self; lambda?, error_variance?, average_duplicates, line, chordal)
    }
}

/// Gives an analysis the settings of `SiteOptions`, and the environment.
macro_rules! at_sites {
    ($analysis:expr, $sites:expr, $terminal:expr) => {
        $analysis
            .measurements($sites.measurements())
            .coordinates($sites.coordinates.settings())
            .environment($terminal.environment())
    };
}

pub(super) use at_sites;

#[derive(Args)]
pub(super) struct BinOptions {
    /// The greatest distance [default: a third of the diagonal of the sites' bounding box]
    #[arg(long, value_name = "D", allow_negative_numbers = true, value_parser = options::positive)]
    cutoff: Option<f64>,
    /// The number of bins
    #[arg(long, value_name = "N", default_value = default::<Bins>("bins"), value_parser = options::count)]
    bins: usize,
    /// The estimator
    #[arg(long, default_value = default::<Bins>("estimator"), value_parser = choice::<Estimator>())]
    estimator: Estimator,
    /// Only the pairs along these directions, in degrees clockwise from north
    #[arg(long, value_name = "DEG", value_delimiter = ',', allow_hyphen_values = true)]
    direction: Vec<f64>,
    /// How far a pair may turn from its direction
    #[arg(long, value_name = "DEG", default_value = default::<Bins>("tolerance"), requires = "direction")]
    tolerance: f64,
    /// The rise of the directions, in three dimensions
    #[arg(long, value_name = "DEG", default_value = default::<Bins>("dip"), requires_all = ["direction", "z"], allow_negative_numbers = true)]
    dip: f64,
    /// Smooth by a kernel with this standard deviation, in place of bins
    #[arg(long, value_name = "B", value_parser = options::positive)]
    bandwidth: Option<f64>,
}

impl BinOptions {
    pub(super) fn settings(&self) -> Bins {
        set!(Bins::new(), self; cutoff?, bins, estimator, direction, tolerance, dip, bandwidth?)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Targets", group = ArgGroup::new("targets").required(true))]
pub(super) struct TargetOptions {
    /// The points of this file, the cells of a raster, or the means over its polygons. It holds the trend's covariates
    #[arg(long, value_name = "FILE", group = "targets")]
    at: Option<PathBuf>,
    /// The centres of this many cells, from the south-west with x running fastest
    #[arg(long, value_name = "NX,NY", group = "targets", conflicts_with_all = ["z", "line"], value_parser = options::cell_counts)]
    grid: Option<[usize; 2]>,
    /// The grid's outer edges, xmin,xmax,ymin,ymax [default: around the sites, or the unit square]
    #[arg(long, conflicts_with = "at", allow_hyphen_values = true, value_parser = options::edges)]
    extent: Option<[f64; 4]>,
    /// The mean over a block of these sides around each target
    #[arg(long, value_name = "DX,DY", value_delimiter = ',', value_parser = options::non_negative)]
    block: Vec<f64>,
    /// The nodes along each side of a block or a polygon [default: 4, or 16 for polygons]
    #[arg(long, value_name = "N", value_parser = options::count)]
    discretisation: Option<usize>,
}

impl TargetOptions {
    pub(super) fn settings(&self) -> Targets {
        set!(Targets::new(), self; at?, grid?, extent?, block, discretisation?)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Neighbourhood")]
pub(super) struct SearchOptions {
    /// Use only each target's K nearest sites [default: all sites]
    #[arg(long, alias = "neighbors", value_name = "K", value_parser = options::count)]
    neighbours: Option<usize>,
    /// Use only the sites within this distance
    #[arg(long, value_name = "D", value_parser = options::positive)]
    radius: Option<f64>,
    /// Use at most K sites from each quadrant, or octant
    #[arg(long, value_name = "K", value_parser = options::count)]
    per_sector: Option<usize>,
    /// Leave a target missing if it has fewer sites than this [default: 1]
    #[arg(long, value_name = "K", value_parser = options::count)]
    min_neighbours: Option<usize>,
    /// Search in circles, as gstat does, and not by the model's anisotropy
    #[arg(long)]
    isotropic_search: bool,
}

impl SearchOptions {
    pub(super) fn settings(&self) -> Search {
        set!(Search::new(), self; neighbours?, radius?, per_sector?, min_neighbours?, isotropic_search)
    }
}

#[derive(Args)]
pub(super) struct PredictorOptions {
    /// How the sites are used [default: as a saved model was fitted; otherwise exact, but vecchia beyond 5,000 sites
    /// unless a neighbourhood is given]
    #[arg(long, value_parser = choice::<KrigingApproximation>())]
    pub(super) approx: Option<KrigingApproximation>,
    /// The knots of a reduced rank [default: 200]
    #[arg(long, value_name = "N", value_parser = options::count)]
    pub(super) knots: Option<usize>,
    #[command(flatten)]
    pub(super) search: SearchOptions,
}

#[derive(Args)]
pub(super) struct FieldOptions {
    /// The prior of every coefficient of the trend, flat or such as normal:0,5. Repeat it to give one for each,
    /// intercept first [default: flat]
    #[arg(long, value_name = "PRIOR", conflicts_with = "mean", requires = "file")]
    pub(super) prior_coef: Vec<Prior>,
    /// Recover the field without its nugget, even at the data's sites
    #[arg(long)]
    pub(super) noise_free: bool,
}
