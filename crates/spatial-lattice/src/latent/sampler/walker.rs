//! One chain. Its state is the hyperparameters, and the white noise that their approximation turns into a field.
//!
//! In these coordinates the posterior is nearly a product: the hyperparameters' approximate marginal times white
//! noise. Moving the hyperparameters carries the field along, and the acceptance ratio holds only the difference
//! between two errors of approximation, which stays small however many areas there are.

use std::f64::consts::FRAC_PI_2;

use ndarray::Array1;
use spatial_core::Stream;

use super::proposal::{Proposal, white_noise};
use crate::Error;
use crate::latent::approximation::{
    Approximation, Approximator, Gaussian, Site, State, unless_singular,
};
use crate::latent::model::Term;

const MOST_LEAPFROG_STEPS: f64 = 32.0;

/// What the chains share.
pub(super) struct Shared<'a> {
    pub(super) approximator: Approximator<'a>,
    pub(super) mode: Approximation<'a>,
    pub(super) proposal: Proposal,
}

/// A value of the hyperparameters, with its approximation.
pub(super) struct Frame<'a> {
    pub(super) point: Array1<f64>,
    pub(super) gaussian: Gaussian<'a>,
    pub(super) terms: Vec<Option<Term>>,
    /// The approximate log posterior of the point, less the log density of proposing it.
    log_ratio: f64,
}

/// The field that some noise makes in a frame.
pub(super) struct Field {
    pub(super) state: State,
    /// The log-likelihood less its approximation, and the gradient of that in the predictor.
    excess: f64,
    gradient: Array1<f64>,
}

pub(super) struct Walker<'a> {
    shared: &'a Shared<'a>,
    pub(super) frame: Frame<'a>,
    pub(super) field: Field,
    noise: Array1<f64>,
    log_walk_scale: f64,
    log_step_size: f64,
}

/// The probability of accepting, which is 0 if the ratio is undefined.
fn acceptance(log_ratio: f64) -> f64 {
    if log_ratio.is_nan() { 0.0 } else { log_ratio.exp().min(1.0) }
}

impl Shared<'_> {
    /// The approximation at `point`. It depends on the point alone, as a reversible move needs.
    fn frame(&self, point: Array1<f64>) -> Result<Option<Frame<'_>>, Error> {
        let found =
            unless_singular(self.approximator.nearby_gaussian(&self.mode, &point.to_vec()))?;
        Ok(found.map(|(gaussian, log_posterior)| Frame {
            terms: self.approximator.problem.terms(gaussian.scales.nuisance),
            log_ratio: log_posterior - self.proposal.log_density(&point),
            gaussian,
            point,
        }))
    }
}

impl Frame<'_> {
    fn field(&self, noise: &Array1<f64>) -> Result<Field, Error> {
        let (mut state, mean) = (self.gaussian.correlate(noise.view())?, &self.gaussian.mean);
        state.coordinates += &mean.coordinates;
        state.smooth += &mean.smooth;
        state.predictor += &mean.predictor;
        let mut excess = 0.0;
        let slope = |((term, site), &eta): ((&Option<Term>, &Site), &f64)| {
            let [value, slope, _] = term.map_or([0.0; 3], |term| term.at(eta));
            excess += value - site.at(eta);
            slope - site.slope_at(eta)
        };
        let gradient =
            self.terms.iter().zip(&self.gaussian.sites).zip(&state.predictor).map(slope).collect();
        Ok(Field { state, excess, gradient })
    }
}

impl<'a> Walker<'a> {
    /// Starts from a draw of the approximation, whose tails are heavier than the posterior's. Returns `None` if the
    /// posterior has no mass at that draw.
    pub(super) fn propose(
        shared: &'a Shared<'a>,
        stream: &mut Stream,
    ) -> Result<Option<Self>, Error> {
        let Some(frame) = shared.frame(shared.proposal.draw(stream)?)? else { return Ok(None) };
        let noise = white_noise(shared.mode.gaussian.noise_length(), stream);
        let walker = Self {
            shared,
            field: frame.field(&noise)?,
            frame,
            noise,
            log_walk_scale: 0.5,
            log_step_size: -0.7,
        };
        Ok(Some(walker).filter(|walker| walker.log_weight().is_finite()))
    }

    /// The logarithm of the prior times the likelihood, over the density of [`Walker::propose`].
    pub(super) fn log_weight(&self) -> f64 {
        self.frame.log_ratio + self.field.excess
    }

    /// Takes one step of the chain. `gain` is how fast the step lengths adapt, and is 0 once they are frozen.
    pub(super) fn step(&mut self, gain: f64, stream: &mut Stream) -> Result<(), Error> {
        let (shared, size) = (self.shared, self.frame.point.len());
        if size > 0 {
            self.metropolis_step(shared.proposal.draw(stream)?, 0.0, stream)?;
            // The random walk reaches what the independent proposals seldom do.
            let point =
                shared.proposal.jump(stream) * self.log_walk_scale.exp() + &self.frame.point;
            let unproposed = shared.proposal.log_density(&point)
                - shared.proposal.log_density(&self.frame.point);
            self.log_walk_scale += gain * (self.metropolis_step(point, unproposed, stream)? - 0.35);
        }
        self.log_step_size += gain * (self.hamiltonian_step(stream)? - 0.85);
        self.log_step_size = self.log_step_size.clamp(-8.0, FRAC_PI_2.ln());
        Ok(())
    }

    fn metropolis_step(
        &mut self,
        point: Array1<f64>,
        more: f64,
        stream: &mut Stream,
    ) -> Result<f64, Error> {
        let Some(frame) = self.shared.frame(point)? else { return Ok(0.0) };
        let field = frame.field(&self.noise)?;
        let acceptance = acceptance(frame.log_ratio + field.excess - self.log_weight() + more);
        if stream.uniform() < acceptance {
            (self.frame, self.field) = (frame, field);
        }
        Ok(acceptance)
    }

    /// Renews the noise by Hamiltonian Monte Carlo, with the Gaussian part followed exactly (Shahbaba et al., 2014). A
    /// quarter turn gives an independent draw from the approximation, and the gradient steers it towards the posterior.
    fn hamiltonian_step(&mut self, stream: &mut Stream) -> Result<f64, Error> {
        // Occasional much shorter leapfrog steps get a chain out of a steep tail.
        let longest = self.log_step_size.exp() * if stream.uniform() < 0.1 { 0.3 } else { 1.0 };
        let turn = FRAC_PI_2 * (0.8 + 0.4 * stream.uniform());
        let leapfrog_steps = (turn / longest).ceil();
        let (angle, leapfrog_steps) =
            (turn / leapfrog_steps, leapfrog_steps.min(MOST_LEAPFROG_STEPS) as usize);
        let (mut noise, mut momentum) = (self.noise.clone(), white_noise(self.noise.len(), stream));
        let energy = |noise: &Array1<f64>, momentum: &Array1<f64>, field: &Field| {
            0.5 * (noise.dot(noise) + momentum.dot(momentum)) - field.excess
        };
        let (before, (sin, cos)) = (energy(&noise, &momentum, &self.field), angle.sin_cos());
        momentum.scaled_add(angle / 2.0, &self.frame.gaussian.pull_back(&self.field.gradient)?);
        for leapfrog_step in 1..=leapfrog_steps {
            (noise, momentum) = (&noise * cos + &momentum * sin, momentum * cos - noise * sin);
            let field = self.frame.field(&noise)?;
            let kick = if leapfrog_step == leapfrog_steps { angle / 2.0 } else { angle };
            momentum.scaled_add(kick, &self.frame.gaussian.pull_back(&field.gradient)?);
            if leapfrog_step == leapfrog_steps {
                let acceptance = acceptance(before - energy(&noise, &momentum, &field));
                if stream.uniform() < acceptance {
                    (self.noise, self.field) = (noise, field);
                }
                return Ok(acceptance);
            }
        }
        Ok(0.0)
    }
}
