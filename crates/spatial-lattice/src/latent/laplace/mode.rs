//! The mode of the hyperparameters' posterior, and the curvature there.

use ndarray::{Array1, Array2, Axis};
use spatial_core::Task;
use spatial_core::internal::parallel;
use spatial_linalg::internal::symmetric_eigen;

use crate::Error;
use crate::latent::LaplaceCorrection;
use crate::latent::approximation::{Approximation, Approximator, unless_singular};
use crate::newton::{self, Iterate, Objective, Termination, Trial};

const DIFFERENCE: f64 = 0.01;
const LONGEST_STEP: f64 = 2.0;
/// A flatter direction is treated as having a standard deviation of about 3.
const LEAST_CURVATURE: f64 = 0.1;
/// The search ends when the squared distance to the mode, in standard deviations, is estimated to be below this. The
/// integration then centres itself.
const DECREMENT_TOLERANCE: f64 = 0.1;

pub(in crate::latent) struct Mode<'a> {
    pub(in crate::latent) point: Array1<f64>,
    /// A square root `R` of the inverse of the negative Hessian `H`: `R Rᵀ = H⁻¹`.
    pub(in crate::latent) root: Array2<f64>,
    pub(in crate::latent) approximation: Approximation<'a>,
}

/// Returns a square root of the inverse of `curvature`, after making its eigenvalues positive.
pub(super) fn inverse_root(curvature: &Array2<f64>) -> Result<Array2<f64>, Error> {
    if curvature.is_empty() {
        return Ok(curvature.clone());
    }
    let (values, vectors) = symmetric_eigen(curvature.view())?;
    Ok(vectors
        / Array1::from(values)
            .mapv(|value| value.abs().max(LEAST_CURVATURE).sqrt())
            .insert_axis(Axis(0)))
}

/// Returns the gradient and the negative Hessian of the log posterior, by finite differences.
fn differences(
    approximator: Approximator<'_>,
    base: &Approximation<'_>,
    point: &Array1<f64>,
) -> Result<(Array1<f64>, Array2<f64>), Error> {
    let size = point.len();
    let singles = (0..size).flat_map(|i| [vec![(i, 1.0)], vec![(i, -1.0)]]);
    let pairs = || (0..size).flat_map(|i| (0..i).map(move |j| (i, j)));
    let moves = Vec::from_iter(
        singles.chain(pairs().map(|(i, j)| vec![(i, 1.0), (j, 1.0)])).chain([vec![]]),
    );
    let value = |moves: &Vec<(usize, f64)>| {
        let mut there = point.to_vec();
        moves.iter().for_each(|&(i, side)| there[i] += side * DIFFERENCE);
        match approximator.correction {
            LaplaceCorrection::None => {
                Ok(approximator.at(&there, Some(&base.sites))?.log_posterior)
            }
            LaplaceCorrection::Moments => Ok(approximator.nearby_gaussian(base, &there)?.1),
        }
    };
    let values: Vec<f64> = parallel::each(&moves).try_map::<_, Error>(value)?;
    let rise = |k: usize| values[k] - values[moves.len() - 1];
    let mut second_differences =
        Array2::from_diag(&Array1::from_shape_fn(size, |i| rise(2 * i) + rise(2 * i + 1)));
    for ((i, j), k) in pairs().zip(2 * size..) {
        second_differences[(i, j)] = rise(k) - rise(2 * i) - rise(2 * j);
    }
    let gradient =
        Array1::from_shape_fn(size, |i| (rise(2 * i) - rise(2 * i + 1)) / (2.0 * DIFFERENCE));
    Ok((gradient, second_differences / -DIFFERENCE.powi(2)))
}

struct LogPosterior<'a> {
    approximator: Approximator<'a>,
    task: Task<'a>,
}

struct Derivatives {
    gradient: Array1<f64>,
    /// A square root of the inverse of the negative Hessian.
    root: Array2<f64>,
}

impl<'a> Objective for LogPosterior<'a> {
    type Value = Approximation<'a>;
    type Derivatives = Derivatives;

    const MOST_STEPS: usize = 100;
    const STEP_DIVISOR: f64 = 3.0;

    fn newton_step(
        &mut self,
        current: &Iterate<Self::Value>,
    ) -> Result<Option<(Array1<f64>, Derivatives)>, Error> {
        let found = differences(self.approximator, &current.value, &current.position);
        let Some((gradient, curvature)) = unless_singular(found)? else { return Ok(None) };
        let root = inverse_root(&curvature)?;
        let mut step = root.dot(&gradient.dot(&root));
        step /= (step.dot(&step).sqrt() / LONGEST_STEP).max(1.0);
        self.task.advance(1)?;
        Ok(Some((step, Derivatives { gradient, root })))
    }

    fn has_converged(&self, _: &Iterate<Self::Value>, trial: &Trial<Derivatives>) -> bool {
        let decrement = trial.step.dot(&trial.derivatives.gradient);
        decrement <= DECREMENT_TOLERANCE || decrement.is_nan()
    }

    fn accept(
        &mut self,
        current: &Iterate<Self::Value>,
        trial: &Trial<Derivatives>,
    ) -> Result<Option<Self::Value>, Error> {
        let next = self.approximator.at(&trial.position.to_vec(), Some(&current.value.sites));
        Ok(unless_singular(next)?.filter(|next| next.log_posterior > current.value.log_posterior))
    }
}

impl<'a> Mode<'a> {
    /// Finds the posterior mode of the hyperparameters by Newton's method, shortening steps that fail.
    pub(in crate::latent) fn find(approximator: Approximator<'a>) -> Result<Self, Error> {
        let unknown = &approximator.problem.hyperparameters.unknown;
        let start = Vec::from_iter(unknown.iter().map(|parameter| parameter.start));
        let value = unless_singular(approximator.at(&start, None))?.ok_or(Error::NoMode {})?;
        let mut current = Iterate { position: start.into(), value };
        let task = approximator.monitor.task("steps to the mode", 12);
        match newton::maximise(&mut LogPosterior { approximator, task }, &mut current)? {
            Termination::Converged(last) => Ok(Self {
                point: current.position,
                root: last.derivatives.root,
                approximation: current.value,
            }),
            Termination::NoStep | Termination::OutOfSteps => Err(Error::NoMode {}),
        }
    }
}
