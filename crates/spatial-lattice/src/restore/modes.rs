//! Searches for the posterior mode.

use ndarray::Array2;
use spatial_core::{Cancelled, Monitor, Stream};

use super::prior::Penalty;
use super::scene::{Energy, Scene, State};

/// Huber's threshold, unless another is given.
pub(super) const HUBER_THRESHOLD: f64 = 0.25;

/// The stopping rule of iterated conditional modes.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub(super) tolerance: f64,
    pub(super) sweeps: usize,
}

impl Stop {
    /// A loose rule, for an image that is only a starting point or only serves cross-validation.
    pub(super) const ROUGH: Self = Self { tolerance: 0.05, sweeps: 100 };
}

#[derive(Clone, Copy)]
pub(super) struct Cooling {
    pub(super) temperatures: [f64; 2],
    pub(super) sweeps: usize,
}

/// How a search ended.
#[derive(Clone, Copy)]
pub(super) struct Descent {
    pub(super) sweeps: usize,
    /// The longest move in the last sweep, if that was above the tolerance.
    pub(super) unsettled: Option<f64>,
}

impl Scene {
    /// A start for any search or chain: roughly the mode under Huber's prior, which no start can mislead.
    pub(super) fn pilot(
        &self,
        values: Array2<f64>,
        monitor: &Monitor,
    ) -> Result<Array2<f64>, Cancelled> {
        let penalty = &Penalty::Huber { threshold: HUBER_THRESHOLD };
        let energy = Energy { scene: self, penalty, weight: penalty.usual_weight(self.sharpness) };
        let mut state = self.state(values);
        energy.descend(&mut state, Stop::ROUGH, monitor)?;
        Ok(state.values)
    }
}

impl Energy<'_> {
    /// Lowers the energy by iterated conditional modes.
    pub(super) fn descend(
        &self,
        state: &mut State,
        stop: Stop,
        monitor: &Monitor,
    ) -> Result<Descent, Cancelled> {
        let task = monitor.task("conditional modes", stop.sweeps);
        // Close levels may differ by less than any tolerance.
        let tolerance = if self.penalty.levels().is_empty() { stop.tolerance } else { 0.0 };
        let mut moved = 0.0;
        for sweeps in 1..=stop.sweeps {
            moved = self.improve(state);
            task.advance(1)?;
            if moved <= tolerance {
                return Ok(Descent { sweeps, unsettled: None });
            }
        }
        Ok(Descent { sweeps: stop.sweeps, unsettled: Some(moved) })
    }

    /// Gibbs sweeps while the temperature falls geometrically, and then a descent from the best image that they met.
    pub(super) fn anneal(
        &self,
        state: &mut State,
        Cooling { temperatures: [first, last], sweeps }: Cooling,
        stop: Stop,
        stream: &mut Stream,
        monitor: &Monitor,
    ) -> Result<Descent, Cancelled> {
        let task = monitor.task("annealing", sweeps);
        let (mut walker, mut least) = (state.clone(), f64::INFINITY);
        for sweep in 0..sweeps {
            let share = sweep as f64 / (sweeps - 1).max(1) as f64;
            self.draw(&mut walker, first * (last / first).powf(share), stream);
            let energy = self.of(&walker);
            if energy < least {
                least = energy;
                state.values.assign(&walker.values);
                state.residuals.assign(&walker.residuals);
            }
            task.advance(1)?;
        }
        let descent = self.descend(state, stop, monitor)?;
        Ok(Descent { sweeps: sweeps + descent.sweeps, ..descent })
    }
}
