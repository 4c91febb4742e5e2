//! Markov chains on vectors of numbers.

mod annealing;
mod chains;
mod diagnostics;
mod metropolis;
mod sampler;
mod slice;
mod transition;

pub use self::annealing::{Annealed, Annealing};
pub use self::chains::Chains;
pub use self::diagnostics::Diagnostics;
pub use self::sampler::Sampler;
pub use self::transition::Transition;
use crate::Error;

/// A distribution to sample, known up to a constant. Any closure `Fn(&[f64]) -> f64` is one.
///
/// ```
/// use spatial_mcmc::{Sampler, Target, Transition};
///
/// /// The rate behind a Poisson count, under a flat prior.
/// struct Rate { count: f64 }
///
/// impl Target for Rate {
///     fn log_density(&self, point: &[f64]) -> f64 {
///         self.count * point[0].ln() - point[0]
///     }
/// }
///
/// let chains = Sampler::new(Transition::slice([0])).run(&Rate { count: 9.0 }, [1.0])?;
/// let rate = &chains.diagnostics()[0];
/// assert!((rate.mean() - 10.0).abs() < 4.0 * rate.monte_carlo_error());
/// # Ok::<(), spatial_mcmc::Error>(())
/// ```
pub trait Target: Sync {
    /// The logarithm of the density. Outside the support it is minus infinity or NaN.
    fn log_density(&self, point: &[f64]) -> f64;
}

impl<F: Fn(&[f64]) -> f64 + Sync> Target for F {
    fn log_density(&self, point: &[f64]) -> f64 {
        self(point)
    }
}

/// The state of one chain: where it is, and how it is to move.
struct ChainState<'a> {
    target: &'a dyn Target,
    point: Vec<f64>,
    /// The log density at `point`, not tempered.
    log_density: f64,
    temperature: f64,
    is_adapting: bool,
}

impl<'a> ChainState<'a> {
    fn new(target: &'a dyn Target, point: Vec<f64>) -> Result<Self, Error> {
        let mut state =
            Self { target, point, log_density: 0.0, temperature: 1.0, is_adapting: true };
        state.refresh().map(|()| state)
    }

    fn refresh(&mut self) -> Result<(), Error> {
        self.log_density = self.target.log_density(&self.point);
        match self.log_density {
            value if value.is_finite() => Ok(()),
            value => Err(Error::OutsideSupport { point: self.point.clone(), value }),
        }
    }

    /// The log density at the point as it now is. An infinite peak would trap the chain, so it counts as outside.
    fn evaluate(&self) -> f64 {
        Some(self.target.log_density(&self.point))
            .filter(|value| value.is_finite())
            .unwrap_or(f64::NEG_INFINITY)
    }
}
