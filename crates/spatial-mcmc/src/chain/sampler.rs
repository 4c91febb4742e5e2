use ndarray::Array3;
use spatial_core::internal::{check, memory};
use spatial_core::{Monitor, Seed, Stream};

use super::{ChainState, Chains, Target, Transition};
use crate::{Error, MonteCarlo};

/// Runs Markov chains side by side. Chain `i` uses stream `i` of the seed, so the threads change nothing.
///
/// ```
/// use spatial_mcmc::{Sampler, Transition};
///
/// let target = |p: &[f64]| -0.5 * (p[0].powi(2) + ((p[1] - 50.0) / 10.0).powi(2));
/// let chains = Sampler::new(Transition::metropolis(0..2))
///     .names(["narrow", "wide"])
///     .thin(5)
///     .run_from(&target, |stream| vec![5.0 * stream.normal(), 50.0 * stream.normal()])?;
/// assert!(chains.warnings().is_empty());
/// assert!((chains.diagnostics()[1].mean() - 50.0).abs() < 1.0);
/// # Ok::<(), spatial_mcmc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Sampler {
    transition: Transition,
    chains: usize,
    burn_in: usize,
    draws: usize,
    thin: usize,
    names: Option<Vec<String>>,
    seed: Seed,
    monitor: Monitor,
}

impl Sampler {
    /// Prepares 4 chains that each discard 1,000 steps and keep 1,000.
    pub fn new(transition: Transition) -> Self {
        let (seed, monitor) = (Seed::default(), Monitor::new());
        Self {
            transition,
            chains: 4,
            burn_in: 1000,
            draws: 1000,
            thin: 1,
            names: None,
            seed,
            monitor,
        }
    }

    /// Sets the number of chains.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains, ..self }
    }

    /// Sets the steps that each chain tunes itself on, and discards.
    pub fn burn_in(self, burn_in: usize) -> Self {
        Self { burn_in, ..self }
    }

    /// Sets the draws that each chain keeps.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws, ..self }
    }

    /// Sets the steps from one kept draw to the next. The default is 1.
    pub fn thin(self, thin: usize) -> Self {
        Self { thin, ..self }
    }

    /// Names the coordinates. By default they are `x1`, `x2` and so on.
    pub fn names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Sets the seed. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Starts every chain at one point. R-hat then cannot see modes that are far from it.
    ///
    /// # Errors
    /// Fails as [`Sampler::run_from`] does.
    pub fn run(
        &self,
        target: &dyn Target,
        start: impl IntoIterator<Item = f64>,
    ) -> Result<Chains, Error> {
        let start = Vec::from_iter(start);
        self.run_from(target, |_| start.clone())
    }

    /// Starts each chain at its own random point.
    ///
    /// # Errors
    /// Fails if a start has no density, the transition or the names do not suit its length, there is nothing to draw
    /// or too much to hold, or if cancelled.
    pub fn run_from(
        &self,
        target: &dyn Target,
        start: impl Fn(&mut Stream) -> Vec<f64> + Sync,
    ) -> Result<Chains, Error> {
        let Self { chains, burn_in, draws, thin, .. } = *self;
        for (name, count) in [("chains", chains), ("draws", draws), ("thin", thin)] {
            check::at_least(name, count, 1)?;
        }
        let size = start(&mut self.seed.stream(0)).len();
        self.transition.check(size)?;
        let names =
            self.names.clone().unwrap_or_else(|| (1..=size).map(|k| format!("x{k}")).collect());
        check::length("names", names.len(), size)?;
        let numbers = chains as f64 * draws as f64 * (2.0 * size as f64 + 12.0);
        memory::room_for(
            numbers,
            format_args!("{chains} chains of {draws} draws"),
            "keep fewer, and thin more",
        )?;
        let steps = draws.saturating_mul(thin).saturating_add(burn_in);
        let task = self.monitor.task("steps", steps.saturating_mul(chains));
        let chain = |stream: &mut Stream| {
            let (start, mut transition) = (start(stream), self.transition.clone());
            check::length("start", start.len(), size)?;
            let (mut state, mut kept) =
                (ChainState::new(target, start)?, Vec::with_capacity(draws * size));
            for step in 1..=steps {
                state.is_adapting = step <= burn_in;
                transition.step(&mut state, stream)?;
                if step > burn_in && (step - burn_in) % thin == 0 {
                    kept.extend_from_slice(&state.point);
                }
                if step % 64 == 0 || step == steps {
                    task.advance((step - 1) % 64 + 1)?;
                }
            }
            Ok::<_, Error>(kept)
        };
        let kept = MonteCarlo::new(chains).seed(self.seed).collect(chain)?;
        Chains::new(
            names,
            Array3::from_shape_fn((chains, draws, size), |(c, d, k)| kept[c][d * size + k]),
        )
    }
}
