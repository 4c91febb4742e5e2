//! Running posterior summaries of one area, to which draws and quadrature nodes add alike.

use crate::latent::model::{Problem, Term};

/// A quantity whose posterior mean and variance are kept.
#[derive(Clone, Copy)]
pub(in crate::latent) enum Quantity {
    Predictor,
    Fitted,
    LogLikelihood,
    Prediction,
    Effect,
    SpatialEffect,
}

/// A weighted mixture. Its spreads are about the mean, so that a large mean costs no digits.
#[derive(Clone, Copy, Default)]
pub(in crate::latent) struct Tally {
    weight: f64,
    /// The mean and variance of each quantity.
    moments: [[f64; 2]; 6],
    /// The mean of the response's probability.
    pub(super) likelihood: f64,
}

impl Tally {
    /// The summary of a single value of the predictor. The caller still has to set the effects.
    #[inline]
    pub(in crate::latent) fn at(
        problem: &Problem,
        area: usize,
        term: Option<&Term>,
        eta: f64,
        nuisance: f64,
    ) -> Self {
        let mut tally = Self { weight: 1.0, ..Self::default() };
        tally.set(Quantity::Predictor, [eta, 0.0]);
        tally.set(Quantity::Fitted, [problem.responses.family.fitted(eta), 0.0]);
        match term.map(|term| term.at(eta)[0]) {
            Some(value) => {
                (tally.moments[Quantity::LogLikelihood as usize][0], tally.likelihood) =
                    (value, value.exp())
            }
            None => tally.set(Quantity::Prediction, problem.responses.moments(area, eta, nuisance)),
        }
        tally
    }

    pub(in crate::latent) fn get(&self, quantity: Quantity) -> [f64; 2] {
        self.moments[quantity as usize]
    }

    pub(in crate::latent) fn set(&mut self, quantity: Quantity, moments: [f64; 2]) {
        self.moments[quantity as usize] = moments;
    }

    /// Whether the root mean square of `exp(η)` lies beyond four standard deviations of η. Where there is no response
    /// and σ is poorly known, it is in truth infinite.
    pub(super) fn is_dominated_by_tail(&self) -> bool {
        let ([mean, variance], [risk, spread]) =
            (self.get(Quantity::Predictor), self.get(Quantity::Fitted));
        let excess = 0.5 * (risk * risk + spread).ln() - mean;
        excess > 4.0 * variance.sqrt() + 1e-6 || excess.is_nan()
    }

    /// Mixes in `other`, whatever its own weight was.
    #[inline]
    pub(in crate::latent) fn add(&mut self, weight: f64, other: &Self) {
        if weight > 0.0 {
            self.weight += weight;
            let share = weight / self.weight;
            for ([mean, variance], [new, spread]) in self.moments.iter_mut().zip(other.moments) {
                let change = new - *mean;
                *mean += share * change;
                *variance += share * (spread - *variance + (1.0 - share) * change * change);
            }
            self.likelihood += share * (other.likelihood - self.likelihood);
        }
    }
}

/// Leaves an area's response out, by dividing each weight by that response's probability.
#[derive(Clone, Copy)]
pub(in crate::latent) struct HeldOut {
    /// The greatest logarithm of a divided weight. `divided` and `squares` are relative to it.
    scale: f64,
    divided: f64,
    squares: f64,
    weight: f64,
    pub(super) rank: f64,
}

impl HeldOut {
    pub(in crate::latent) const EMPTY: Self =
        Self { scale: f64::NEG_INFINITY, divided: 0.0, squares: 0.0, weight: 0.0, rank: 0.0 };

    /// The estimate from one `cavity`, under which the response has the log-probability `log_mass`.
    pub(in crate::latent) fn at(term: &Term, cavity: [f64; 2], log_mass: f64) -> Self {
        Self {
            scale: -log_mass,
            divided: 1.0,
            squares: 1.0,
            weight: 1.0,
            rank: term.rank(cavity, log_mass.exp()),
        }
    }

    /// Adds `other`, with its weight multiplied by `times`.
    pub(in crate::latent) fn add(&mut self, times: f64, other: &Self) {
        if times * other.weight > 0.0 {
            let scale = self.scale.max(other.scale + times.ln());
            let [old, new] =
                [self.scale, other.scale + times.ln()].map(|log_weight| (log_weight - scale).exp());
            let divided = old * self.divided + new * other.divided;
            self.rank += new * other.divided / divided * (other.rank - self.rank);
            self.squares = old * old * self.squares + new * new * other.squares;
            (self.scale, self.divided, self.weight) =
                (scale, divided, self.weight + times * other.weight);
        }
    }

    /// The logarithm of the conditional predictive ordinate.
    pub(super) fn log_ordinate(&self) -> f64 {
        (self.weight / self.divided).ln() - self.scale
    }

    /// The number of equal weights that would be as precise.
    pub(in crate::latent) fn effective_size(&self) -> f64 {
        self.divided.powi(2) / self.squares
    }
}
