use std::ops::Range;

use spatial_core::internal::{check, memory, parallel};
use spatial_core::{Monitor, Seed, Stream};

use crate::{Error, Replicates};

/// Runs a simulation many times on the current thread pool.
///
/// Replicate `i` gets stream `i` of the seed, so results do not depend on the number of threads, or
/// on how the replicates are shared out. If several replicates fail, the first one's error is
/// returned.
///
/// ```
/// use spatial_mcmc::{Error, MonteCarlo, Stream};
///
/// let draw = |stream: &mut Stream, out: &mut [f64]| Ok::<_, Error>(out[0] = stream.normal());
/// let here = MonteCarlo::range(0..40).run(1, draw)?;
/// let elsewhere = MonteCarlo::range(40..99).run(1, draw)?;
/// assert_eq!(here.merge(elsewhere)?, MonteCarlo::new(99).run(1, draw)?);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct MonteCarlo {
    replicates: Range<usize>,
    seed: Seed,
    monitor: Monitor,
}

impl MonteCarlo {
    /// Prepares `count` replicates.
    pub fn new(count: usize) -> Self {
        Self::range(0..count)
    }

    /// Prepares part of a run.
    pub fn range(replicates: Range<usize>) -> Self {
        Self { replicates, seed: Seed::default(), monitor: Monitor::new() }
    }

    /// Sets the seed. The default is [`Seed::default`].
    pub fn seed(self, seed: impl Into<Seed>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// Reports progress to `monitor`, and stops if it is cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Has `simulate` write `width` statistics for each replicate. Those it leaves alone are NaN.
    ///
    /// # Errors
    /// Fails if there are no replicates or statistics, or too many to hold; if cancelled; and if
    /// `simulate` fails.
    pub fn run<E: From<Error> + Send>(
        &self,
        width: usize,
        simulate: impl Fn(&mut Stream, &mut [f64]) -> Result<(), E> + Sync,
    ) -> Result<Replicates, E> {
        self.run_with(width, || (), |(), stream, statistics| simulate(stream, statistics))
    }

    /// As [`MonteCarlo::run`], with buffers from `scratch` that are reused between replicates. Their
    /// old contents must not affect a result.
    ///
    /// # Errors
    /// Fails as [`MonteCarlo::run`] does.
    pub fn run_with<Scratch, E: From<Error> + Send>(
        &self,
        width: usize,
        scratch: impl Fn() -> Scratch + Sync,
        simulate: impl Fn(&mut Scratch, &mut Stream, &mut [f64]) -> Result<(), E> + Sync,
    ) -> Result<Replicates, E> {
        // Ranking the statistics later takes about as much room again.
        let mut values = vec![f64::NAN; self.checked_count(width, 2.0)? * width];
        self.fill(values.chunks_mut(width), scratch, simulate)?;
        Ok(Replicates::new(self.seed, self.replicates.start, width, values))
    }

    /// Keeps whatever `simulate` returns, in order.
    ///
    /// # Errors
    /// Fails as [`MonteCarlo::run`] does.
    pub fn collect<T: Send, E: From<Error> + Send>(
        &self,
        simulate: impl Fn(&mut Stream) -> Result<T, E> + Sync,
    ) -> Result<Vec<T>, E> {
        let count = self.checked_count(size_of::<Option<T>>().div_ceil(8), 2.0)?;
        let mut slots: Vec<Option<T>> = std::iter::repeat_with(|| None).take(count).collect();
        let keep = |_: &mut (), stream: &mut Stream, slot: &mut Option<T>| {
            simulate(stream).map(|result| *slot = Some(result))
        };
        self.fill(slots.iter_mut(), || (), keep)?;
        Ok(slots.into_iter().flatten().collect())
    }

    fn checked_count(&self, width: usize, copies: f64) -> Result<usize, Error> {
        let count = check::at_least("simulations", self.replicates.len(), 1)?;
        let numbers = count as f64 * check::at_least("width", width, 1)? as f64;
        memory::room_for(copies * numbers, format_args!("{count} simulations"), "run fewer")?;
        Ok(count)
    }

    fn fill<Slot, Scratch, E: From<Error> + Send>(
        &self,
        slots: impl ExactSizeIterator<Item = Slot> + Send,
        scratch: impl Fn() -> Scratch + Sync,
        simulate: impl Fn(&mut Scratch, &mut Stream, Slot) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let task = self.monitor.task("simulations", self.replicates.len());
        let replicate = |scratch: &mut Scratch, (slot, index): (Slot, usize)| {
            simulate(scratch, &mut self.seed.stream(index as u64), slot)?;
            task.advance(1).map_err(|cancelled| E::from(cancelled.into()))
        };
        parallel::each(slots.zip(self.replicates.clone()))
            .try_map_with(scratch, replicate)
            .map(drop)
    }
}
