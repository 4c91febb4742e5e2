use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use spatial_core::internal::group::grouped;
use spatial_core::internal::{check, memory, parallel};

use crate::Error;

/// The rows that one thread multiplies at a time.
const ROWS_AT_ONCE: usize = 8192;

/// A square matrix that stores only some entries. A stored entry may be zero.
///
/// ```
/// use spatial_linalg::{SparseMatrix, ndarray::array};
///
/// let matrix = SparseMatrix::from_entries(2, [([0, 0], 2.0), ([0, 1], 1.0), ([0, 0], 1.0)])?;
/// assert_eq!(matrix.dot(array![1.0, 10.0].view())?, array![13.0, 0.0]);
/// # Ok::<(), spatial_linalg::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("sparseMatrix", "csr_matrix"))]
pub struct SparseMatrix {
    pub(super) pattern: Arc<Pattern>,
    pub(super) values: Vec<f64>,
}

/// Compressed rows, each in increasing order.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Pattern {
    starts: Vec<usize>,
    columns: Vec<u32>,
}

impl Pattern {
    pub(super) fn order(&self) -> usize {
        self.starts.len() - 1
    }

    fn span(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.starts[row + 1]
    }

    /// The place of each stored value.
    pub(super) fn iter(&self) -> impl Iterator<Item = [usize; 2]> + Clone + '_ {
        (0..self.order()).flat_map(|row| {
            self.columns[self.span(row)].iter().map(move |&column| [row, column as usize])
        })
    }
}

impl SparseMatrix {
    /// Takes `([row, column], value)` in any order. Values at one place are added.
    ///
    /// # Errors
    /// Fails if a place is outside the matrix or a value is not finite, or with 2³¹ rows or entries.
    pub fn from_entries(
        order: usize,
        entries: impl IntoIterator<Item = ([usize; 2], f64)>,
    ) -> Result<Self, Error> {
        let entries = Vec::from_iter(entries);
        let size = order.max(entries.len());
        check::that(size < 1 << 31, "rows and entries", "fewer than 2³¹", size)?;
        memory::room_for(2.0 * order as f64, format_args!("{order} rows"), "use fewer")?;
        let is_bad =
            |&&([i, j], value): &&([usize; 2], f64)| i.max(j) >= order || !value.is_finite();
        if let Some((place, value)) = entries.iter().find(is_bad) {
            let expected = format_args!("finite, at indices below {order}");
            return Err(
                check::invalid("entry", expected, format_args!("{value} at {place:?}")).into()
            );
        }
        Ok(Self::assemble(order, entries.iter().copied()))
    }

    fn assemble(order: usize, entries: impl Iterator<Item = ([usize; 2], f64)> + Clone) -> Self {
        let (spans, mut sorted) =
            grouped(order, entries.map(|([i, j], value)| (i, (j as u32, value))));
        let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
        for &[start, end] in spans.array_windows() {
            sorted[start..end].sort_by_key(|entry| entry.0);
            for same in sorted[start..end].chunk_by(|a, b| a.0 == b.0) {
                columns.push(same[0].0);
                values.push(same.iter().map(|entry| entry.1).sum());
            }
            starts.push(columns.len());
        }
        Self { pattern: Arc::new(Pattern { starts, columns }), values }
    }

    /// The number of rows, and of columns.
    pub fn order(&self) -> usize {
        self.pattern.order()
    }

    /// The number of stored entries.
    pub fn entries(&self) -> usize {
        self.values.len()
    }

    /// An entry; zero if it is not stored.
    pub fn get(&self, [row, column]: [usize; 2]) -> f64 {
        if row.max(column) >= self.order() {
            return 0.0;
        }
        let span = self.pattern.span(row);
        let found = self.pattern.columns[span.clone()].binary_search(&(column as u32));
        found.map_or(0.0, |place| self.values[span.start + place])
    }

    /// The stored entries, row by row.
    pub fn iter(&self) -> impl Iterator<Item = ([usize; 2], f64)> + Clone + '_ {
        self.pattern.iter().zip(self.values.iter().copied())
    }

    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let span = self.pattern.span(row);
        let columns = self.pattern.columns[span.clone()].iter().map(|&column| column as usize);
        columns.zip(self.values[span].iter().copied())
    }

    /// The diagonal.
    pub fn diagonal(&self) -> Array1<f64> {
        (0..self.order()).map(|row| self.get([row, row])).collect()
    }

    /// Other values at the same places, which can therefore share a [`SymbolicCholesky`](crate::SymbolicCholesky).
    #[must_use]
    pub fn map(&self, mut change: impl FnMut([usize; 2], f64) -> f64) -> Self {
        let mut values = Vec::with_capacity(self.entries());
        for row in 0..self.order() {
            values.extend(self.row(row).map(|(column, value)| change([row, column], value)));
        }
        Self { pattern: self.pattern.clone(), values }
    }

    /// The transpose.
    #[must_use]
    pub fn transpose(&self) -> Self {
        Self::assemble(self.order(), self.iter().map(|([i, j], value)| ([j, i], value)))
    }

    /// The rows and columns whose index passes `keep`.
    #[must_use]
    pub fn subset(&self, mut keep: impl FnMut(usize) -> bool) -> Self {
        let mut order = 0;
        let mut next = || {
            order += 1;
            order - 1
        };
        let index = Vec::from_iter((0..self.order()).map(|row| keep(row).then(&mut next)));
        Self::assemble(
            order,
            self.iter().filter_map(|([i, j], v)| Some(([index[i]?, index[j]?], v))),
        )
    }

    /// A place whose value differs from its mirror image by more than rounding, if there is one.
    pub fn asymmetry(&self) -> Option<[usize; 2]> {
        let differs = |&([i, j], value): &([usize; 2], f64)| {
            i != j && (value - self.get([j, i])).abs() > 1e-10 * value.abs()
        };
        self.iter().find(differs).map(|(place, _)| place)
    }

    /// The product with a vector.
    ///
    /// # Errors
    /// Fails unless `x` has one element for each column.
    pub fn dot(&self, x: ArrayView1<'_, f64>) -> Result<Array1<f64>, Error> {
        Ok(self.dot_columns(x.insert_axis(Axis(1)))?.remove_axis(Axis(1)))
    }

    /// The product with a dense matrix.
    ///
    /// # Errors
    /// Fails unless `x` has one row for each column.
    pub fn dot_columns(&self, x: ArrayView2<'_, f64>) -> Result<Array2<f64>, Error> {
        check::length("x", x.nrows(), self.order())?;
        let (mut product, rows) = (Array2::zeros(x.dim()), x.as_standard_layout());
        if let (Some(x), Some(out), 1..) = (rows.as_slice(), product.as_slice_mut(), x.ncols()) {
            self.multiply(x, rows.ncols(), out);
        }
        Ok(product)
    }

    /// Writes the product with `x`, which has rows of `width`.
    pub(super) fn multiply(&self, x: &[f64], width: usize, product: &mut [f64]) {
        parallel::each(product.chunks_mut(ROWS_AT_ONCE * width).enumerate()).for_each(
            |(piece, rows)| {
                for (row, sums) in (piece * ROWS_AT_ONCE..).zip(rows.chunks_exact_mut(width)) {
                    if let [sum] = sums {
                        *sum = self.row(row).map(|(column, value)| value * x[column]).sum();
                        continue;
                    }
                    sums.fill(0.0);
                    for (column, value) in self.row(row) {
                        sums.iter_mut()
                            .zip(&x[column * width..])
                            .for_each(|(sum, x)| *sum += value * x);
                    }
                }
            },
        );
    }

    /// The product with another sparse matrix.
    ///
    /// # Errors
    /// Fails unless both have the same order, and the product fits in memory.
    pub fn product(&self, other: &Self) -> Result<Self, Error> {
        check::length("other", other.order(), self.order())?;
        let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
        let mut sums: Vec<Option<f64>> = vec![None; self.order()];
        for row in 0..self.order() {
            for (inner, left) in self.row(row) {
                for (column, right) in other.row(inner) {
                    *sums[column].get_or_insert_with(|| {
                        columns.push(column as u32);
                        0.0
                    }) += left * right;
                }
            }
            let new = &mut columns[starts[row]..];
            new.sort_unstable();
            values.extend(new.iter().filter_map(|&column| sums[column as usize].take()));
            starts.push(columns.len());
            check::that(columns.len() < 1 << 31, "entries", "fewer than 2³¹", columns.len())?;
            memory::room_for(
                3.0 * columns.len() as f64,
                "a sparse product",
                "use fewer neighbours",
            )?;
        }
        Ok(Self { pattern: Arc::new(Pattern { starts, columns }), values })
    }
}
