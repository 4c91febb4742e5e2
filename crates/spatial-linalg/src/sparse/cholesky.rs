use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use spatial_core::internal::check;

use super::symbolic::Symbolic;
use super::{Factors, SparseMatrix, SymbolicCholesky};
use crate::Error;

impl SymbolicCholesky {
    /// Analyses the places at which `matrix` is stored, whatever its values.
    ///
    /// # Errors
    /// Fails if the factor would not fit in memory.
    pub fn new(matrix: &SparseMatrix) -> Result<Self, Error> {
        Ok(Self(Arc::new(Symbolic::new(&matrix.pattern)?)))
    }

    /// The numbers that a factor stores.
    pub fn entries(&self) -> usize {
        self.0.size()
    }

    /// Factorises a matrix that is stored at the analysed places.
    ///
    /// # Errors
    /// Fails if it is stored at others, and unless it is finite, symmetric and positive definite beyond rounding.
    pub fn factor(&self, matrix: &SparseMatrix) -> Result<SparseCholesky, Error> {
        check::that(
            matrix.values.iter().all(|value| value.is_finite()),
            "matrix",
            "finite",
            "not",
        )?;
        if let Some([i, j]) = matrix.asymmetry() {
            let found = format_args!("not in row {} and column {}", i + 1, j + 1);
            return Err(
                check::invalid("matrix", "symmetric, with both triangles given", found).into()
            );
        }
        let factors = Factors::new(self, matrix, true)?;
        // A singular matrix can leave a pivot that is positive only by rounding.
        let noise = 4.0 * f64::EPSILON * matrix.order() as f64;
        let rows = self.0.rows.iter().map(|&row| row as usize);
        let lost = rows
            .zip(factors.diagonal())
            .find(|&(row, root)| root * root <= noise * matrix.get([row, row]));
        lost.map_or(Ok(SparseCholesky(factors)), |(pivot, _)| {
            Err(Error::NotPositiveDefinite { pivot })
        })
    }
}

/// The Cholesky factorisation of a sparse positive definite matrix `A`. Results ignore the number of threads.
///
/// ```
/// use spatial_linalg::{SparseCholesky, SparseMatrix};
///
/// let entries = [([0, 0], 2.0), ([1, 1], 2.0), ([0, 1], -1.0), ([1, 0], -1.0)];
/// let factor = SparseCholesky::new(&SparseMatrix::from_entries(2, entries)?)?;
/// assert!((factor.log_determinant() - 3f64.ln()).abs() < 1e-15);
/// assert!((factor.selected_inverse().get([0, 1]) - 1.0 / 3.0).abs() < 1e-15);
/// # Ok::<(), spatial_linalg::Error>(())
/// ```
///
/// # References
/// Rue and Held (2005), *Gaussian Markov Random Fields*, Chapman & Hall, chapter 2.
#[derive(Clone, Debug)]
#[doc(alias = "CHOLMOD")]
pub struct SparseCholesky(Factors);

impl SparseCholesky {
    /// Analyses and factorises a matrix, of which both triangles are given.
    ///
    /// # Errors
    /// Fails as [`SymbolicCholesky::new`] and [`SymbolicCholesky::factor`] do.
    pub fn new(matrix: &SparseMatrix) -> Result<Self, Error> {
        SymbolicCholesky::new(matrix)?.factor(matrix)
    }

    /// The logarithm of the determinant of `A`.
    pub fn log_determinant(&self) -> f64 {
        self.0.log_determinant()
    }

    /// Solves `A x = b`.
    ///
    /// # Errors
    /// Fails unless `b` has one element for each row.
    pub fn solve(&self, b: ArrayView1<'_, f64>) -> Result<Array1<f64>, Error> {
        Ok(self.solve_columns(b.insert_axis(Axis(1)))?.remove_axis(Axis(1)))
    }

    /// Solves `A X = B`.
    ///
    /// # Errors
    /// Fails unless `b` has as many rows as `A`.
    pub fn solve_columns(&self, b: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
        self.0.solve(b, false)
    }

    /// Turns columns of independent standard normal draws into draws whose precision matrix is `A`.
    ///
    /// # Errors
    /// Fails unless `noise` has as many rows as `A`.
    pub fn correlate(&self, noise: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
        self.0.correlate(noise)
    }

    /// The entries of `A⁻¹` at the places where `A` is stored, which include the diagonal. It costs about as much as
    /// three factorisations. Store a zero in `A` wherever another entry is wanted.
    #[doc(alias("inla.qinv", "Takahashi"))]
    pub fn selected_inverse(&self) -> SparseMatrix {
        self.0.selected_inverse()
    }
}
