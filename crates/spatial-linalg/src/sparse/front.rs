//! Dense elimination within one front.
//!
//! `A = L Uᵀ`, where `L` and `U` are lower triangular with the same diagonal, and are one matrix if `A` is symmetric.
//! Where there are two, their columns alternate in memory. Nothing above a diagonal is read.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use spatial_core::internal::parallel;

/// The number of columns of a product that are computed together. It is fixed, so that results do not depend on the
/// threads.
pub(super) const TILE: usize = 96;
const NARROW: usize = 6;

/// The shape of a panel or an update.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) height: usize,
    pub(super) triangles: usize,
}

impl Layout {
    #[inline]
    pub(super) fn start(self, column: usize, triangle: usize) -> usize {
        (column * self.triangles + triangle) * self.height
    }

    #[inline]
    pub(super) fn column(self, all: &[f64], column: usize, triangle: usize) -> &[f64] {
        &all[self.start(column, triangle)..][..self.height]
    }

    #[inline]
    pub(super) fn other(self, triangle: usize) -> usize {
        self.triangles - 1 - triangle
    }

    fn view(self, all: &[f64], rows: Range<usize>, triangle: usize) -> MatRef<'_, f64> {
        let stride = self.start(1, 0);
        MatRef::from_column_major_slice(all, stride, all.len() / stride)
            .subrows(triangle * self.height + rows.start, rows.len())
    }
}

/// Factorises the columns in `panel`, the first of which has its diagonal in row `first`. The error is the row of a
/// pivot that is not positive.
pub(super) fn factor(panel: &mut [f64], layout: Layout, first: usize) -> Result<(), usize> {
    let width = panel.len() / layout.start(1, 0);
    if width > 1 {
        let half = if width > NARROW { width / 2 } else { 1 };
        let (left, right) = panel.split_at_mut(layout.start(half, 0));
        factor(left, layout, first)?;
        subtract_product(right, layout, left, layout, first + half);
        return factor(right, layout, first + half);
    }
    let pivot = panel[first];
    if !(pivot > 0.0 && pivot.is_finite()) {
        return Err(first);
    }
    let (root, scale) = (pivot.sqrt(), pivot.sqrt().recip());
    for column in panel.chunks_exact_mut(layout.height) {
        column[first] = root;
        column[first + 1..].iter_mut().for_each(|entry| *entry *= scale);
    }
    Ok(())
}

/// Takes `L Uᵀ` for the columns `done` off later columns, which begin at `first` in the front. The rows of the two
/// end together.
pub(super) fn subtract_product(
    later: &mut [f64],
    shape: Layout,
    done: &[f64],
    layout: Layout,
    first: usize,
) {
    let (depth, skipped) = (done.len() / layout.start(1, 0), layout.height - shape.height);
    if depth <= 2 || depth * later.len() < 600 {
        for (diagonal_row, columns) in (first..).zip(later.chunks_exact_mut(shape.start(1, 0))) {
            for (triangle, column) in columns.chunks_exact_mut(shape.height).enumerate() {
                for inner in 0..depth {
                    let times = layout.column(done, inner, layout.other(triangle))[diagonal_row];
                    let source = &layout.column(done, inner, triangle)[diagonal_row..];
                    column[diagonal_row - skipped..]
                        .iter_mut()
                        .zip(source)
                        .for_each(|(entry, x)| *entry -= times * x);
                }
            }
        }
        return;
    }
    let stride = shape.start(1, 0);
    let subtract = |(index, tile): (usize, &mut [f64])| {
        let (top, width) = (first + index * TILE, tile.len() / stride);
        for triangle in 0..layout.triangles {
            let target = MatMut::from_column_major_slice_mut(tile, stride, width)
                .subrows_mut(triangle * shape.height + top - skipped, layout.height - top);
            let down = layout.view(done, top..layout.height, triangle);
            let across = layout.view(done, top..top + width, layout.other(triangle));
            matmul(target, Accum::Add, down, across.transpose(), -1.0, Par::Seq);
        }
    };
    if later.len() > 2 * TILE * stride {
        parallel::each(later.chunks_mut(TILE * stride).enumerate()).singly().for_each(subtract);
    } else {
        later.chunks_mut(TILE * stride).enumerate().for_each(subtract);
    }
}
