//! The settings of kernel smoothing, which intensities, risks and inhomogeneous summaries share.

use spatial_geom::Window;
use spatial_pp::{IntensityCorrection, Kernel, KernelIntensity};

use super::bandwidth::KernelBandwidth;
use crate::error::Error;
use crate::output::Kind;
use crate::run::Context;
use crate::settings::choice::choice;
use crate::settings::{check, settings};

choice! {
    impl Kernel {
        Gaussian = "gaussian",
        Epanechnikov = "epanechnikov",
        ProductEpanechnikov = "product-epanechnikov",
        Disc = "disc",
    }
}

choice! {
    impl IntensityCorrection {
        /// Unbiased for a constant intensity.
        Uniform = "uniform",
        /// Integrates to the number of points.
        Diggle = "diggle",
        Uncorrected = "none",
    }
}

choice! {
    /// Where a smoothed surface is estimated.
    pub enum Places {
        /// The centres of a grid's cells.
        Grid = "grid",
        /// Each data point, from the other points.
        Points = "points",
    }
}

settings! {
    /// How points are smoothed by a kernel, and where the result is wanted.
    pub struct Smoothing {
        /// Sets the kernel. The default is Gaussian.
        #[serde(with = "crate::settings::choice::optional")]
        kernel: Option<Kernel>,
        /// Sets the edge correction. The default is the uniform one.
        #[serde(with = "crate::settings::choice::optional")]
        correction: Option<IntensityCorrection>,
        /// Sets where to estimate. The default is on a grid.
        at: Places = Places::Grid,
        /// Sets the grid's columns and rows. The default is 256 along the longer side.
        grid: Option<[usize; 2]>,
    }
}

pub(super) fn smoother(
    bandwidth: Option<KernelBandwidth>,
    kernel: Option<Kernel>,
    correction: Option<IntensityCorrection>,
) -> KernelIntensity {
    KernelIntensity::new(bandwidth.map(|bandwidth| bandwidth.0).unwrap_or_default())
        .kernel(kernel.unwrap_or(Kernel::Gaussian))
        .correction(correction.unwrap_or(IntensityCorrection::Uniform))
}

pub(super) fn no_grid_at_points() -> Error {
    Error::usage("⟦grid⟧ and rasters do not go with ⟦at points⟧")
}

impl Smoothing {
    pub(super) fn is_at_points(&self) -> bool {
        self.at == Places::Points
    }

    pub(super) fn check(&self, context: &Context) -> Result<(), Error> {
        check::count("grid", self.grid.into_iter().flatten())?;
        context.expect_output(Kind::MAPPED)?;
        if self.is_at_points()
            && (self.grid.is_some() || context.destination().kind() == Some(Kind::Raster))
        {
            return Err(no_grid_at_points());
        }
        Ok(())
    }

    pub(super) fn smoother(&self, bandwidth: Option<KernelBandwidth>) -> KernelIntensity {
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
