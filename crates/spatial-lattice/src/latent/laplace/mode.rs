//! The mode of the hyperparameters' posterior, and the curvature there.

use ndarray::{Array1, Array2, Axis};
use rayon::prelude::*;
use spatial_linalg::internal::symmetric_eigen;

use super::LaplaceCorrection;
use crate::Error;
use crate::latent::approximation::{Approximation, Approximator, unless_singular};

const DIFFERENCE: f64 = 0.01;
const LONGEST_STEP: f64 = 2.0;
/// A flatter direction is treated as having a standard deviation of about 3.
const LEAST_CURVATURE: f64 = 0.1;
/// The search ends when the Newton decrement is below this, which is within its square root in standard deviations. The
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
            LaplaceCorrection::Moments => Ok(approximator.beside(base, &there)?.1),
        }
    };
    let values: Vec<f64> = moves.par_iter().map(value).collect::<Result<_, Error>>()?;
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

impl<'a> Mode<'a> {
    /// By Newton's method with step halving.
    pub(in crate::latent) fn find(approximator: Approximator<'a>) -> Result<Self, Error> {
        let mut point = Array1::from_iter(
            approximator.problem.hyperparameters.unknown.iter().map(|own| own.start),
        );
        let mut base =
            unless_singular(approximator.at(&point.to_vec(), None))?.ok_or(Error::NoMode {})?;
        let task = approximator.monitor.task("steps to the mode", 12);
        'search: for _ in 0..100 {
            let Some((gradient, curvature)) =
                unless_singular(differences(approximator, &base, &point))?
            else {
                break;
            };
            let root = inverse_root(&curvature)?;
            let mut step = root.dot(&gradient.dot(&root));
            step /= (step.dot(&step).sqrt() / LONGEST_STEP).max(1.0);
            task.advance(1)?;
            while step.dot(&gradient) > DECREMENT_TOLERANCE {
                let next = unless_singular(
                    approximator.at(&(&point + &step).to_vec(), Some(&base.sites)),
                )?;
                if let Some(next) = next.filter(|next| next.log_posterior > base.log_posterior) {
                    (point, base) = (point + step, next);
                    continue 'search;
                }
                step /= 3.0;
            }
            return Ok(Self { point, root, approximation: base });
        }
        Err(Error::NoMode {})
    }
}
