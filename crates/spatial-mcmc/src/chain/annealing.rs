use std::fmt;

use serde::Serialize;
use spatial_core::internal::check;
use spatial_core::internal::text::{list, number};
use spatial_core::{Monitor, Seed, Stream};

use super::{ChainState, Target, Transition};
use crate::{Error, MonteCarlo};

/// Looks for the highest mode by sampling the density to the power 1/T, while T falls geometrically.
///
/// ```
/// use spatial_mcmc::{Annealing, Transition};
///
/// let ripples = |p: &[f64]| 3.0 * (6.0 * (p[0] - 2.0)).cos() - (p[0] - 2.0).powi(2);
/// let best = Annealing::new(Transition::slice([0])).run(&ripples, [-5.0])?;
/// assert!((best.point()[0] - 2.0).abs() < 1e-3);
/// # Ok::<(), spatial_mcmc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Annealing {
    transition: Transition,
    temperatures: [f64; 2],
    steps: usize,
    chains: usize,
    seed: Seed,
    monitor: Monitor,
}

impl Annealing {
    /// Prepares 4 chains that cool from 10 to 10⁻⁴ in 10,000 steps.
    pub fn new(transition: Transition) -> Self {
        let (seed, monitor) = (Seed::default(), Monitor::new());
        Self { transition, temperatures: [10.0, 1e-4], steps: 10_000, chains: 4, seed, monitor }
    }

    /// Sets the first and the last temperature. The first should be about the depth of the valleys between modes.
    pub fn temperatures(self, first: f64, last: f64) -> Self {
        Self { temperatures: [first, last], ..self }
    }

    /// Sets the steps of each chain.
    pub fn steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    /// Sets the number of independent chains.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains, ..self }
    }

    /// Sets the seed. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Runs the chains, and returns the best point that any of them visits.
    ///
    /// # Errors
    /// Fails if the start has no density, the transition does not suit its length, a setting is not positive, or if
    /// cancelled.
    pub fn run(
        &self,
        target: &dyn Target,
        start: impl IntoIterator<Item = f64>,
    ) -> Result<Annealed, Error> {
        let (start, [first, last]) = (Vec::from_iter(start), self.temperatures);
        self.transition.check(start.len())?;
        let cooling_ratio = check::positive("last temperature", last)?
            / check::positive("first temperature", first)?;
        let (steps, chains) =
            (check::at_least("steps", self.steps, 2)?, check::at_least("chains", self.chains, 1)?);
        let task = self.monitor.task("steps", steps.saturating_mul(chains));
        let chain = |stream: &mut Stream| {
            let (mut state, mut transition) =
                (ChainState::new(target, start.clone())?, self.transition.clone());
            let mut best = Annealed { point: start.clone(), log_density: state.log_density };
            for step in 0..steps {
                state.temperature = first * cooling_ratio.powf(step as f64 / (steps - 1) as f64);
                transition.step(&mut state, stream)?;
                if state.log_density > best.log_density {
                    best = Annealed { point: state.point.clone(), log_density: state.log_density };
                }
                task.advance(1)?;
            }
            Ok::<_, Error>(best)
        };
        let mut all = MonteCarlo::new(chains).seed(self.seed).collect(chain)?;
        all.sort_by(|a, b| b.log_density.total_cmp(&a.log_density));
        Ok(all.swap_remove(0))
    }
}

/// The best point that [`Annealing`] found.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Annealed {
    point: Vec<f64>,
    log_density: f64,
}

impl Annealed {
    /// The point.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The target's log density there.
    pub fn log_density(&self) -> f64 {
        self.log_density
    }
}

impl fmt::Display for Annealed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let point = Vec::from_iter(self.point.iter().copied().map(number));
        write!(f, "Log density {} at {}", number(self.log_density), list(&point, 20))
    }
}
