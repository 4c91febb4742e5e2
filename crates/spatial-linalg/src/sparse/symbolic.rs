//! Where the factor's entries lie, which depends on the pattern alone.
//!
//! A supernode is a run of columns with the same rows below them. Its front is the dense matrix on those columns
//! and rows, and its panel is the part of the front that stays in the factor.

use std::ops::Range;
use std::sync::Arc;

use spatial_core::internal::group::grouped;
use spatial_core::internal::memory;

use super::matrix::Pattern;
use super::ordering::{Elimination, NONE, inverted};
use crate::Error;

/// Less work than this is not worth a thread.
const LEAST_BATCH: f64 = 3e5;

/// A fill-reducing order and the layout of the factor, for all matrices that are stored at the same places.
///
/// The order is by approximate minimum degree or, where that leaves a large factor more work, by nested dissection.
/// On a planar graph of n nodes the factor has about n log n entries, and takes about n^1.5 operations.
///
/// # References
/// Amestoy, Davis and Duff (1996), An approximate minimum degree ordering algorithm, *SIAM Journal on Matrix
/// Analysis and Applications* 17, 886–905.
#[derive(Clone, Debug)]
pub struct SymbolicCholesky(pub(super) Arc<Symbolic>);

#[derive(Debug)]
pub(super) struct Symbolic {
    pub(super) pattern: Arc<Pattern>,
    /// The row of the matrix that each step eliminates.
    pub(super) rows: Vec<u32>,
    pub(super) nodes: Vec<Supernode>,
    /// For each supernode, the steps below it and their places in its parent's front.
    below: Vec<u32>,
    in_parent: Vec<u32>,
    /// The matrix's entries, by supernode and then by triangle.
    entry_starts: Vec<usize>,
    entries: Vec<Entry>,
    /// Runs of whole subtrees, which are independent. Every other supernode is above some of them.
    pub(super) batches: Vec<Range<usize>>,
    pub(super) trunk: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Supernode {
    pub(super) first: usize,
    pub(super) width: usize,
    pub(super) height: usize,
    /// Where its panel starts among the others.
    pub(super) offset: usize,
    below_start: usize,
    first_descendant: usize,
}

/// A stored value of the matrix, and its place in a panel.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    pub(super) source: u32,
    pub(super) row: u32,
    pub(super) column: u32,
}

impl Supernode {
    pub(super) fn rest(&self) -> usize {
        self.height - self.width
    }

    pub(super) fn end(&self) -> usize {
        self.offset + self.width * self.height
    }
}

/// Lets a supernode join its parent if that stores few zeros, since larger dense blocks run faster.
fn supernodes(elimination: &Elimination) -> Vec<Supernode> {
    let mut runs: Vec<(Range<usize>, usize)> = Vec::new();
    for (step, &count) in elimination.counts.iter().enumerate() {
        let (mut run, mut filled) = (step..step + 1, count as usize + 1);
        if let Some((child, more)) = runs.pop_if(|(child, more)| {
            let width = child.len() + 1;
            let stored = width * (width + 1) / 2 + width * count as usize;
            let slack = if width <= 4 {
                0.5
            } else if width <= 16 {
                0.25
            } else {
                0.04
            };
            elimination.parents[step - 1] as usize == step
                && (stored - *more - filled) as f64 <= slack * stored as f64
        }) {
            (run.start, filled) = (child.start, filled + more);
        }
        runs.push((run, filled));
    }
    let (mut offset, mut below_start) = (0, 0);
    let describe = |(index, (run, _)): (usize, (Range<usize>, usize))| {
        let (width, height) = (run.len(), run.len() + elimination.counts[run.end - 1] as usize);
        let node = Supernode {
            first: run.start,
            width,
            height,
            offset,
            below_start,
            first_descendant: index,
        };
        (offset, below_start) = (node.end(), below_start + node.rest());
        node
    };
    runs.into_iter().enumerate().map(describe).collect()
}

impl Symbolic {
    pub(super) fn new(pattern: &Arc<Pattern>) -> Result<Self, Error> {
        let elimination = Elimination::new(pattern)?;
        let (mut nodes, steps) = (supernodes(&elimination), inverted(&elimination.rows));
        let owners =
            nodes.iter().zip(0..).flat_map(|(node, index)| std::iter::repeat_n(index, node.width));
        let owners: Vec<u32> = owners.collect();
        let parent = |node: &Supernode| {
            let step = elimination.parents[node.first + node.width - 1];
            (step != NONE).then(|| owners[step as usize] as usize)
        };
        let parents = Vec::from_iter(nodes.iter().map(parent));
        for (child, parent) in
            parents.iter().enumerate().filter_map(|(k, parent)| Some((k, (*parent)?)))
        {
            nodes[parent].first_descendant =
                nodes[parent].first_descendant.min(nodes[child].first_descendant);
        }
        let placed = pattern.iter().zip(0..).map(|([i, j], source)| {
            let (row, column) = (steps[i].max(steps[j]), steps[i].min(steps[j]));
            (
                2 * owners[column as usize] as usize + usize::from(steps[i] < steps[j]),
                Entry { source, row, column },
            )
        });
        let (entry_starts, entries) = grouped(2 * nodes.len(), placed);
        let mut symbolic = Self {
            pattern: pattern.clone(),
            rows: elimination.rows,
            nodes,
            below: Vec::new(),
            in_parent: Vec::new(),
            entry_starts,
            entries,
            batches: Vec::new(),
            trunk: Vec::new(),
        };
        symbolic.room_for(1)?;
        symbolic.lay_out_fronts();
        symbolic.share_out(&parents);
        Ok(symbolic)
    }

    /// Finds each front's rows, and turns the entries' steps into places in their panels.
    fn lay_out_fronts(&mut self) {
        let (mut places, mut rows) = (vec![0; self.rows.len()], Vec::new());
        for index in 0..self.nodes.len() {
            let Supernode { first, width, .. } = self.nodes[index];
            let node_entries = self.entry_starts[2 * index]..self.entry_starts[2 * index + 2];
            let children = Vec::from_iter(self.children(index));
            rows.clear();
            rows.extend(self.entries[node_entries.clone()].iter().map(|entry| entry.row));
            children.iter().for_each(|&child| rows.extend_from_slice(self.below(child)));
            rows.retain(|&row| row as usize >= first + width);
            rows.sort();
            rows.dedup();
            let front = (first..first + width).chain(rows.iter().map(|&row| row as usize));
            front.zip(0..).for_each(|(step, place)| places[step] = place);
            self.below.extend_from_slice(&rows);
            self.in_parent.resize(self.below.len(), 0);
            for child in children {
                self.span(child).for_each(|k| self.in_parent[k] = places[self.below[k] as usize]);
            }
            for entry in &mut self.entries[node_entries] {
                (entry.row, entry.column) =
                    (places[entry.row as usize], places[entry.column as usize]);
            }
        }
    }

    fn share_out(&mut self, parents: &[Option<usize>]) {
        let cost =
            |node: &Supernode| 300.0 + (node.width + 16) as f64 * (node.height as f64).powi(2);
        let mut work = Vec::from_iter(self.nodes.iter().map(cost));
        let most = (work.iter().sum::<f64>() / 16.0).max(LEAST_BATCH);
        for (child, parent) in parents.iter().enumerate() {
            parent.iter().for_each(|&parent| work[parent] += work[child]);
        }
        let mut gathered = f64::INFINITY;
        for (index, parent) in parents.iter().enumerate() {
            if work[index] > most {
                self.trunk.push(index);
                gathered = f64::INFINITY;
            } else if parent.is_none_or(|parent| work[parent] > most) {
                match self.batches.last_mut().filter(|_| gathered + work[index] <= most) {
                    Some(batch) => (batch.end, gathered) = (index + 1, gathered + work[index]),
                    None => {
                        self.batches.push(self.nodes[index].first_descendant..index + 1);
                        gathered = work[index];
                    }
                }
            }
        }
    }

    /// Requires room for this many triangular factors, and for the fronts on the way to them.
    pub(super) fn room_for(&self, triangles: usize) -> Result<(), Error> {
        let tallest = self.nodes.iter().map(|node| node.rest()).max().unwrap_or(0) as f64;
        let numbers = triangles as f64 * (1.3 * self.size() as f64 + 2.0 * tallest * tallest);
        let what = format_args!("the sparse factor of {} rows", self.rows.len());
        Ok(memory::room_for(numbers, what, "use fewer rows, or fewer links between them")?)
    }

    /// The numbers in all panels.
    pub(super) fn size(&self) -> usize {
        self.nodes.last().map_or(0, Supernode::end)
    }

    pub(super) fn children(&self, index: usize) -> impl Iterator<Item = usize> + '_ {
        let before =
            move |next: usize| (next > self.nodes[index].first_descendant).then(|| next - 1);
        std::iter::successors(before(index), move |&child| {
            before(self.nodes[child].first_descendant)
        })
    }

    fn span(&self, index: usize) -> Range<usize> {
        let node = &self.nodes[index];
        node.below_start..node.below_start + node.rest()
    }

    pub(super) fn below(&self, index: usize) -> &[u32] {
        &self.below[self.span(index)]
    }

    pub(super) fn in_parent(&self, index: usize) -> &[u32] {
        &self.in_parent[self.span(index)]
    }

    /// Triangle 0 is the lower one, with the diagonal; triangle 1 is the upper one, transposed.
    pub(super) fn entries(&self, index: usize, triangle: usize) -> &[Entry] {
        let group = 2 * index + triangle;
        &self.entries[self.entry_starts[group]..self.entry_starts[group + 1]]
    }
}

/// Cuts disjoint, increasing ranges out of a slice.
pub(super) fn pieces<T>(
    mut all: &mut [T],
    ranges: impl Iterator<Item = Range<usize>>,
) -> Vec<&mut [T]> {
    let mut done = 0;
    let cut = |range: Range<usize>| {
        let (piece, rest) =
            std::mem::take(&mut all)[range.start - done..].split_at_mut(range.len());
        (all, done) = (rest, range.end);
        piece
    };
    ranges.map(cut).collect()
}
