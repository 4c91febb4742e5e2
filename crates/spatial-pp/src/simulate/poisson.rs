use spatial_core::Stream;
use spatial_core::internal::check;
use spatial_core::internal::text::{count, number};
use spatial_geom::Window;

use super::{candidates, check_room};
use crate::{Error, PointPattern, PointProcess, Trend};

/// The homogeneous Poisson process: a Poisson number of independent uniform points.
///
/// ```
/// use spatial_pp::{Poisson, Seed, Window};
///
/// let pattern = Poisson::new(1e4).simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// assert!(pattern.len().abs_diff(10_000) < 400);
/// # Ok::<(), spatial_pp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("rpoispp", "PoissonPointProcess"))]
pub struct Poisson {
    intensity: f64,
}

impl Poisson {
    /// The process with `intensity` points per unit area, or volume, on average.
    pub fn new(intensity: f64) -> Self {
        Self { intensity }
    }

    /// Draws one pattern.
    ///
    /// # Errors
    /// Fails if the intensity is negative or not finite, or the points would not fit in memory.
    pub fn simulate(&self, window: &Window, stream: &mut Stream) -> Result<PointPattern, Error> {
        let mean = check::non_negative("intensity", self.intensity)? * window.size();
        check_room(mean)?;
        Binomial::new(stream.poisson(mean)? as usize).simulate(window, stream)
    }
}

/// The binomial process: a fixed number of independent uniform points.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "runifpoint")]
pub struct Binomial {
    points: usize,
}

impl Binomial {
    /// The process with exactly this many points.
    pub fn new(points: usize) -> Self {
        Self { points }
    }

    /// Draws one pattern.
    ///
    /// # Errors
    /// Fails if the points would not fit in memory.
    pub fn simulate(&self, window: &Window, stream: &mut Stream) -> Result<PointPattern, Error> {
        check_room(self.points as f64)?;
        PointPattern::simulated((0..self.points).map(|_| window.sample(stream)), window)
    }
}

/// The Poisson process whose intensity varies with place or type, drawn by thinning.
#[derive(Clone, Debug)]
#[doc(alias("rpoispp", "rmpoispp"))]
pub struct InhomogeneousPoisson {
    intensity: Trend,
}

impl InhomogeneousPoisson {
    /// The process with this intensity.
    pub fn new(intensity: impl Into<Trend>) -> Self {
        Self { intensity: intensity.into() }
    }
}

/// The second-order summaries of independent points.
macro_rules! without_interaction {
    () => {
        fn k_function(&self, distance: f64) -> Option<f64> {
            Some(std::f64::consts::PI * distance * distance)
        }

        fn pair_correlation(&self, _: f64) -> Option<f64> {
            Some(1.0)
        }
    };
}
pub(super) use without_interaction;

impl PointProcess for Poisson {
    without_interaction!();

    fn simulate(&self, window: &Window, stream: &mut Stream) -> Result<PointPattern, Error> {
        Self::simulate(self, window, stream)
    }

    fn description(&self) -> String {
        format!("a Poisson process of intensity {}", number(self.intensity))
    }
}

impl PointProcess for Binomial {
    fn simulate(&self, window: &Window, stream: &mut Stream) -> Result<PointPattern, Error> {
        Self::simulate(self, window, stream)
    }

    fn description(&self) -> String {
        count(self.points, "independent uniform point")
    }
}

impl PointProcess for InhomogeneousPoisson {
    without_interaction!();

    fn simulate(&self, window: &Window, stream: &mut Stream) -> Result<PointPattern, Error> {
        let (surface, kinds) = (self.intensity.over(window)?, self.intensity.kinds());
        let (kept, mut points) = (surface.mean * window.area() * f64::from(kinds), Vec::new());
        for kind in 0..kinds {
            for _ in 0..candidates(surface.greatest * window.area(), kept, stream)? {
                let [x, y, _] = window.sample(stream);
                points.extend(surface.keeps([x, y], kind, stream).then_some(([x, y], kind)));
            }
        }
        PointPattern::clipped_draw(points, self.intensity.type_names(), window)
    }

    fn description(&self) -> String {
        format!("a Poisson process of intensity {}", self.intensity)
    }
}
