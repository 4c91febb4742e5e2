//! The multifrontal factorisation of Duff and Reid (1983), without pivoting.

use std::sync::Arc;

use spatial_core::internal::{check, parallel};

use super::front::{self, Layout};
use super::symbolic::{Supernode, Symbolic, pieces};
use super::{SparseMatrix, SymbolicCholesky};
use crate::Error;

/// Triangular factors with a positive diagonal: Cholesky's, or those of an LU factorisation.
#[derive(Clone, Debug)]
pub struct Factors {
    pub(super) symbolic: Arc<Symbolic>,
    pub(super) triangles: usize,
    panels: Vec<f64>,
}

impl Factors {
    /// With `is_symmetric` only one of each pair of entries is read. Otherwise the matrix must be safe to factorise
    /// without pivoting, as `I - ρW` is when `W` is not negative and `ρW` has a spectral radius below 1.
    ///
    /// # Errors
    /// Fails if a pivot is not positive, the pattern is not the one analysed, or there is no room.
    pub fn new(
        analysis: &SymbolicCholesky,
        matrix: &SparseMatrix,
        is_symmetric: bool,
    ) -> Result<Self, Error> {
        let (symbolic, triangles) = (&*analysis.0, if is_symmetric { 1 } else { 2 });
        let same = symbolic.pattern == matrix.pattern;
        check::that(same, "matrix", "stored at the places that were analysed", "stored at others")?;
        symbolic.room_for(triangles)?;
        let mut panels = vec![0.0; triangles * symbolic.size()];
        let mut updates = vec![Vec::new(); symbolic.nodes.len()];
        let (nodes, batches) = (&symbolic.nodes, &symbolic.batches);
        let storage = |first: usize, last: usize| {
            triangles * nodes[first].offset..triangles * nodes[last].end()
        };
        let assembly = Assembly { symbolic, values: &matrix.values, triangles };

        let shares =
            pieces(&mut panels, batches.iter().map(|batch| storage(batch.start, batch.end - 1)));
        let work =
            shares.into_iter().zip(pieces(&mut updates, batches.iter().cloned())).zip(batches);
        parallel::each(work).singly().try_for_each(|((share, updates), batch)| {
            let panels = pieces(
                share,
                batch.clone().map(|index| {
                    let (span, base) =
                        (storage(index, index), triangles * nodes[batch.start].offset);
                    span.start - base..span.end - base
                }),
            );
            batch.clone().zip(panels).try_for_each(|(index, panel)| {
                assembly.eliminate(index, panel, &mut updates[..=index - batch.start])
            })
        })?;
        for &index in &symbolic.trunk {
            assembly.eliminate(
                index,
                &mut panels[storage(index, index)],
                &mut updates[..=index],
            )?;
        }
        Ok(Self { symbolic: analysis.0.clone(), triangles, panels })
    }

    pub(super) fn panel(&self, node: &Supernode) -> (&[f64], Layout) {
        let layout = Layout { height: node.height, triangles: self.triangles };
        (&self.panels[self.triangles * node.offset..self.triangles * node.end()], layout)
    }

    /// The factor's diagonal, in the order of elimination.
    pub(super) fn diagonal(&self) -> impl Iterator<Item = f64> + '_ {
        self.symbolic.nodes.iter().flat_map(|node| {
            let (panel, layout) = self.panel(node);
            (0..node.width).map(move |column| layout.column(panel, column, 0)[column])
        })
    }

    /// The logarithm of the matrix's determinant.
    pub fn log_determinant(&self) -> f64 {
        // The sum is compensated, since likelihoods are differentiated numerically.
        let add = |(sum, lost): (f64, f64), entry: f64| {
            let term = entry.ln() - lost;
            (sum + term, (sum + term - sum) - term)
        };
        2.0 * self.diagonal().fold((0.0, 0.0), add).0
    }
}

struct Assembly<'a> {
    symbolic: &'a Symbolic,
    values: &'a [f64],
    triangles: usize,
}

impl Assembly<'_> {
    /// Fills a supernode's panel, using up its children's updates. The supernode's update goes in the last of
    /// `updates`.
    fn eliminate(
        &self,
        index: usize,
        panel: &mut [f64],
        updates: &mut [Vec<f64>],
    ) -> Result<(), Error> {
        let (node, last) = (&self.symbolic.nodes[index], updates.len() - 1);
        let layout = |height: usize| Layout { height, triangles: self.triangles };
        let (tall, short) = (layout(node.height), layout(node.rest()));
        let mut update = vec![0.0; short.start(node.rest(), 0)];
        for triangle in 0..self.triangles {
            for entry in self.symbolic.entries(index, triangle) {
                panel[tall.start(entry.column as usize, triangle) + entry.row as usize] =
                    self.values[entry.source as usize];
            }
        }
        for child in self.symbolic.children(index) {
            let (given, places) = (
                std::mem::take(&mut updates[last - (index - child)]),
                self.symbolic.in_parent(child),
            );
            for (child_column, &place) in places.iter().enumerate() {
                for triangle in 0..self.triangles {
                    let (target, skipped) = match (place as usize).checked_sub(node.width) {
                        None => (&mut panel[tall.start(place as usize, triangle)..], 0),
                        Some(column) => (&mut update[short.start(column, triangle)..], node.width),
                    };
                    let source = &layout(places.len()).column(&given, child_column, triangle)
                        [child_column..];
                    places[child_column..]
                        .iter()
                        .zip(source)
                        .for_each(|(&row, value)| target[row as usize - skipped] += value);
                }
            }
        }
        front::factor(panel, tall, 0).map_err(|row| Error::NotPositiveDefinite {
            pivot: self.symbolic.rows[node.first + row] as usize,
        })?;
        if node.rest() > 0 {
            front::subtract_product(&mut update, short, panel, tall, node.width);
        }
        updates[last] = update;
        Ok(())
    }
}
