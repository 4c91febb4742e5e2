//! The order of elimination, and the tree that it leads to.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;
use spatial_core::internal::check;
use spatial_core::internal::group::grouped;

use super::dissection::nested_dissection;
use super::matrix::Pattern;
use crate::Error;

pub(super) const NONE: u32 = u32::MAX;
/// The operations for each entry of the matrix beyond which a second ordering costs little beside a factorisation.
const HEAVY: f64 = 1000.0;

/// The steps of an elimination, numbered so that each subtree is a run that ends with its root.
pub(super) struct Elimination {
    /// The row that each step eliminates.
    pub(super) rows: Vec<u32>,
    pub(super) parents: Vec<u32>,
    /// The entries below the diagonal in each step's column of the factor.
    pub(super) counts: Vec<u32>,
}

pub(super) fn inverted(order: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&item, place)| inverse[item as usize] = place);
    inverse
}

impl Elimination {
    /// Orders the pattern of `A + Aᵀ` by approximate minimum degree, or by nested dissection where that saves work.
    pub(super) fn new(pattern: &Pattern) -> Result<Self, Error> {
        let (order, links) = (pattern.order(), pattern.iter().filter(|[i, j]| i != j));
        let mut best = Self::of_rows(pattern, minimum_degree(order, links.clone())?);
        if best.operations() > HEAVY * (order + links.count()) as f64 {
            let dissected = Self::dissected(pattern);
            if dissected.operations() < best.operations() {
                best = dissected;
            }
        }
        Ok(best.in_postorder())
    }

    fn dissected(pattern: &Pattern) -> Self {
        let links = pattern.iter().flat_map(|[i, j]| [(i, j as u32), (j, i as u32)]);
        let (starts, links) = grouped(pattern.order(), links);
        Self::of_rows(pattern, nested_dissection(&starts, &links))
    }

    fn operations(&self) -> f64 {
        self.counts.iter().map(|&count| f64::from(count).powi(2)).sum()
    }

    fn of_rows(pattern: &Pattern, rows: Vec<u32>) -> Self {
        let (order, links) = (pattern.order(), pattern.iter().filter(|[i, j]| i != j));
        let steps = inverted(&rows);
        let (starts, earlier) = grouped(
            order,
            links.map(|[i, j]| (steps[i].max(steps[j]) as usize, steps[i].min(steps[j]))),
        );
        // A row of the factor is the union of the paths up the tree from that row's entries.
        let (mut parents, mut counts, mut seen) =
            (vec![NONE; order], vec![0; order], vec![NONE; order]);
        for step in 0..order {
            seen[step] = step as u32;
            for &first in &earlier[starts[step]..starts[step + 1]] {
                let mut node = first as usize;
                while seen[node] != step as u32 {
                    (seen[node], counts[node]) = (step as u32, counts[node] + 1);
                    parents[node] = parents[node].min(step as u32);
                    node = parents[node] as usize;
                }
            }
        }
        Self { rows, parents, counts }
    }

    /// Renumbers the steps in postorder. The child with the fullest column comes last, where it can join its parent's
    /// supernode.
    fn in_postorder(self) -> Self {
        let order = self.rows.len();
        let family = (0..order).map(|step| ((self.parents[step] as usize).min(order), step as u32));
        let (starts, mut children) = grouped(order + 1, family);
        let (mut sequence, mut pending) = (Vec::with_capacity(order + 1), vec![order as u32]);
        while let Some(step) = pending.pop() {
            sequence.push(step);
            let siblings = &mut children[starts[step as usize]..starts[step as usize + 1]];
            siblings.sort_by_key(|&child| self.counts[child as usize]);
            pending.extend_from_slice(siblings);
        }
        sequence.reverse();
        sequence.pop();
        let renumbered = inverted(&sequence);
        let pick = |old: &[u32]| Vec::from_iter(sequence.iter().map(|&step| old[step as usize]));
        let parent = |old: u32| renumbered.get(old as usize).copied().unwrap_or(NONE);
        Self {
            rows: pick(&self.rows),
            parents: pick(&self.parents).into_iter().map(parent).collect(),
            counts: pick(&self.counts),
        }
    }
}

fn minimum_degree(
    order: usize,
    links: impl Iterator<Item = [usize; 2]> + Clone,
) -> Result<Vec<u32>, Error> {
    let (starts, columns) = grouped(order, links.map(|[i, j]| (i, j as u32)));
    let starts = Vec::from_iter(starts.into_iter().map(|start| start as u32));
    let pattern = SymbolicSparseColMatRef::new_checked(order, order, &starts, None, &columns);
    let (mut rows, mut steps) = (vec![0; order], vec![0; order]);
    let mut scratch = MemBuffer::new(amd::order_scratch::<u32>(order, columns.len()));
    amd::order(
        &mut rows,
        &mut steps,
        pattern,
        amd::Control::default(),
        MemStack::new(&mut scratch),
    )
    .map_err(|_| check::invalid("entries", "few enough to order", columns.len()))?;
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::{Elimination, minimum_degree};
    use crate::{Error, SparseMatrix};

    fn linked(order: usize, rule: impl Fn(usize) -> Vec<usize>) -> Result<SparseMatrix, Error> {
        let row = |i: usize| rule(i).into_iter().filter(|&j| j < order).map(move |j| ([i, j], 1.0));
        SparseMatrix::from_entries(order, (0..order).flat_map(row))
    }

    #[test]
    fn dissection_orders_every_row_once() -> Result<(), Error> {
        let rules: [fn(usize) -> Vec<usize>; 5] = [
            |_| vec![],
            |_| vec![0],
            |_| (0..50).collect(),
            |i| vec![i + 7],
            |i| vec![i * i % 50, i / 2],
        ];
        for rule in rules {
            let mut rows = Elimination::dissected(&linked(50, rule)?.pattern).rows;
            rows.sort_unstable();
            assert_eq!(rows, Vec::from_iter(0..50));
        }
        Ok(())
    }

    #[test]
    fn dissection_halves_the_work_on_a_large_grid() -> Result<(), Error> {
        let grid = linked(160_000, |i| vec![i + 400, i + usize::from(i % 400 < 399)])?.pattern;
        let by_degree = minimum_degree(160_000, grid.iter().filter(|[i, j]| i != j))?;
        let ratio = Elimination::new(&grid)?.operations()
            / Elimination::of_rows(&grid, by_degree).operations();
        assert!(ratio < 0.6, "{ratio}");
        Ok(())
    }
}
