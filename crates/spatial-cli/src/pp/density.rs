//! `spatial pp density`, and the smoothing options that inhomogeneous summaries share.

use clap::{Args, ValueEnum};
use serde_json::{Map, Value, json};
use spatial_core::internal::text::number;
use spatial_geom::{Raster, Sites};
use spatial_io::ascii_grid;
use spatial_plot::Figure;
use spatial_pp::{Bandwidth, IntensityCorrection, Kernel, KernelIntensity, SmoothedIntensity};

use super::pattern::{NamedPattern, PatternOptions};
use crate::context::{Context, extension};
use crate::failure::Failure;
use crate::options;
use crate::report::{Report, columns, fields};

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Shape {
    Gaussian,
    Epanechnikov,
    ProductEpanechnikov,
    Disc,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Edge {
    /// Unbiased for a constant intensity
    Uniform,
    /// Integrates to the number of points
    Diggle,
    None,
}

pub(super) fn bandwidth(text: &str) -> Result<Bandwidth, String> {
    match text.to_lowercase().as_str() {
        "diggle" => Ok(Bandwidth::Diggle),
        "likelihood" | "ppl" | "lcv" => Ok(Bandwidth::Likelihood),
        "cronie-van-lieshout" | "cvl" => Ok(Bandwidth::CronieVanLieshout),
        "scott" => Ok(Bandwidth::Scott),
        _ => options::positive(text)
            .map(Bandwidth::Fixed)
            .map_err(|fault| format!("{fault}, or diggle, likelihood, cvl or scott")),
    }
}

pub(super) fn smoother(
    bandwidth: Option<Bandwidth>,
    shape: Option<Shape>,
    edge: Option<Edge>,
) -> KernelIntensity {
    let kernel = match shape {
        None | Some(Shape::Gaussian) => Kernel::Gaussian,
        Some(Shape::Epanechnikov) => Kernel::Epanechnikov,
        Some(Shape::ProductEpanechnikov) => Kernel::ProductEpanechnikov,
        Some(Shape::Disc) => Kernel::Disc,
    };
    KernelIntensity::new(bandwidth.unwrap_or_default()).kernel(kernel).correction(match edge {
        None | Some(Edge::Uniform) => IntensityCorrection::Uniform,
        Some(Edge::Diggle) => IntensityCorrection::Diggle,
        Some(Edge::None) => IntensityCorrection::Uncorrected,
    })
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Places {
    /// The centres of a grid's cells
    Grid,
    /// Each data point, from the other points
    Points,
}

/// Estimate how the intensity varies, by kernel smoothing
///
/// -o writes .csv, .geojson or .json, or a grid as .asc.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp density datasets/bei.csv --window 0,1000,0,500 --bandwidth scott --plot density.png")]
pub(crate) struct Options {
    /// The kernel's standard deviation, or diggle, likelihood, cvl or scott to choose it [default: an
    /// eighth of the window's shorter side]
    #[arg(long, value_name = "B", value_parser = bandwidth)]
    bandwidth: Option<Bandwidth>,
    /// The kernel [default: gaussian]
    #[arg(long)]
    kernel: Option<Shape>,
    /// The edge correction [default: uniform]
    #[arg(long)]
    correction: Option<Edge>,
    /// Where to estimate
    #[arg(long, default_value = "grid")]
    at: Places,
    /// With --at points, count each point towards its own estimate
    #[arg(long)]
    keep_own: bool,
    /// The grid's columns and rows [default: 256 along the longer side]
    #[arg(long, value_name = "NX,NY", value_parser = options::cell_counts)]
    grid: Option<[usize; 2]>,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&["csv", "geojson", "asc"])?;
        let wants_grid = self.grid.is_some()
            || context.globals.output.as_ref().is_some_and(|path| extension(path) == "asc");
        if if self.at == Places::Points { wants_grid } else { self.keep_own } {
            return Err(Failure::usage(
                "--keep-own goes only with --at points, and --grid and .asc only without it",
            ));
        }
        let data = self.pattern.load(context)?;
        let smoothed = smoother(self.bandwidth, self.kernel, self.correction)
            .monitor(&context.monitor)
            .fit(&data.pattern)?;
        context.warn(smoothed.warnings());
        let (sites, values, raster) = if self.at == Places::Points {
            let values =
                if self.keep_own { smoothed.at_points() } else { smoothed.leave_one_out() }?;
            (data.pattern.sites().clone(), values.to_vec(), None)
        } else {
            let bounds = data.pattern.window().bounds();
            let cells =
                |side: f64| (256.0 * side / bounds.width().max(bounds.height())).ceil() as usize;
            let [columns, rows] = self.grid.unwrap_or([bounds.width(), bounds.height()].map(cells));
            let raster = smoothed.raster(columns, rows)?;
            context.warn(&smoothed.resolution_warning(&raster));
            (raster.grid().centres(), raster.values().iter().copied().collect(), Some(raster))
        };
        context.deliver(&Smoothed { data, smoothed, sites, values, raster })
    }
}

struct Smoothed {
    data: NamedPattern,
    smoothed: SmoothedIntensity,
    sites: Sites,
    values: Vec<f64>,
    raster: Option<Raster>,
}

impl Report for Smoothed {
    fn text(&self) -> String {
        let [least, greatest] = [f64::min, f64::max]
            .map(|pick| number(self.values.iter().copied().fold(f64::NAN, pick)));
        let places = match &self.raster {
            Some(raster) => {
                format!("On {} by {} cells", raster.grid().columns(), raster.grid().rows())
            }
            None => "At the points".into(),
        };
        format!(
            "{}\n{}\n{places} the intensity runs from {least} to {greatest} per unit area.",
            self.data.pattern, self.smoothed
        )
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        let grid = self.raster.as_ref().map(Raster::grid);
        fields(
            fields(self.data.json(), &self.smoothed)?.into(),
            json!({"grid": grid, "intensity": self.values}),
        )
    }

    fn file(&self, format: &str) -> Result<Option<String>, Failure> {
        let layer = columns([
            ("x", self.sites.x().to_vec()),
            ("y", self.sites.y().to_vec()),
            ("intensity", self.values.clone()),
        ])?;
        Ok(match format {
            "csv" => Some(layer.to_csv()),
            "geojson" => Some(layer.with_points(&self.sites)?.to_geojson()),
            "asc" => self.raster.as_ref().map(ascii_grid::write),
            _ => None,
        })
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let map = self.data.blank_map("Intensity", context).subtitle(self.smoothed.to_string());
        let map = map
            .legend(context.unit_label("points per area", "⁻²"))
            .window(self.data.pattern.window());
        Ok(Figure::from(self.data.map(context)).beside(match &self.raster {
            Some(raster) => map.raster(raster),
            None => map.valued_points(&self.sites, self.values.clone()),
        }))
    }
}
