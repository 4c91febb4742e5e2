//! Eigenvalues of symmetric matrices.

use faer::{Mat, Side};
use ndarray::{Array2, ArrayView2};
use spatial_core::internal::check;

use crate::Error;

/// The eigenvalues from the greatest down, and their eigenvectors as columns. Only the lower triangle is read.
///
/// # Errors
/// Fails if the matrix is not finite.
pub fn symmetric_eigen(matrix: ArrayView2<'_, f64>) -> Result<(Vec<f64>, Array2<f64>), Error> {
    let order = matrix.nrows();
    let invalid = || check::invalid("matrix", "finite", "not");
    if !matrix.iter().all(|entry| entry.is_finite()) {
        return Err(invalid().into());
    }
    let eigen = Mat::from_fn(order, order, |i, j| matrix[(i, j)])
        .self_adjoint_eigen(Side::Lower)
        .map_err(|_| invalid())?;
    let values = (0..order).rev().map(|k| eigen.S()[k]).collect();
    Ok((values, Array2::from_shape_fn((order, order), |(i, k)| eigen.U()[(i, order - 1 - k)])))
}
