//! The back end on the user's LAPACK.

use ndarray::Array2;
use ndarray_linalg::error::LinalgError;
use ndarray_linalg::{CholeskyInplace, Diag, SolveTriangularInplace, UPLO};
use spatial_core::Monitor;
use spatial_core::internal::check;

use super::Triangle;
use crate::Error;

pub(super) fn factor(matrix: &mut Array2<f64>, monitor: &Monitor) -> Result<(), Error> {
    let task = monitor.task("factorisation", 1);
    task.advance(0)?;
    matrix.cholesky_inplace(UPLO::Lower).map_err(translate)?;
    Ok(task.advance(1)?)
}

pub(super) fn solve(
    lower: &Array2<f64>,
    triangle: Triangle,
    b: &mut Array2<f64>,
) -> Result<(), Error> {
    if triangle == Triangle::Lower {
        return lower
            .solve_triangular_inplace(UPLO::Lower, Diag::NonUnit, b)
            .map(drop)
            .map_err(translate);
    }
    // The wrapper would copy the whole factor to transpose it, so substitute backwards here.
    for mut column in b.columns_mut() {
        for row in (0..lower.nrows()).rev() {
            let below = ndarray::s![row + 1..];
            let known = lower.column(row).slice(below).dot(&column.slice(below));
            column[row] = (column[row] - known) / lower[(row, row)];
        }
    }
    Ok(())
}

pub(super) fn invert(lower: &Array2<f64>, identity: &mut Array2<f64>) -> Result<(), Error> {
    solve(lower, Triangle::Lower, identity)?;
    let product = identity.t().dot(identity);
    identity.assign(&product);
    Ok(())
}

fn translate(error: LinalgError) -> Error {
    match error {
        LinalgError::Lapack(lax::error::Error::LapackComputationalFailure { return_code }) => {
            Error::NotPositiveDefinite { pivot: return_code as usize - 1 }
        }
        other => check::invalid("matrix", "acceptable to LAPACK", other).into(),
    }
}
