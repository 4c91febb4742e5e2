//! An orthonormal basis for a few columns, in their order, that says which are redundant.

use ndarray::{Array2, ArrayView2, ShapeBuilder};

/// `columns · transform = basis`, by Gram–Schmidt applied twice.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Orthonormal {
    /// The orthonormal columns. A redundant column is zero.
    pub basis: Array2<f64>,
    /// The upper triangular map from columns to basis. For a redundant column it holds the combination that vanishes.
    pub transform: Array2<f64>,
    /// Whether each column adds to the earlier ones.
    pub is_kept: Vec<bool>,
}

impl Orthonormal {
    /// Orthonormalises the columns. One is redundant if its length, less what the earlier ones explain, is at most
    /// `floor` of its index.
    pub fn new(columns: ArrayView2<'_, f64>, floor: impl Fn(usize) -> f64) -> Self {
        let mut basis = Array2::zeros(columns.dim().f());
        let (mut transform, mut is_kept) = (Array2::eye(columns.ncols()), Vec::new());
        for (index, column) in columns.columns().into_iter().enumerate() {
            let (mut rest, mut combination) =
                (column.to_owned(), transform.column(index).to_owned());
            for earlier in (0..index).chain(0..index) {
                let share = basis.column(earlier).dot(&rest);
                rest.scaled_add(-share, &basis.column(earlier));
                combination.scaled_add(-share, &transform.column(earlier));
            }
            let length = rest.dot(&rest).sqrt();
            is_kept.push(length > floor(index));
            if is_kept[index] {
                basis.column_mut(index).assign(&(rest / length));
                combination /= length;
            }
            transform.column_mut(index).assign(&combination);
        }
        Self { basis, transform, is_kept }
    }

    /// The logarithm of the determinant of the kept columns' inner products.
    pub fn log_determinant(&self) -> f64 {
        -2.0 * self.transform.diag().iter().map(|scale| scale.abs().ln()).sum::<f64>()
    }
}
