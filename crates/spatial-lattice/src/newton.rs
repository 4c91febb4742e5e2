//! Newton's method with backtracking, which maximises the pseudolikelihood, the profile likelihood of a regression
//! and the posterior of a latent model's hyperparameters.
//!
//! These objectives differ in how they get a Hessian and make it definite, so each supplies its own step and stopping
//! rule. The Fisher scoring of `spatial-linalg` damps a failed step instead of shortening it, so its iterates differ.

use ndarray::Array1;

use crate::Error;

/// A step, and the derivatives that it came from.
type Step<Derivatives> = (Array1<f64>, Derivatives);

/// A position, and what the objective found there.
pub(crate) struct Iterate<V> {
    pub(crate) position: Array1<f64>,
    pub(crate) value: V,
}

/// A step that is being considered.
pub(crate) struct Trial<D> {
    pub(crate) step: Array1<f64>,
    /// The position that the step leads to.
    pub(crate) position: Array1<f64>,
    /// The number of times that the step has been shortened.
    pub(crate) backtracks: usize,
    /// The derivatives at the position that the step starts from.
    pub(crate) derivatives: D,
}

/// The reason why a search ended.
pub(crate) enum Termination<D> {
    /// This step met the stopping rule. It was neither evaluated nor taken.
    Converged(Trial<D>),
    /// The derivatives are undefined or singular, so there is no Newton step.
    NoStep,
    OutOfSteps,
}

/// A function to maximise.
pub(crate) trait Objective {
    /// The function's value at a position, with whatever else its evaluation gives.
    type Value;
    /// The derivatives that the stopping rule or the caller needs.
    type Derivatives;

    const MOST_STEPS: usize;
    /// A rejected step is divided by this.
    const STEP_DIVISOR: f64;

    /// The full step from `current`, or `None` if there is none.
    fn newton_step(
        &mut self,
        current: &Iterate<Self::Value>,
    ) -> Result<Option<Step<Self::Derivatives>>, Error>;

    /// The nearest position that is allowed.
    fn project(position: Array1<f64>) -> Array1<f64> {
        position
    }

    /// Whether the step is too small to matter. Either this or `accept` must end the backtracking.
    fn has_converged(
        &self,
        current: &Iterate<Self::Value>,
        trial: &Trial<Self::Derivatives>,
    ) -> bool;

    /// Evaluates the trial's position, and returns the value if the search should move there.
    fn accept(
        &mut self,
        current: &Iterate<Self::Value>,
        trial: &Trial<Self::Derivatives>,
    ) -> Result<Option<Self::Value>, Error>;
}

/// Moves `current` uphill, and leaves it at the last position that was accepted.
pub(crate) fn maximise<O: Objective>(
    objective: &mut O,
    current: &mut Iterate<O::Value>,
) -> Result<Termination<O::Derivatives>, Error> {
    for _ in 0..O::MOST_STEPS {
        let Some((step, derivatives)) = objective.newton_step(current)? else {
            return Ok(Termination::NoStep);
        };
        let position = O::project(&current.position + &step);
        let mut trial = Trial { step, position, backtracks: 0, derivatives };
        *current = loop {
            if objective.has_converged(current, &trial) {
                return Ok(Termination::Converged(trial));
            }
            if let Some(value) = objective.accept(current, &trial)? {
                break Iterate { position: trial.position, value };
            }
            trial.step /= O::STEP_DIVISOR;
            trial.position = O::project(&current.position + &trial.step);
            trial.backtracks += 1;
        };
    }
    Ok(Termination::OutOfSteps)
}
