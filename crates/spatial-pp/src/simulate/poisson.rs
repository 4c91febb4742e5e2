use spatial_core::Stream;
use spatial_core::internal::text::{count, number};
use spatial_core::internal::{check, memory};
use spatial_geom::Window;

use crate::{Error, NullModel, PointPattern};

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

fn check_room(points: f64) -> Result<(), Error> {
    let remedy = "ask for fewer; an intensity is per unit area of the window";
    Ok(memory::room_for(3.0 * points, format_args!("{points:.0} points"), remedy)?)
}

impl NullModel for Poisson {
    fn draw(&self, observed: &PointPattern, stream: &mut Stream) -> Result<PointPattern, Error> {
        Ok(self.simulate(observed.window(), stream)?.marked_like(observed, stream))
    }

    fn description(&self) -> String {
        format!("a Poisson process of intensity {}", number(self.intensity))
    }
}

impl NullModel for Binomial {
    fn draw(&self, observed: &PointPattern, stream: &mut Stream) -> Result<PointPattern, Error> {
        Ok(self.simulate(observed.window(), stream)?.marked_like(observed, stream))
    }

    fn description(&self) -> String {
        count(self.points, "independent uniform point")
    }
}
