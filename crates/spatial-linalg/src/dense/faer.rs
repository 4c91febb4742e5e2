//! The pure-Rust back end.
//!
//! faer's own threading splits sums by the number of threads. Here its sequential kernels run on
//! tiles of fixed size, so the bits are the same on any pool.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{self, LltError};
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use ndarray::Array2;
use spatial_core::Monitor;
use spatial_core::internal::parallel;

use super::Triangle;
use crate::Error;

const TILE: usize = 192;

fn view_mut(matrix: &mut Array2<f64>) -> MatMut<'_, f64> {
    let (rows, columns) = matrix.dim();
    let entries = matrix.as_slice_memory_order_mut().unwrap_or_default();
    MatMut::from_column_major_slice_mut(entries, rows, columns)
}

fn column_tiles(mut matrix: MatMut<'_, f64>) -> Vec<MatMut<'_, f64>> {
    let mut tiles = Vec::new();
    while matrix.ncols() > 0 {
        let width = TILE.min(matrix.ncols());
        let (tile, rest) = matrix.split_at_col_mut(width);
        tiles.push(tile);
        matrix = rest;
    }
    tiles
}

pub(super) fn factor(matrix: &mut Array2<f64>, monitor: &Monitor) -> Result<(), Error> {
    let order = matrix.nrows();
    let task = monitor.task("factorisation", order);
    let needs = factor::cholesky_in_place_scratch::<f64>(TILE, Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(needs);
    let mut rest = view_mut(matrix);
    for first in (0..order).step_by(TILE) {
        let width = TILE.min(order - first);
        let (mut diagonal, _, mut panel, mut trailing) = rest.split_at_mut(width, width);
        let stack = MemStack::new(&mut scratch);
        factor::cholesky_in_place(
            diagonal.rb_mut(),
            Default::default(),
            Par::Seq,
            stack,
            Default::default(),
        )
        .map_err(|LltError::NonPositivePivot { index }| Error::NotPositiveDefinite {
            pivot: first + index,
        })?;
        parallel::each(column_tiles(panel.rb_mut().transpose_mut()))
            .for_each(|rows| solve_lower_triangular_in_place(diagonal.rb(), rows, Par::Seq));
        let tiles =
            parallel::each(column_tiles(trailing.rb_mut()).into_iter().enumerate()).singly();
        tiles.for_each(|(index, tile)| subtract_outer_product(tile, panel.rb(), index * TILE));
        rest = trailing;
        task.advance(width)?;
    }
    Ok(())
}

/// Updates the part on and below the diagonal of the tile that starts at column `first`.
fn subtract_outer_product(tile: MatMut<'_, f64>, panel: MatRef<'_, f64>, first: usize) {
    use BlockStructure::{Rectangular, TriangularLower};
    let width = tile.ncols();
    let (square, below) = tile.split_at_row_mut(first).1.split_at_row_mut(width);
    let (tile_rows, later) = panel.split_at_row(first).1.split_at_row(width);
    let across = tile_rows.transpose();
    triangular::matmul(
        square,
        TriangularLower,
        Accum::Add,
        tile_rows,
        Rectangular,
        across,
        Rectangular,
        -1.0,
        Par::Seq,
    );
    matmul(below, Accum::Add, later, across, -1.0, Par::Seq);
}

pub(super) fn solve(
    lower: &Array2<f64>,
    triangle: Triangle,
    b: &mut Array2<f64>,
) -> Result<(), Error> {
    let entries = lower.as_slice_memory_order().unwrap_or_default();
    let lower = MatRef::from_column_major_slice(entries, lower.nrows(), lower.ncols());
    match triangle {
        Triangle::Lower => solve_lower_triangular_in_place(lower, view_mut(b), Par::Seq),
        Triangle::Transposed => {
            solve_upper_triangular_in_place(lower.transpose(), view_mut(b), Par::Seq);
        }
    }
    Ok(())
}

/// Turns the identity into the lower triangle of the inverse. A tile's part needs only the factor below it.
pub(super) fn invert(lower: &Array2<f64>, identity: &mut Array2<f64>) -> Result<(), Error> {
    let entries = lower.as_slice_memory_order().unwrap_or_default();
    let lower = MatRef::from_column_major_slice(entries, lower.nrows(), lower.ncols());
    parallel::each(column_tiles(view_mut(identity)).into_iter().enumerate()).singly().for_each(
        |(index, tile)| {
            let (first, size) = (index * TILE, lower.nrows() - index * TILE);
            let (trailing, mut part) =
                (lower.submatrix(first, first, size, size), tile.split_at_row_mut(first).1);
            solve_lower_triangular_in_place(trailing, part.rb_mut(), Par::Seq);
            solve_upper_triangular_in_place(trailing.transpose(), part, Par::Seq);
        },
    );
    Ok(())
}
