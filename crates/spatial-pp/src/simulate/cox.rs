use spatial_core::Stream;
use spatial_core::internal::check;
use spatial_geom::{Grid, Window};
use spatial_geostat::{Component, Family, Model, Simulation};

use super::{candidates, check_room, ring_integral};
use crate::{Error, PointPattern, PointProcess, Trend};

/// The log-Gaussian Cox process: Poisson, given an intensity whose logarithm is a Gaussian field.
///
/// `g(r) = exp(C(r))`, where C is the field's covariance. The field is constant on the cells of a grid. Its mean is
/// `log(intensity) - C(0) / 2`, so that the process has the intensity asked for.
///
/// ```
/// use spatial_pp::{LogGaussianCox, PointProcess};
///
/// let process = LogGaussianCox::new(100.0, "exponential(2, 0.1)".parse()?);
/// assert_eq!(process.pair_correlation(0.0), Some(2f64.exp()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # References
/// Møller, Syversveen and Waagepetersen (1998), Log Gaussian Cox processes, *Scandinavian Journal of Statistics* 25, 451–482.
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("rLGCP", "LGCP"))]
pub struct LogGaussianCox {
    intensity: Trend,
    covariance: Model,
    cells: Option<usize>,
}

impl LogGaussianCox {
    /// The covariance may be any that has a sill and no nugget.
    pub fn new(intensity: impl Into<Trend>, covariance: Model) -> Self {
        Self { intensity: intensity.into(), covariance, cells: None }
    }

    /// Sets the cells along the window's longer side. By default a cell is a tenth of the shortest range, with 64 to
    /// 1,024 of them.
    pub fn resolution(self, cells: usize) -> Self {
        Self { cells: Some(cells), ..self }
    }

    fn shortest_range(&self) -> f64 {
        self.covariance
            .components()
            .iter()
            .filter_map(Component::range)
            .fold(f64::INFINITY, f64::min)
    }

    fn is_isotropic(&self) -> bool {
        let at = |offset: [f64; 3]| {
            self.covariance.covariance_at(offset.map(|part| part * self.shortest_range() / 2.0))
        };
        [[0.0, 1.0, 0.0], [0.6, 0.8, 0.0]]
            .iter()
            .all(|&offset| (at(offset) - at([1.0, 0.0, 0.0])).abs() < 1e-9)
    }
}

impl PointProcess for LogGaussianCox {
    fn simulate(&self, window: &Window, stream: &mut Stream) -> Result<PointPattern, Error> {
        let (surface, bounds) = (self.intensity.over(window)?.without_types()?, window.bounds());
        let is_noise = |component: &Component| {
            matches!(component.family(), Family::Nugget | Family::Error) && component.sill() > 0.0
        };
        let is_valid =
            !self.covariance.is_intrinsic() && !self.covariance.components().iter().any(is_noise);
        check::that(is_valid, "covariance", "one with a sill and no nugget", &self.covariance)?;
        let longer = bounds.width().max(bounds.height());
        let cells = self
            .cells
            .map_or((10.0 * longer / self.shortest_range()).clamp(64.0, 1024.0), |cells| {
                cells as f64
            });
        let [columns, rows] =
            [bounds.width(), bounds.height()].map(|side| (cells * side / longer).ceil() as usize);
        let grid = Grid::new(bounds, columns, rows)?;
        let field =
            Simulation::new(self.covariance.clone()).mean(-self.covariance.total_sill() / 2.0);
        let factors =
            field.seed(stream.bits()).unconditional(grid)?.into_values().mapv_into(f64::exp);
        let ([width, height], mut points) = (grid.cell_size(), Vec::new());
        let peak = surface.greatest * width * height;
        check_room(peak * factors.sum())?;
        for (factor, [x, y, _]) in factors.iter().zip(grid.centres().iter()) {
            for _ in 0..candidates(peak * factor, 0.0, stream)? {
                let place =
                    [x + (stream.uniform() - 0.5) * width, y + (stream.uniform() - 0.5) * height];
                points.extend(surface.keeps(place, 0, stream).then_some((place, 0)));
            }
        }
        PointPattern::clipped_draw(points, &[], window)
    }

    fn description(&self) -> String {
        format!("a log-Gaussian Cox process with covariance {:.4}", self.covariance)
    }

    fn k_function(&self, distance: f64) -> Option<f64> {
        self.pair_correlation(distance).filter(|_| distance.is_finite())?;
        Some(ring_integral([0.0, distance], self.shortest_range() / 16.0, |r| {
            self.covariance.covariance(r).exp()
        }))
    }

    fn pair_correlation(&self, distance: f64) -> Option<f64> {
        self.is_isotropic().then(|| self.covariance.covariance(distance).exp())
    }
}
