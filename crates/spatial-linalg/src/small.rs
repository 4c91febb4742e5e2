//! Positive definite systems in a few unknowns, for crates that build without the factorisations.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

/// A pivot below this share of its diagonal entry is rounding error.
const LEAST_PIVOT: f64 = 1e-11;

/// A Cholesky factor by the plain recurrence.
#[derive(Clone, Debug)]
pub struct SmallCholesky {
    lower: Array2<f64>,
}

impl SmallCholesky {
    /// Factorises a matrix, of which only the lower triangle is read.
    ///
    /// # Errors
    /// Fails with the first row that is, within rounding, a combination of the earlier ones.
    pub fn new(matrix: ArrayView2<'_, f64>) -> Result<Self, usize> {
        let mut lower = Array2::<f64>::zeros(matrix.dim());
        for i in 0..matrix.nrows() {
            for j in 0..=i {
                let rest = matrix[(i, j)] - lower.slice(s![i, ..j]).dot(&lower.slice(s![j, ..j]));
                lower[(i, j)] = match i == j {
                    true if rest > LEAST_PIVOT * matrix[(i, i)] && rest.is_finite() => rest.sqrt(),
                    true => return Err(i),
                    false => rest / lower[(j, j)],
                };
            }
        }
        Ok(Self { lower })
    }

    /// The factor.
    pub fn lower(&self) -> ArrayView2<'_, f64> {
        self.lower.view()
    }

    /// Solves the system.
    pub fn solve(&self, right: ArrayView1<'_, f64>) -> Array1<f64> {
        let (lower, mut x) = (&self.lower, right.to_owned());
        for i in 0..x.len() {
            x[i] = (x[i] - lower.slice(s![i, ..i]).dot(&x.slice(s![..i]))) / lower[(i, i)];
        }
        for i in (0..x.len()).rev() {
            x[i] = (x[i] - lower.slice(s![i + 1.., i]).dot(&x.slice(s![i + 1..]))) / lower[(i, i)];
        }
        x
    }

    /// The matrix's inverse.
    pub fn inverse(&self) -> Array2<f64> {
        let mut inverse = Array2::eye(self.lower.nrows());
        for mut row in inverse.rows_mut() {
            let solved = self.solve(row.view());
            row.assign(&solved);
        }
        inverse
    }
}

/// Newton's step uphill from `point`, cut short at the upper bounds. Variables that would leave from a bound stay there.
///
/// # Errors
/// Fails with the index of a variable in which the information matrix is singular.
pub fn bounded_newton_step(
    point: ArrayView1<'_, f64>,
    gradient: ArrayView1<'_, f64>,
    information: ArrayView2<'_, f64>,
    upper: &[f64],
) -> Result<Array1<f64>, usize> {
    let is_at_bound = |k: usize| point[k] >= upper[k];
    let mut free =
        Vec::from_iter((0..point.len()).filter(|&k| !is_at_bound(k) || gradient[k] < 0.0));
    loop {
        let block = information.select(Axis(0), &free).select(Axis(1), &free);
        let factor = SmallCholesky::new(block.view()).map_err(|row| free[row])?;
        let mut step = Array1::zeros(point.len());
        let solved = factor.solve(gradient.select(Axis(0), &free).view());
        free.iter().zip(solved).for_each(|(&k, part)| step[k] = part);
        if let Some(slot) = free.iter().position(|&k| is_at_bound(k) && step[k] > 0.0) {
            free.remove(slot);
            continue;
        }
        let room =
            free.iter().filter(|&&k| step[k] > 0.0).map(|&k| (upper[k] - point[k]) / step[k]);
        // The step goes slightly too far, so that clamping lands exactly on the bound.
        let share = room.fold(1.0, |least, room| f64::min(least, room * (1.0 + 1e-12)));
        return Ok(step * share);
    }
}
