use std::fmt;

use ndarray::Array1;
use serde::{Deserialize, Serialize};
use spatial_core::internal::text::number;
use spatial_core::internal::{check, memory, parallel};
use spatial_core::{Monitor, Stream, Warning, WarningKind};
use spatial_geom::{Grid, Raster};

use super::gridded::GaussianMass;
use super::{Bandwidth, Kernel, grid, sums};
use crate::{Error, NullModel, PointPattern};

/// The intensity at a place, given which point of the pattern, if any, is known to be there.
pub(crate) type Surface = Box<dyn Fn([f64; 3], Option<usize>) -> f64 + Send + Sync>;

/// How to make up for the part of a kernel that lies outside the window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum IntensityCorrection {
    /// No correction, which makes the estimate too low near the boundary.
    #[serde(rename = "none")]
    Uncorrected,
    /// Divides by the kernel's mass round the place of the estimate. It is unbiased for a constant
    /// intensity.
    #[default]
    Uniform,
    /// Divides by the kernel's mass round each data point, so that the estimate integrates to their number.
    Diggle,
}

/// Estimates an intensity that varies in space by kernel smoothing.
///
/// ```
/// use spatial_pp::{Bandwidth, Binomial, KernelIntensity, Seed, Window};
///
/// let pattern = Binomial::new(4000).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// let smoothed = KernelIntensity::new(Bandwidth::Fixed(0.2)).fit(&pattern)?;
/// assert!((smoothed.leave_one_out()?[0] / 4000.0 - 1.0).abs() < 0.1);
/// assert_eq!(smoothed.raster(64, 64)?.values().dim(), (64, 64));
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("density.ppp", "KDE"))]
pub struct KernelIntensity {
    pub(super) bandwidth: Bandwidth,
    pub(super) kernel: Kernel,
    pub(super) correction: IntensityCorrection,
    pub(super) monitor: Monitor,
}

impl KernelIntensity {
    /// Prepares a Gaussian estimate with the uniform correction.
    pub fn new(bandwidth: Bandwidth) -> Self {
        Self { bandwidth, ..Self::default() }
    }

    /// Sets the kernel.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Sets the edge correction, which is exact in every window.
    pub fn correction(self, correction: IntensityCorrection) -> Self {
        Self { correction, ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Settles the bandwidth.
    ///
    /// # Errors
    /// Fails in a box, unless the bandwidth is between 10⁻⁹ and 1000 of the window's diagonals, or if a selector has
    /// fewer than two distinct points.
    pub fn fit(&self, pattern: &PointPattern) -> Result<SmoothedIntensity, Error> {
        pattern.require_planar("kernel smoothing")?;
        let (bandwidth, selector_warnings) = self.bandwidth.select(self, pattern)?;
        let is_usable = (1e-9..=1e3).contains(&(bandwidth / pattern.window().bounds().diagonal()));
        check::that(
            is_usable,
            "bandwidth",
            "between 1e-9 and 1000 times the window's diagonal",
            bandwidth,
        )?;
        let mut smoothed = self.with_bandwidth(pattern, bandwidth);
        smoothed.warnings = pattern.warnings().iter().cloned().chain(selector_warnings).collect();
        Ok(smoothed)
    }

    pub(super) fn with_bandwidth(
        &self,
        pattern: &PointPattern,
        bandwidth: f64,
    ) -> SmoothedIntensity {
        let Self { kernel, correction, .. } = *self;
        let (pattern, monitor) = (pattern.clone(), self.monitor.clone());
        SmoothedIntensity { bandwidth, kernel, correction, pattern, monitor, warnings: Vec::new() }
    }
}

/// A kernel estimate of intensity, made by [`KernelIntensity::fit`].
///
/// As a [`NullModel`] it draws as many independent points as the data have, with a density in
/// proportion to the estimate, and gives them the data's types and marks.
#[derive(Clone, Debug, Serialize)]
pub struct SmoothedIntensity {
    bandwidth: f64,
    pub(crate) kernel: Kernel,
    pub(crate) correction: IntensityCorrection,
    #[serde(skip)]
    pattern: PointPattern,
    #[serde(skip)]
    monitor: Monitor,
    warnings: Vec<Warning>,
}

impl SmoothedIntensity {
    /// The kernel's standard deviation.
    pub fn bandwidth(&self) -> f64 {
        self.bandwidth
    }

    /// Warnings about the pattern and the bandwidth.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The exact estimate at each data point. Time is linear for the Gaussian kernel, and otherwise grows with
    /// the pairs within the kernel's reach.
    ///
    /// # Errors
    /// Fails if cancelled.
    pub fn at_points(&self) -> Result<Array1<f64>, Error> {
        self.sum_at_points(self.kernel.density([0.0; 2]) / (self.bandwidth * self.bandwidth))
    }

    /// The exact estimate at each data point from the other points, which is far less biased there.
    ///
    /// # Errors
    /// Fails if cancelled.
    pub fn leave_one_out(&self) -> Result<Array1<f64>, Error> {
        self.sum_at_points(0.0)
    }

    /// The kernel's share inside the window, for use at about so many places.
    fn mass(&self, places: usize) -> impl Fn([f64; 2]) -> f64 + Sync {
        let Self { kernel, bandwidth, pattern, .. } = self;
        let gridded = (*kernel == Kernel::Gaussian)
            .then(|| GaussianMass::new(pattern.window(), *bandwidth, places))
            .flatten();
        move |place| {
            gridded.as_ref().map_or_else(
                || kernel.mass(pattern.window(), place, *bandwidth),
                |mass| mass.at(place),
            )
        }
    }

    /// What `correction` multiplies by at each point, if it is the one in use.
    pub(super) fn factors(&self, correction: IntensityCorrection) -> Vec<f64> {
        let sites = self.pattern.sites();
        if correction != self.correction {
            return vec![1.0; sites.len()];
        }
        let mass = self.mass(sites.len());
        parallel::each(sites.x().iter().zip(sites.y()))
            .at_least(256)
            .map(|(&x, &y)| 1.0 / mass([x, y]))
    }

    fn sum_at_points(&self, self_term: f64) -> Result<Array1<f64>, Error> {
        let weights = self.factors(IntensityCorrection::Diggle);
        let sums = sums::from_others(
            self.pattern.sites(),
            &weights,
            self.kernel,
            self.bandwidth,
            &self.monitor,
        )?;
        let terms = sums.iter().zip(weights).zip(self.factors(IntensityCorrection::Uniform));
        Ok(terms.map(|((sum, weight), factor)| (sum + self_term * weight) * factor).collect())
    }

    /// The estimate on a grid over the window's bounding rectangle, by FFT, with NaN where a cell's centre
    /// is outside. It is never negative. See [`SmoothedIntensity::resolution_warning`].
    ///
    /// # Errors
    /// Fails if there are no cells, or too many to hold.
    pub fn raster(&self, columns: usize, rows: usize) -> Result<Raster, Error> {
        let window = self.pattern.window();
        let grid = Grid::new(window.bounds(), columns, rows)?;
        let padded = (2.0 * columns as f64 + 40.0) * (2.0 * rows as f64 + 40.0);
        memory::room_for(
            6.0 * padded,
            format_args!("smoothing {columns} by {rows} cells"),
            "use fewer",
        )?;
        let weights = self.factors(IntensityCorrection::Diggle);
        let mut values =
            grid::at_cells(self.pattern.sites(), &weights, self.kernel, self.bandwidth, grid);
        let (centres, task) = (grid.centres(), self.monitor.task("cells", rows));
        let mass =
            (self.correction == IntensityCorrection::Uniform).then(|| self.mass(grid.cells()));
        parallel::each(values.chunks_mut(columns).enumerate()).try_for_each(|(row, values)| {
            for (cell, value) in (row * columns..).zip(values) {
                let centre = [centres.x()[cell], centres.y()[cell]];
                if !window.contains(centre) {
                    *value = f64::NAN;
                } else if let Some(mass) = &mass {
                    *value /= mass(centre);
                }
            }
            task.advance(1)
        })?;
        // Cells only approximate the window, which would otherwise spoil the exact total.
        let total = integral(&values, grid);
        if self.correction == IntensityCorrection::Diggle && total > 0.0 {
            values.iter_mut().for_each(|value| *value *= self.pattern.len() as f64 / total);
        }
        Ok(Raster::new(grid, values)?)
    }

    /// The estimate anywhere, from a fine grid, less any one point's own contribution.
    pub(super) fn surface(self) -> Result<Surface, Error> {
        let bounds = self.pattern.window().bounds();
        let [columns, rows] = [bounds.width(), bounds.height()]
            .map(|side| (12.0 * side / self.bandwidth).clamp(64.0, 1024.0) as usize);
        let raster = self.raster(columns, rows)?;
        let [diggle, uniform] = [IntensityCorrection::Diggle, IntensityCorrection::Uniform]
            .map(|form| self.factors(form));
        Ok(Box::new(move |[x, y, _], point| {
            let contribution = |index: usize| {
                let [point_x, point_y, _] = self.pattern.point(index);
                let density = self
                    .kernel
                    .density([x - point_x, y - point_y].map(|offset| offset / self.bandwidth));
                diggle[index] * uniform[index] * density / (self.bandwidth * self.bandwidth)
            };
            raster
                .value_at([x, y])
                .map_or(f64::NAN, |all| (all - point.map_or(0.0, contribution)).max(0.0))
        }))
    }

    /// A warning if the cells of `raster` are too coarse to show the kernel.
    pub fn resolution_warning(&self, raster: &Raster) -> Option<Warning> {
        let [width, height] = raster.grid().cell_size();
        (self.bandwidth < width.max(height)).then(|| {
            let [cell, bandwidth, wanted] =
                [width.max(height), self.bandwidth, self.bandwidth / 2.0].map(number);
            let message = format!(
                "cells of size {cell} blur a bandwidth of {bandwidth}; use cells of about {wanted}"
            );
            Warning::new(WarningKind::BeyondValidRange, message)
        })
    }

    /// The integral of the estimate over the window.
    pub(super) fn total(&self) -> Result<f64, Error> {
        let points = self.pattern.sites().iter();
        Ok(match self.correction {
            IntensityCorrection::Uncorrected => {
                points.map(|[x, y, _]| [x, y]).map(self.mass(self.pattern.len())).sum()
            }
            IntensityCorrection::Diggle => points.len() as f64,
            // The grid gives only the small excess over Diggle's form, so that its own error cancels.
            IntensityCorrection::Uniform => {
                let raster = self.raster(128, 128)?;
                let (grid, weights) = (raster.grid(), self.factors(IntensityCorrection::Uniform));
                let diggle = grid::at_cells(
                    self.pattern.sites(),
                    &weights,
                    self.kernel,
                    self.bandwidth,
                    grid,
                );
                let excess: Vec<f64> = raster
                    .values()
                    .iter()
                    .zip(diggle)
                    .map(|(uniform, diggle)| uniform - diggle)
                    .collect();
                points.len() as f64 + integral(&excess, grid)
            }
        })
    }
}

fn integral(values: &[f64], grid: Grid) -> f64 {
    values.iter().filter(|value| !value.is_nan()).sum::<f64>()
        * grid.cell_size().iter().product::<f64>()
}

impl NullModel for SmoothedIntensity {
    /// Each point is a data point plus a draw from the kernel, kept if inside. That is exact for Diggle's
    /// form, and for no correction; the uniform correction is drawn as Diggle's.
    fn draw(&self, observed: &PointPattern, stream: &mut Stream) -> Result<PointPattern, Error> {
        self.pattern.require_points(1)?;
        let (sites, window) = (self.pattern.sites(), observed.window());
        let same_window = window.bounds() == self.pattern.window().bounds()
            && window.size() == self.pattern.window().size()
            && window.dimensions() == 2;
        check::that(same_window, "window", "the one that the intensity was estimated in", window)?;
        let (reach, peak) = (self.kernel.reach() * self.bandwidth, self.kernel.density([0.0; 2]));
        // A kernel wider than the window is quicker to reach from a uniform point.
        let from_window = window.area() < 4.0 * self.bandwidth * self.bandwidth;
        let order = self.pattern.canonical_order();
        let point = |stream: &mut Stream| {
            let mut parent = order[stream.up_to(sites.len() - 1)];
            loop {
                let centre = [sites.x()[parent], sites.y()[parent]];
                let is_normal = self.kernel == Kernel::Gaussian && !from_window;
                let place = match from_window {
                    true => {
                        let [x, y, _] = window.sample(stream);
                        [x, y]
                    }
                    false if is_normal => centre.map(|at| at + self.bandwidth * stream.normal()),
                    false => centre.map(|at| at + reach * (2.0 * stream.uniform() - 1.0)),
                };
                let offset = [0, 1].map(|axis| (place[axis] - centre[axis]) / self.bandwidth);
                if (is_normal || stream.uniform() * peak < self.kernel.density(offset))
                    && window.contains(place)
                {
                    return [place[0], place[1], 0.0];
                }
                if self.correction == IntensityCorrection::Uncorrected {
                    parent = order[stream.up_to(sites.len() - 1)];
                }
            }
        };
        let points = PointPattern::simulated((0..observed.len()).map(|_| point(stream)), window)?;
        Ok(points.marked_like(observed, stream))
    }

    fn description(&self) -> String {
        format!(
            "independent points from the smoothed intensity (bandwidth {})",
            number(self.bandwidth)
        )
    }
}

impl fmt::Display for SmoothedIntensity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kernel = self.kernel.name();
        let correction = match self.correction {
            IntensityCorrection::Uncorrected => "no",
            IntensityCorrection::Uniform => "uniform",
            IntensityCorrection::Diggle => "Diggle's",
        };
        write!(
            f,
            "{kernel} kernel, bandwidth (standard deviation) {}, {correction} edge correction",
            number(self.bandwidth)
        )
    }
}
