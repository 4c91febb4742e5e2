//! The options of kernel smoothing, which `density`, `risk` and inhomogeneous summaries share.

use clap::{Args, ValueEnum};
use spatial_geom::Window;
use spatial_pp::{Bandwidth, IntensityCorrection, Kernel, KernelIntensity};

use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::Kind;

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

#[derive(Args)]
pub(super) struct SmoothingOptions {
    /// The kernel [default: gaussian]
    #[arg(long)]
    kernel: Option<Shape>,
    /// The edge correction [default: uniform]
    #[arg(long)]
    correction: Option<Edge>,
    /// Where to estimate
    #[arg(long, default_value = "grid")]
    at: Places,
    /// The grid's columns and rows [default: 256 along the longer side]
    #[arg(long, value_name = "NX,NY", value_parser = options::cell_counts)]
    grid: Option<[usize; 2]>,
}

impl SmoothingOptions {
    pub(super) fn is_at_points(&self) -> bool {
        self.at == Places::Points
    }

    pub(super) fn check(&self, context: &Context) -> Result<(), Failure> {
        context.expect_output(&Kind::MAPPED)?;
        if self.is_at_points()
            && (self.grid.is_some() || context.output_kind() == Some(Kind::Raster))
        {
            return Err(Failure::usage("--grid and rasters do not go with --at points"));
        }
        Ok(())
    }

    pub(super) fn smoother(&self, bandwidth: Option<Bandwidth>) -> KernelIntensity {
        smoother(bandwidth, self.kernel, self.correction)
    }

    pub(super) fn cells(&self, window: &Window) -> [usize; 2] {
        self.grid.unwrap_or(usual_cells(window))
    }
}

pub(super) fn usual_cells(window: &Window) -> [usize; 2] {
    let [width, height] = [window.bounds().width(), window.bounds().height()];
    [width, height].map(|side| (256.0 * side / width.max(height)).ceil() as usize)
}
