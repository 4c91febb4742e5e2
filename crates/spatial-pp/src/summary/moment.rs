use std::f64::consts::TAU;
use std::fmt;

use ndarray::{Array2, s};
use serde::Serialize;
use spatial_core::internal::text::number;
use spatial_core::internal::{check, memory};
use spatial_core::{Monitor, Warning};
use spatial_geom::{Bounds, Grid, Raster};
use spatial_linalg::internal::convolve;

use super::{Scope, type_methods};
use crate::pairs::{Cell, Channels, PairSums};
use crate::{Correction, Error, Intensity, PointPattern, Radii};

/// Where the Gaussian kernel is cut off, in bandwidths.
const TAIL: f64 = 4.0;

/// Maps the density of the reduced second-moment measure: the pair correlation in each direction.
///
/// Each pair's offset gets its translation weight, and the offsets are binned linearly and smoothed with a
/// Gaussian kernel. A Poisson process has density 1. For the exact measure of a set, see
/// [`KFunction::offsets`](crate::KFunction::offsets).
///
/// ```
/// use spatial_pp::{PointPattern, SecondMoment, Sites, Window};
///
/// // Rows that run from west to east have neighbours only that way.
/// let rows = Sites::from_points((0..400).map(|k| [f64::from(k / 4) / 100.0, f64::from(k % 4) / 4.0]))?;
/// let rows = PointPattern::from_sites(rows, Window::unit_square())?;
/// let density = SecondMoment::new().reach(0.1).bandwidth(0.01).estimate(&rows)?;
/// assert!(density.raster().value_at([0.08, 0.0]).is_some_and(|g| g > 5.0));
/// assert!(density.raster().value_at([0.0, 0.08]).is_some_and(|g| g < 1e-9));
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias = "Kmeasure")]
pub struct SecondMoment {
    scope: Scope,
    reach: Option<f64>,
    bandwidth: Option<f64>,
    resolution: Option<usize>,
}

impl SecondMoment {
    /// Prepares a map with the default settings.
    pub fn new() -> Self {
        Self::default()
    }

    type_methods!();

    /// Sets the greatest distance. The default is that of K.
    pub fn reach(self, reach: f64) -> Self {
        Self { reach: Some(reach), ..self }
    }

    /// Sets the kernel's standard deviation, between a cell's side and the reach. The default is a fifth of
    /// the mean spacing `1 / √λ`, kept within those limits.
    pub fn bandwidth(self, bandwidth: f64) -> Self {
        Self { bandwidth: Some(bandwidth), ..self }
    }

    /// Sets the number of cells along each side. The default is 128.
    pub fn resolution(self, cells: usize) -> Self {
        Self { resolution: Some(cells), ..self }
    }

    /// Makes the estimate inhomogeneous, as [`KFunction::intensity`](crate::KFunction::intensity) does.
    pub fn intensity(mut self, intensity: Intensity) -> Self {
        self.scope.intensity = Some(intensity);
        self
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(mut self, monitor: &Monitor) -> Self {
        self.scope.monitor = monitor.clone();
        self
    }

    /// Computes the map.
    ///
    /// # Errors
    /// Fails in a box, with too few points, or if a setting is out of range.
    pub fn estimate(&self, pattern: &PointPattern) -> Result<MomentDensity, Error> {
        pattern.require_planar("the map of the second moment")?;
        let sides = self.scope.sides(pattern, &self.scope.monitor)?;
        let radii = self.reach.map_or(Radii::default(), Radii::up_to).resolve(pattern)?;
        let (reach, cells) = (
            radii[radii.len() - 1],
            check::at_least("resolution", self.resolution.unwrap_or(128), 2)?,
        );
        let grid = Grid::new(Bounds::new([-reach, reach], [-reach, reach])?, cells, cells)?;
        let cell = grid.cell_size()[0];
        let spacing = (pattern.window().size() / sides.pairings[0].counts[1] as f64).sqrt();
        let bandwidth = self.bandwidth.unwrap_or((0.2 * spacing).max(cell).min(reach));
        let limits =
            format_args!("between the side of a cell, {}, and {}", number(cell), number(reach));
        check::that((cell..=reach).contains(&bandwidth), "bandwidth", limits, bandwidth)?;

        let margin = (TAIL * bandwidth / cell).ceil() as usize + 1;
        let side = cells + 2 * margin;
        memory::room_for(
            24.0 * (side as f64).powi(2),
            format_args!("{cells} cells a side"),
            "use fewer",
        )?;
        let pairs = PairSums::new(&sides, &[reach + TAIL * bandwidth], &self.scope.monitor);
        let bin = |ends: [usize; 2], sums: &mut Cell<'_, 1>| {
            let [from, to] = ends.map(|end| pairs.search.point(end));
            let [x, y] =
                [0, 1].map(|axis| (to[axis] - from[axis]) / cell + (side - 1) as f64 / 2.0);
            for (row, up) in [(y as usize, 1.0 - y.fract()), (y as usize + 1, y.fract())] {
                sums.add(row * side + x as usize, up * (1.0 - x.fract()));
                sums.add(row * side + x as usize + 1, up * x.fract());
            }
        };
        let sums = pairs.weighted(&Channels(side * side, bin), Correction::Translation, 0)?;
        let binned = Array2::from_shape_fn((side, side), |(row, column)| {
            sums.channels[row * side + column][0][0]
        });
        let kernel = |offset: [isize; 2]| {
            let [y, x] = offset.map(|cells| cells as f64 * cell / bandwidth);
            (-0.5 * (x * x + y * y)).exp() / (TAU * bandwidth * bandwidth)
        };
        let smoothed = convolve(binned.view(), [margin; 2], kernel);
        let (inner, centres) =
            (smoothed.slice(s![margin..margin + cells, margin..margin + cells]), grid.centres());
        let within = |(value, [x, y, _]): (&f64, [f64; 3])| {
            if x.hypot(y) <= reach { value.max(0.0) } else { f64::NAN }
        };
        let raster = Raster::new(grid, inner.iter().zip(centres.iter()).map(within))?;
        Ok(MomentDensity { bandwidth, raster, warnings: sums.warnings })
    }
}

/// The result of a [`SecondMoment`].
#[derive(Clone, Debug, Serialize)]
pub struct MomentDensity {
    bandwidth: f64,
    #[serde(flatten)]
    raster: Raster,
    warnings: Vec<Warning>,
}

impl MomentDensity {
    /// The density at each offset, with NaN beyond the reach.
    pub fn raster(&self) -> &Raster {
        &self.raster
    }

    /// The kernel's standard deviation.
    pub fn bandwidth(&self) -> f64 {
        self.bandwidth
    }

    /// Warnings about the pattern and about this estimate.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for MomentDensity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [least, greatest] = [f64::min, f64::max]
            .map(|pick| number(self.raster.values().iter().copied().fold(f64::NAN, pick)));
        let [reach, bandwidth] = [self.raster.grid().bounds().x()[1], self.bandwidth].map(number);
        write!(
            f,
            "Density of the reduced second-moment measure, translation edge correction, bandwidth {bandwidth}\n\
             At offsets up to {reach} it runs from {least} to {greatest}. It is 1 for independent points, and \
             round unless the pattern has a direction."
        )
    }
}
