//! The flags that several commands share.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use spatial::core::Formula;
use spatial::io::Crs;
use spatial::pp::{
    Divisor, EdgeCorrection, Function, FunctionSettings, IntensityCorrection, Kernel,
    KernelBandwidth, MarkFunction, Null, Places, Points, Smoothing, WindowSource,
};
use spatial::{Choice, ModelSource};

use super::saved::name_or_saved;
use crate::bridge::{checked, choice, default, possible_values, set};
use crate::groups::CoordinateOptions;
use crate::options;

#[derive(Args)]
#[command(next_help_heading = "The pattern")]
pub(super) struct PatternOptions {
    /// The points: a table or a vector file; - reads standard input
    pub(super) file: PathBuf,
    /// Where points were looked for: xmin,xmax,ymin,ymax (for a box, also zmin,zmax), a file of polygons, a raster mask, or
    /// hull [default: the points' bounding rectangle]
    #[arg(long, allow_hyphen_values = true, value_parser = str::parse::<WindowSource>)]
    window: Option<WindowSource>,
    /// The column of each point's type, or for a mark statistic its number
    #[arg(long, value_name = "COL")]
    marks: Option<String>,
    /// Use only the points of this type
    #[arg(long = "type", value_name = "TYPE", requires = "marks")]
    of_type: Option<String>,
    /// Analyse one pattern for each value of this column. A window file with the same column gives each
    /// its own window
    #[arg(long, value_name = "COL")]
    by: Option<String>,
    /// Leave out the points that are outside the window, with a warning
    #[arg(long)]
    drop_outside: bool,
    /// Keep only the first point of each type at each location
    #[arg(long)]
    merge_duplicates: bool,
    /// Move each point that coincides with an earlier one by up to this distance
    #[arg(long, value_name = "R", conflicts_with = "merge_duplicates", value_parser = options::positive)]
    jitter: Option<f64>,
    #[command(flatten)]
    coordinates: CoordinateOptions,
    /// The system to project longitude and latitude to, such as EPSG:32631 [default: metres on a local equal-area map]
    #[arg(long, value_name = "CRS", conflicts_with = "planar", help_heading = "Coordinates")]
    #[arg(value_parser = checked::<Crs>)]
    project: Option<String>,
}

impl PatternOptions {
    pub(super) fn settings(&self) -> Points {
        let points = set!(Points::new(), self;
            window?, marks?, of_type?, by?, drop_outside, merge_duplicates, jitter?, project?);
        points.coordinates(self.coordinates.settings())
    }
}

/// Runs an analysis on the points of `PatternOptions`, in the terminal's environment.
macro_rules! on_pattern {
    ($analysis:expr, $pattern:expr, $terminal:expr) => {
        $analysis
            .points($pattern.settings())
            .environment($terminal.environment())
            .run(&$pattern.file)
    };
}

pub(super) use on_pattern;

#[derive(Args)]
pub(super) struct FunctionOptions {
    /// The summary function [default: K]
    #[arg(long, value_parser = choice::<Function>())]
    fun: Option<Function>,
    /// The edge correction [default: km for G, F and J, and otherwise isotropic]
    #[arg(long, ignore_case = true, value_parser = in_any_case())]
    correction: Option<EdgeCorrection>,
    /// The greatest of 513 distances [default: chosen from the window and the intensity]
    #[arg(long, value_name = "R", allow_negative_numbers = true, value_parser = options::positive)]
    rmax: Option<f64>,
    /// The distances, in increasing order
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', conflicts_with = "rmax")]
    #[arg(allow_negative_numbers = true, value_parser = options::non_negative)]
    r: Vec<f64>,
    /// Look only from the points of this type, in --marks
    #[arg(long, value_name = "TYPE", requires = "marks")]
    from: Option<String>,
    /// Look only to the points of this type [default: any]
    #[arg(long, value_name = "TYPE", requires = "from")]
    to: Option<String>,
    /// For K and L, count only neighbours between two bearings, in degrees clockwise from north
    #[arg(long, value_name = "FROM,TO", allow_hyphen_values = true, value_parser = options::two_numbers)]
    sector: Option<[f64; 2]>,
    /// For pcf, moment and mark correlations, the standard deviation of the kernel
    #[arg(long, value_name = "B", value_parser = options::positive)]
    bandwidth: Option<f64>,
    /// For pcf, how to divide [default: r]
    #[arg(long, value_parser = choice::<Divisor>())]
    divisor: Option<Divisor>,
    /// For F, J and moment, the cells a side of the grid [default: 128, or more for many points]
    #[arg(long, value_name = "N", value_parser = options::count)]
    resolution: Option<usize>,
    /// The function of two numeric marks [default: product]
    #[arg(long, value_name = "NAME", value_parser = choice::<MarkFunction>())]
    mark_function: Option<MarkFunction>,
    /// For markcorr, do not divide by the value for independent marks
    #[arg(long, alias = "unnormalized")]
    unnormalised: bool,
    /// Take out a varying intensity: its leave-one-out kernel estimate
    #[arg(long, group = "varying")]
    inhom: bool,
    /// The same, with the intensity in this column or raster
    #[arg(long, value_name = "COL", group = "varying")]
    intensity: Option<String>,
    /// For the kernel estimate, the bandwidth, as in `pp density`
    #[arg(long, value_name = "B", conflicts_with = "intensity")]
    sigma: Option<KernelBandwidth>,
    /// For the kernel estimate, the kernel [default: gaussian]
    #[arg(long, conflicts_with = "intensity", value_parser = choice::<Kernel>())]
    kernel: Option<Kernel>,
    /// Scale the intensities so that their reciprocals sum to the window's area
    #[arg(long, alias = "renormalize")]
    renormalise: bool,
    /// For an inhomogeneous G, F or J, the intensity to thin to [default: the least at a point]
    #[arg(long, value_name = "LAMBDA", requires = "varying", value_parser = options::positive)]
    lower_bound: Option<f64>,
}

fn in_any_case() -> impl TypedValueParser<Value = EdgeCorrection> {
    PossibleValuesParser::new(possible_values::<EdgeCorrection>())
        .try_map(|name| EdgeCorrection::from_name(&name.to_lowercase()))
}

impl FunctionOptions {
    pub(super) fn settings(&self) -> FunctionSettings {
        set!(FunctionSettings::new(), self;
            fun?, correction?, rmax?, r, from?, to?, sector?, bandwidth?, divisor?, resolution?, mark_function?,
            unnormalised, inhom, intensity?, sigma?, kernel?, renormalise, lower_bound?)
    }
}

#[derive(Args)]
pub(super) struct SmoothingOptions {
    /// The kernel [default: gaussian]
    #[arg(long, value_parser = choice::<Kernel>())]
    kernel: Option<Kernel>,
    /// The edge correction [default: uniform]
    #[arg(long, value_parser = choice::<IntensityCorrection>())]
    correction: Option<IntensityCorrection>,
    /// Where to estimate
    #[arg(long, default_value = default::<Smoothing>("at"), value_parser = choice::<Places>())]
    at: Places,
    /// The grid's columns and rows [default: 256 along the longer side]
    #[arg(long, value_name = "NX,NY", value_parser = options::cell_counts)]
    grid: Option<[usize; 2]>,
}

impl SmoothingOptions {
    pub(super) fn settings(&self) -> Smoothing {
        set!(Smoothing::new(), self; kernel?, correction?, at, grid?)
    }
}

#[derive(Args)]
pub(super) struct NullOptions {
    /// What to simulate: one of these, or a MODEL.json from `pp fit` [default: field for the tests mark-mean and mark-variance, labels for other numeric
    /// marks, independent points from the smoothed intensity with --inhom, and otherwise csr]
    #[arg(long, value_name = "NULL", value_parser = name_or_saved::<Null>())]
    pub(super) null: Option<ModelSource>,
    /// For --null shift, the longest shift [default: any]
    #[arg(long, value_name = "R", value_parser = options::positive)]
    pub(super) max_shift: Option<f64>,
}

#[derive(Args)]
pub(super) struct Covariates {
    /// A covariate and its raster; repeat for more
    #[arg(long, value_name = "NAME=RASTER", value_parser = options::named_file)]
    pub(super) covariate: Vec<(String, PathBuf)>,
    /// Give each gap in a covariate the value of the nearest cell
    #[arg(long, requires = "covariate")]
    pub(super) fill_covariates: bool,
}

#[derive(Args)]
pub(super) struct TrendOptions {
    /// The terms of the log trend, in x, y, type and covariates, as in "x + I(x^2) + elevation"
    #[arg(long, value_name = "TERMS", allow_hyphen_values = true, value_parser = checked::<Formula>)]
    pub(super) trend: Option<String>,
    #[command(flatten)]
    pub(super) covariates: Covariates,
}

#[derive(Args)]
pub(super) struct EdgeOptions {
    /// For a Gibbs model, join the opposite sides of a rectangular window
    #[arg(long)]
    pub(super) periodic: bool,
    /// For a Gibbs model, take it that no points lie beyond the window
    #[arg(long, conflicts_with = "periodic")]
    pub(super) closed: bool,
}
