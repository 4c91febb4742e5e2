//! Dense Cholesky factorisation. A back end supplies `factor`, `solve` and `invert` on column-major arrays.

#[cfg_attr(not(feature = "lapack-unlinked"), path = "faer.rs")]
#[cfg_attr(feature = "lapack-unlinked", path = "lapack.rs")]
mod backend;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, ShapeBuilder};
use spatial_core::internal::check;
use spatial_core::{Monitor, Seed};

use crate::Error;

/// The factorisation `A = L Lᵀ` of a symmetric positive definite matrix.
///
/// It takes n³/3 operations, on the current thread pool, and no memory beyond the matrix. Solves take
/// n² operations for each column, on the calling thread.
///
/// ```
/// use spatial_linalg::Cholesky;
/// use spatial_linalg::ndarray::array;
///
/// let factor = Cholesky::new(array![[4.0, 2.0], [2.0, 5.0]])?;
/// assert_eq!(factor.lower(), array![[2.0, 0.0], [1.0, 2.0]]);
/// assert_eq!(factor.solve(array![8.0, 12.0].view())?, array![1.0, 2.0]);
/// assert!(Cholesky::new(array![[1.0, 2.0], [2.0, 1.0]]).is_err());
/// # Ok::<(), spatial_linalg::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("chol", "cho_factor"))]
pub struct Cholesky {
    lower: Array2<f64>,
    /// The greatest absolute column sum of the matrix.
    norm: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Triangle {
    Lower,
    Transposed,
}

impl Cholesky {
    /// Factorises `matrix` in place.
    ///
    /// # Errors
    /// Fails unless the matrix is square, finite, symmetric within rounding and positive definite.
    pub fn new(matrix: Array2<f64>) -> Result<Self, Error> {
        Self::monitored(matrix, &Monitor::new())
    }

    /// As [`Cholesky::new`], reporting progress to `monitor`.
    ///
    /// # Errors
    /// Also fails if the monitor is cancelled.
    pub fn monitored(matrix: Array2<f64>, monitor: &Monitor) -> Result<Self, Error> {
        let shape = format_args!("{} by {}", matrix.nrows(), matrix.ncols());
        check::that(matrix.is_square(), "matrix", "square", shape)?;
        // A symmetric matrix is its own transpose, which saves a copy.
        let lower =
            column_major(if matrix.is_standard_layout() { matrix.reversed_axes() } else { matrix });
        check_symmetric(&lower)?;
        let sums = lower.columns().into_iter().map(|c| c.iter().map(|x| x.abs()).sum::<f64>());
        let norm = sums.fold(0.0, f64::max);
        Ok(Self { norm, ..Self::of_lower_triangle(lower, monitor)? })
    }

    /// Skips the checks, and reads only the lower triangle of a square matrix. It has no condition estimate.
    #[doc(hidden)]
    pub fn of_lower_triangle(matrix: Array2<f64>, monitor: &Monitor) -> Result<Self, Error> {
        let mut lower = column_major(matrix);
        if !lower.is_empty() {
            backend::factor(&mut lower, monitor)?;
        }
        for (index, mut column) in lower.columns_mut().into_iter().enumerate() {
            column.slice_mut(ndarray::s![..index]).fill(0.0);
        }
        Ok(Self { lower, norm: f64::NAN })
    }

    /// The factor `L`.
    pub fn lower(&self) -> ArrayView2<'_, f64> {
        self.lower.view()
    }

    /// The logarithm of the determinant of `A`.
    pub fn log_determinant(&self) -> f64 {
        2.0 * self.lower.diag().iter().map(|pivot| pivot.ln()).sum::<f64>()
    }

    /// Solves `A x = b`.
    ///
    /// # Errors
    /// Fails unless `b` has one element for each row.
    pub fn solve(&self, b: ArrayView1<'_, f64>) -> Result<Array1<f64>, Error> {
        Ok(self.solve_columns(b.insert_axis(Axis(1)).to_owned())?.remove_axis(Axis(1)))
    }

    /// Solves `A X = B`, in place if `b` is in column-major order.
    ///
    /// # Errors
    /// Fails unless `b` has as many rows as `A`.
    pub fn solve_columns(&self, b: Array2<f64>) -> Result<Array2<f64>, Error> {
        self.substitute(self.whiten_columns(b)?, Triangle::Transposed)
    }

    /// Computes `L⁻¹ B`, in place if `b` is in column-major order. Columns with covariance `A` become
    /// uncorrelated.
    ///
    /// # Errors
    /// Fails unless `b` has as many rows as `A`.
    pub fn whiten_columns(&self, b: Array2<f64>) -> Result<Array2<f64>, Error> {
        self.substitute(b, Triangle::Lower)
    }

    /// Computes `L⁻ᵀ B`, which turns whitened columns into solutions.
    ///
    /// # Errors
    /// Fails unless `b` has as many rows as `A`.
    pub fn finish_columns(&self, b: Array2<f64>) -> Result<Array2<f64>, Error> {
        self.substitute(b, Triangle::Transposed)
    }

    /// The inverse of `A`, in column-major order. It takes 2n³/3 operations, on the current thread pool.
    ///
    /// # Errors
    /// Fails if the back end does.
    #[doc(alias = "chol2inv")]
    pub fn inverse(&self) -> Result<Array2<f64>, Error> {
        const BAND: usize = 32;
        let order = self.lower.nrows();
        let mut inverse = Array2::zeros((order, order).f());
        inverse.diag_mut().fill(1.0);
        if order > 0 {
            backend::invert(&self.lower, &mut inverse)?;
        }
        for first in (0..order).step_by(BAND) {
            for row in first..order {
                for column in first..(first + BAND).min(row) {
                    inverse[(column, row)] = inverse[(row, column)];
                }
            }
        }
        Ok(inverse)
    }

    fn substitute(&self, b: Array2<f64>, triangle: Triangle) -> Result<Array2<f64>, Error> {
        check::length("b", b.nrows(), self.lower.nrows())?;
        let mut b = column_major(b);
        if !b.is_empty() {
            backend::solve(&self.lower, triangle, &mut b)?;
        }
        Ok(b)
    }

    /// The order of magnitude of the condition number of `A`, from a few steps of inverse iteration.
    /// A solve may lose about as many digits as this has.
    pub fn condition_estimate(&self) -> f64 {
        let mut stream = Seed::default().stream(0);
        let mut vector = Array1::from_shape_simple_fn(self.lower.nrows(), || stream.normal());
        let length = |vector: &Array1<f64>| vector.iter().map(|x| x * x).sum::<f64>().sqrt();
        for _ in 0..3 {
            let scaled = &vector * (self.norm / length(&vector));
            vector = self.solve(scaled.view()).unwrap_or(scaled);
        }
        if length(&vector).is_nan() { f64::INFINITY } else { length(&vector).max(1.0) }
    }
}

fn column_major(matrix: Array2<f64>) -> Array2<f64> {
    let strides = [1, matrix.nrows() as isize];
    if matrix.strides() == strides {
        return matrix;
    }
    Array2::from_shape_fn(matrix.dim().f(), |index| matrix[index])
}

fn check_symmetric(matrix: &Array2<f64>) -> Result<(), Error> {
    // Going by bands of columns keeps the mirrored entries in the cache.
    const BAND: usize = 32;
    let order = matrix.nrows();
    let scales = matrix.diag().mapv(|variance| 1e-5 * variance.abs().sqrt());
    for first in (0..order).step_by(BAND) {
        for row in first..order {
            for column in first..(first + BAND).min(row + 1) {
                let (entry, mirrored) = (matrix[(row, column)], matrix[(column, row)]);
                let agree = (entry - mirrored).abs() <= scales[row] * scales[column];
                let found = format_args!(
                    "{entry} and {mirrored} between rows {} and {}",
                    column + 1,
                    row + 1
                );
                check::that(agree, "matrix", "finite and symmetric", found)?;
            }
        }
    }
    Ok(())
}
