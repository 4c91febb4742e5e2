use std::f64::consts::{PI, TAU};

use ndarray::Array2;
use spatial_core::internal::text::significant;
use spatial_core::internal::{check, memory};
use spatial_linalg::SparseMatrix;

use crate::{Boundary, Error, GaussianField, GridNeighbours};

/// The conditional autoregression on a regular grid, whose eigenvalues have a closed form.
///
/// Given the others, a cell has variance 1, and its mean is `α` times the sum of its neighbours to the east and west
/// plus `β` times the sum of those to the north and south.
///
/// ```
/// use spatial_lattice::{Boundary, GridAutoregression};
///
/// let [alpha, beta] = GridAutoregression::new(10, 10, Boundary::Free)?.limits();
/// assert_eq!(format!("{alpha:.4} {beta:.4}"), "0.5211 0.5211");
/// # Ok::<(), spatial_lattice::Error>(())
/// ```
///
/// # References
/// Besag (1974), Spatial interaction and the statistical analysis of lattice systems, *JRSS B* 36, 192–236.
#[derive(Clone, Debug)]
pub struct GridAutoregression {
    boundary: Boundary,
    /// The eigenvalues of the adjacency along a row, and along a column.
    spectra: [Vec<f64>; 2],
}

impl GridAutoregression {
    /// Describes a grid.
    ///
    /// # Errors
    /// Fails if there are no cells, or too many, or if a torus has fewer than three on a side.
    pub fn new(columns: usize, rows: usize, boundary: Boundary) -> Result<Self, Error> {
        let is_torus = boundary == Boundary::Periodic;
        check::at_least("columns", columns, if is_torus { 3 } else { 1 })?;
        check::at_least("rows", rows, if is_torus { 3 } else { 1 })?;
        memory::room_for(
            3.0 * columns as f64 * rows as f64,
            format_args!("a grid of {columns} by {rows} cells"),
            "use fewer",
        )?;
        let eigenvalue = |k: usize, count: usize| match is_torus {
            true => 2.0 * (TAU * k as f64 / count as f64).cos(),
            // This is the cosine of π (k + 1) / (count + 1), written so that it is exactly 0 in the middle.
            false => 2.0 * (PI * ((count - 1) as f64 / 2.0 - k as f64) / (count + 1) as f64).sin(),
        };
        Ok(Self {
            boundary,
            spectra: [columns, rows]
                .map(|count| (0..count).map(|k| eigenvalue(k, count)).collect()),
        })
    }

    /// The `[a, b]` for which the field exists if `|α| / a + |β| / b < 1`. With a free boundary, or even sides, it
    /// exists only then.
    pub fn limits(&self) -> [f64; 2] {
        self.spectra.each_ref().map(|spectra| spectra[0].recip())
    }

    /// The eigenvalues of the precision matrix, with a row for each wave number along y, from the smoothest.
    pub fn eigenvalues(&self, alpha: f64, beta: f64) -> Array2<f64> {
        let [along, across] = &self.spectra;
        Array2::from_shape_fn((across.len(), along.len()), |(j, i)| {
            1.0 - alpha * along[i] - beta * across[j]
        })
    }

    /// The logarithm of the precision matrix's determinant.
    ///
    /// # Errors
    /// Fails unless every eigenvalue is positive.
    pub fn log_determinant(&self, alpha: f64, beta: f64) -> Result<f64, Error> {
        let (sum, [a, b]) = (
            self.eigenvalues(alpha, beta).ln().sum(),
            self.limits().map(|limit| significant(limit, 6)),
        );
        let expected = format_args!("such that |alpha| / {a} + |beta| / {b} < 1 on this grid");
        check::that(sum.is_finite(), "coefficients", expected, format_args!("{alpha} and {beta}"))?;
        Ok(sum)
    }

    /// The field, with cells numbered from the south-west and x running fastest.
    ///
    /// # Errors
    /// Fails unless every eigenvalue is positive.
    pub fn field(&self, alpha: f64, beta: f64) -> Result<GaussianField, Error> {
        self.log_determinant(alpha, beta)?;
        let [columns, rows] = self.spectra.each_ref().map(Vec::len);
        let graph = GridNeighbours::rook().boundary(self.boundary).graph(columns, rows)?;
        let entries = graph
            .iter()
            .map(|[i, j]| ([i, j], if i / columns == j / columns { alpha } else { beta }));
        GaussianField::from_conditionals(
            &SparseMatrix::from_entries(graph.areas(), entries)?,
            vec![1.0; graph.areas()],
        )
    }
}
