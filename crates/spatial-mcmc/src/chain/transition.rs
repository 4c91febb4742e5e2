use std::fmt;
use std::sync::Arc;

use spatial_core::Stream;
use spatial_core::internal::check;

use super::ChainState;
use super::metropolis::Metropolis;
use super::slice::Slice;
use crate::Error;

type Draw = dyn Fn(&mut [f64], f64, &mut Stream) + Send + Sync;

/// A Markov kernel: one step of a chain, composed of updates to blocks of coordinates.
///
/// Metropolis and slice updates tune themselves during the burn-in and are then frozen, so the kept draws come from
/// a true Markov chain.
///
/// ```
/// use spatial_mcmc::{Sampler, Transition};
///
/// // A normal pair with correlation 0.8: the first given the second is known in closed form.
/// let target = |p: &[f64]| -(p[0] * p[0] - 1.6 * p[0] * p[1] + p[1] * p[1]) / 0.72;
/// let first = Transition::gibbs(|p, heat, stream| p[0] = 0.8 * p[1] + 0.6 * heat.sqrt() * stream.normal());
/// let chains = Sampler::new(first.then(Transition::metropolis([1]))).draws(5000).run(&target, [0.0, 0.0])?;
/// assert!((chains.diagnostics()[1].sd() - 1.0).abs() < 0.06);
/// # Ok::<(), spatial_mcmc::Error>(())
/// ```
///
/// # References
/// Andrieu and Thoms (2008), A tutorial on adaptive MCMC, *Statistics and Computing* 18, 343–373. Neal (2003), Slice
/// sampling, *Annals of Statistics* 31, 705–767.
#[derive(Clone)]
#[must_use]
pub struct Transition(Update);

#[derive(Clone)]
enum Update {
    Metropolis(Box<Metropolis>),
    Slice(Slice),
    Gibbs(Arc<Draw>),
    Sequence(Vec<Transition>),
    Mixture(Vec<(f64, Transition)>),
}

impl Transition {
    /// One normal random-walk proposal for these coordinates together, which learns their covariance.
    pub fn metropolis(coordinates: impl IntoIterator<Item = usize>) -> Self {
        Self(Update::Metropolis(Box::new(Metropolis::new(coordinates.into_iter().collect()))))
    }

    /// A slice update of each of these coordinates in turn. It always moves, for about five evaluations each.
    pub fn slice(coordinates: impl IntoIterator<Item = usize>) -> Self {
        Self(Update::Sequence(
            coordinates.into_iter().map(|k| Self(Update::Slice(Slice::new(k)))).collect(),
        ))
    }

    /// Your own draw of some coordinates given the rest. It gets the point and the temperature T, and must keep the
    /// density to the power 1/T invariant. T is 1 except in [`Annealing`](crate::Annealing).
    pub fn gibbs(draw: impl Fn(&mut [f64], f64, &mut Stream) + Send + Sync + 'static) -> Self {
        Self(Update::Gibbs(Arc::new(draw)))
    }

    /// This step, followed by `next`.
    pub fn then(self, next: Self) -> Self {
        Self(Update::Sequence(vec![self, next]))
    }

    /// One of several steps, chosen afresh each time in proportion to its weight.
    pub fn mixture(choices: impl IntoIterator<Item = (f64, Self)>) -> Self {
        Self(Update::Mixture(choices.into_iter().collect()))
    }

    pub(super) fn check(&self, dimensions: usize) -> Result<(), Error> {
        let within = |&k: &usize| {
            check::that(k < dimensions, "coordinate", format_args!("below {dimensions}"), k)
        };
        let parts = match &self.0 {
            Update::Metropolis(metropolis) => {
                metropolis.block.iter().try_for_each(within).map(|()| metropolis.block.len())?
            }
            Update::Slice(slice) => within(&slice.coordinate).map(|()| 1)?,
            Update::Gibbs(_) => 1,
            Update::Sequence(all) => {
                all.iter().try_for_each(|part| part.check(dimensions)).map(|()| all.len())?
            }
            Update::Mixture(all) => {
                for (weight, part) in all {
                    check::positive("weight", *weight)?;
                    part.check(dimensions)?;
                }
                all.len()
            }
        };
        Ok(check::that(parts > 0, "transition", "an update of something", "empty")?)
    }

    pub(super) fn step(
        &mut self,
        state: &mut ChainState<'_>,
        stream: &mut Stream,
    ) -> Result<(), Error> {
        match &mut self.0 {
            Update::Metropolis(metropolis) => metropolis.step(state, stream),
            Update::Slice(slice) => slice.step(state, stream),
            Update::Gibbs(draw) => {
                draw(&mut state.point, state.temperature, stream);
                state.refresh()?;
            }
            Update::Sequence(all) => {
                all.iter_mut().try_for_each(|part| part.step(state, stream))?
            }
            Update::Mixture(all) => {
                let mut left = stream.uniform() * all.iter().map(|choice| choice.0).sum::<f64>();
                let is_chosen = |(weight, _): &(f64, Self)| {
                    left -= weight;
                    left < 0.0
                };
                let chosen = all.iter().position(is_chosen).unwrap_or(0);
                all[chosen].1.step(state, stream)?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Transition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Update::Metropolis(metropolis) => write!(f, "Metropolis({:?})", metropolis.block),
            Update::Slice(slice) => write!(f, "Slice({})", slice.coordinate),
            Update::Gibbs(_) => f.write_str("Gibbs"),
            Update::Sequence(all) => f.debug_list().entries(all).finish(),
            Update::Mixture(all) => f.debug_set().entries(all).finish(),
        }
    }
}
