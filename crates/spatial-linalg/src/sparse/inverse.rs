//! The selected inverse, by the recurrence of Takahashi, Fagan and Chen (1973) on whole fronts.
//!
//! It runs the factorisation backwards: each supernode takes the inverse on the rows below it from its parent.

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use spatial_core::internal::parallel;

use super::front::TILE;
use super::symbolic::pieces;
use super::{Factors, SparseMatrix};

impl Factors {
    /// The inverse of a symmetric matrix, at the places where that is stored.
    pub fn selected_inverse(&self) -> SparseMatrix {
        let symbolic = &*self.symbolic;
        let (mut blocks, mut found) = (vec![Vec::new(); symbolic.nodes.len()], Vec::new());
        for &index in symbolic.trunk.iter().rev() {
            self.invert_front(index, &mut blocks[..=index], &mut found);
        }
        let work = pieces(&mut blocks, symbolic.batches.iter().cloned())
            .into_iter()
            .zip(&symbolic.batches);
        let more = parallel::each(work).singly().map(|(blocks, batch)| {
            let mut found = Vec::new();
            batch.clone().rev().for_each(|index| {
                self.invert_front(index, &mut blocks[..=index - batch.start], &mut found)
            });
            found
        });
        let mut values = vec![0.0; found.len() + more.iter().map(Vec::len).sum::<usize>()];
        found
            .into_iter()
            .chain(more.into_iter().flatten())
            .for_each(|(source, value)| values[source as usize] = value);
        SparseMatrix { pattern: symbolic.pattern.clone(), values }
    }

    /// Uses up the last of `blocks`, which is this supernode's, and fills its children's.
    fn invert_front(&self, index: usize, blocks: &mut [Vec<f64>], found: &mut Vec<(u32, f64)>) {
        let (node, last) = (&self.symbolic.nodes[index], blocks.len() - 1);
        let (width, rest) = (node.width, node.rest());
        let below = std::mem::take(&mut blocks[last]);
        let side = supernode_rows(self.panel(node).0, &below, width, rest);
        for entry in (0..2).flat_map(|triangle| self.symbolic.entries(index, triangle)) {
            found.push((entry.source, side[entry.row as usize * width + entry.column as usize]));
        }
        for child in self.symbolic.children(index) {
            let places = self.symbolic.in_parent(child);
            let (inside, outside) =
                places.split_at(places.partition_point(|&place| (place as usize) < width));
            let mut block = Vec::with_capacity(places.len() * places.len());
            for column in places.iter().map(|&place| place as usize) {
                block.extend(inside.iter().map(|&row| side[column * width + row as usize]));
                match column.checked_sub(width) {
                    None => {
                        block.extend(outside.iter().map(|&row| side[row as usize * width + column]))
                    }
                    Some(column) => block.extend(
                        outside.iter().map(|&row| below[column * rest + row as usize - width]),
                    ),
                }
            }
            blocks[last - (index - child)] = block;
        }
    }
}

/// The supernode's own rows of the inverse on its front, column by column, from the inverse `below` it.
///
/// With `[V Y] = L₁⁻ᵀ [I L₂ᵀ]` these are `Z₁₂ = -Y Z₂₂` and `Z₁₁ = V Vᵀ - Z₁₂ Yᵀ`.
fn supernode_rows(panel: &[f64], below: &[f64], width: usize, rest: usize) -> Vec<f64> {
    let height = width + rest;
    let (mut scaled, mut side) = (vec![0.0; width * height], vec![0.0; width * height]);
    for column in 0..width {
        scaled[column * width + column] = 1.0;
        (width..height).for_each(|row| scaled[row * width + column] = panel[column * height + row]);
    }
    let upper = MatRef::from_column_major_slice(panel, height, width).subrows(0, width).transpose();
    in_tiles(&mut scaled, width, |_, tile| solve_upper_triangular_in_place(upper, tile, Par::Seq));
    let (v, y) = MatRef::from_column_major_slice(&scaled, width, height).split_at_col(width);
    let (square, beside) = side.split_at_mut(width * width);
    let below = MatRef::from_column_major_slice(below, rest, rest);
    in_tiles(beside, width, |first, tile| {
        let columns = below.subcols(first, tile.ncols());
        matmul(tile, Accum::Add, y, columns, -1.0, Par::Seq);
    });
    let beside = MatRef::from_column_major_slice(beside, width, rest);
    in_tiles(square, width, |first, mut tile| {
        for (left, right, sign) in [(v, v, 1.0), (beside, y, -1.0)] {
            let rows = right.subrows(first, tile.rb().ncols());
            matmul(tile.rb_mut(), Accum::Add, left, rows.transpose(), sign, Par::Seq);
        }
    });
    side
}

/// Calls `work` with each tile of columns and the index of its first.
fn in_tiles(all: &mut [f64], height: usize, work: impl Fn(usize, MatMut<'_, f64>) + Sync) {
    let visit = |(index, tile): (usize, &mut [f64])| {
        let columns = tile.len() / height;
        work(index * TILE, MatMut::from_column_major_slice_mut(tile, height, columns));
    };
    if all.len() > 2 * TILE * height {
        parallel::each(all.chunks_mut(TILE * height).enumerate()).for_each(visit);
    } else {
        all.chunks_mut(TILE * height).enumerate().for_each(visit);
    }
}
