//! Point processes that are drawn directly.

mod cell;
mod cluster;
#[cfg(feature = "geostat")]
mod cox;
mod dispersal;
mod hard_core;
mod inhibition;
mod poisson;
mod thinned;

use spatial_core::Stream;
use spatial_core::internal::text::significant;
use spatial_core::internal::{check, memory};
use spatial_geom::Window;

pub use self::cell::CellProcess;
pub use self::cluster::{ClusterSize, NeymanScott};
#[cfg(feature = "geostat")]
pub use self::cox::LogGaussianCox;
pub use self::dispersal::Dispersal;
pub(crate) use self::dispersal::Shape;
pub use self::hard_core::MaternHardCore;
pub use self::inhibition::SequentialInhibition;
pub use self::poisson::{Binomial, InhomogeneousPoisson, Poisson};
pub use self::thinned::Thinned;
use crate::{Error, NullModel, PointPattern};

/// A random pattern that can be drawn in any window. Each is a [`NullModel`], which draws in the data's window.
///
/// ```
/// use spatial_pp::{NeymanScott, PointProcess, Seed, Window};
///
/// let thomas = NeymanScott::thomas(400.0, 0.01, 5.0);
/// let pattern = thomas.simulate(&Window::unit_square(), &mut Seed::new(1).stream(0))?;
/// assert!(pattern.len().abs_diff(2000) < 400);
/// assert!(thomas.pair_correlation(0.01).is_some_and(|g| g > 2.0));
/// # Ok::<(), spatial_pp::Error>(())
/// ```
pub trait PointProcess: Sync {
    /// Draws one pattern, taking all its randomness from `stream`.
    ///
    /// # Errors
    /// Fails if a parameter is out of range, the process does not suit the window, or the points would not fit in memory.
    fn simulate(&self, window: &Window, stream: &mut Stream) -> Result<PointPattern, Error>;

    /// The process in words, starting with an article.
    fn description(&self) -> String;

    /// The K function in the plane, where it is known. Under a trend it is the inhomogeneous one.
    fn k_function(&self, _distance: f64) -> Option<f64> {
        None
    }

    /// The pair correlation, where it is known.
    fn pair_correlation(&self, _distance: f64) -> Option<f64> {
        None
    }
}

/// Points that have no types or marks of their own borrow the data's at random.
impl<P: PointProcess + ?Sized> NullModel for P {
    fn draw(&self, observed: &PointPattern, stream: &mut Stream) -> Result<PointPattern, Error> {
        let pattern = self.simulate(observed.window(), stream)?;
        Ok(if pattern.is_marked() { pattern } else { pattern.marked_like(observed, stream) })
    }

    fn description(&self) -> String {
        PointProcess::description(self)
    }
}

pub(crate) fn check_room(points: f64) -> Result<(), Error> {
    let remedy = "ask for fewer; an intensity is per unit area of the window";
    Ok(memory::room_for(3.0 * points, format_args!("{} points", significant(points, 7)), remedy)?)
}

/// A Poisson number of points to try, of which about `kept` will be stored.
pub(crate) fn candidates(mean: f64, kept: f64, stream: &mut Stream) -> Result<u64, Error> {
    check_room(kept)?;
    check::that(
        mean < 1e10,
        "intensity",
        "low enough at its peak for 1e10 points in the window",
        format_args!("one for {mean:e}"),
    )?;
    Ok(stream.poisson(mean)?)
}

/// The integral of `2 π r g(r)` between two distances, in pieces no longer than `scale` at first.
pub(crate) fn ring_integral([from, to]: [f64; 2], scale: f64, g: impl Fn(f64) -> f64) -> f64 {
    let (mut start, mut total) = (from, 0.0);
    while start < to {
        let end = (start + scale.max(start / 4.0).max(1e-6 * to)).min(to);
        total += crate::intensity::nodes([start, end], 1.0)
            .map(|(r, weight)| weight * r * g(r))
            .sum::<f64>();
        start = end;
    }
    std::f64::consts::TAU * total
}
