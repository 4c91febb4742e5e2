//! Nearest neighbours by a k-d tree.
//!
//! Kriging asks for dozens of neighbours of millions of targets. This tree answers into the caller's
//! buffer and breaks ties by position, neither of which `rstar` does; `cargo bench` times both.

use std::cmp::Ordering;

use spatial_core::internal::parallel;

use super::build::{Entry, LEAF_SIZE, Layout, Split, build, squared_distance, squared_length};
use crate::Sites;
use crate::pairs::square_limit;

/// An index of sites for nearest-neighbour queries.
///
/// Building takes O(n log n) time, and a query for k neighbours about O(k + log n). Sites at the same
/// distance come in order of x, then y, then z, so the answer does not depend on the order of rows;
/// coincident sites come in order of index.
///
/// ```
/// use spatial_geom::{NeighbourIndex, Sites};
///
/// let index = NeighbourIndex::new(&Sites::from_points([[0.0, 0.0], [3.0, 4.0], [9.0, 9.0]])?);
/// let mut found = Vec::new();
/// index.nearest(&[3.0, 0.0], 2, &mut found);
/// let found: Vec<_> = found.iter().map(|site| (site.index(), site.distance())).collect();
/// assert_eq!(found, [(0, 3.0), (1, 4.0)]);
/// # Ok::<(), spatial_geom::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("KDTree", "cKDTree", "NeighborIndex"))]
pub struct NeighbourIndex {
    /// Each node's sites are a range of these, which its children halve.
    entries: Vec<Entry>,
    /// There is one slot for each leaf; see [`build`].
    splits: Vec<Split>,
}

/// A site found by a [`NeighbourIndex`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Neighbour {
    square: f64,
    index: u32,
    position: u32,
}

impl Neighbour {
    /// The site's index among the [`Sites`].
    pub fn index(&self) -> usize {
        self.index as usize
    }

    /// Its distance from the query.
    pub fn distance(&self) -> f64 {
        self.square.sqrt()
    }
}

impl NeighbourIndex {
    /// Indexes the sites, on the current thread pool.
    pub fn new(sites: &Sites) -> Self {
        let (entries, splits) = build(sites.iter(), Layout::FullLeaves);
        Self { entries, splits }
    }

    /// Fills `found` with the `count` sites nearest to `point`, nearest first, or with all if there
    /// are fewer. Coordinates that `point` lacks are zero; if any is not finite, nothing is found.
    #[doc(alias("knn", "nncross"))]
    pub fn nearest(&self, point: &[f64], count: usize, found: &mut Vec<Neighbour>) {
        let point = std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0));
        found.clear();
        if count > 0 && point.iter().all(|coordinate| coordinate.is_finite()) {
            let mut query =
                Query { tree: self, point, count: Some(count), found, worst: f64::INFINITY };
            query.descend(0, self.splits.len(), [0.0; 3]);
        }
    }

    /// Fills `found` with the sites at most `radius` from `point`, nearest first. Coordinates are taken as
    /// in [`NeighbourIndex::nearest`].
    pub fn within(&self, point: &[f64], radius: f64, found: &mut Vec<Neighbour>) {
        let point = std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0));
        found.clear();
        if radius >= 0.0 && point.iter().all(|coordinate| coordinate.is_finite()) {
            let mut query =
                Query { tree: self, point, count: None, found, worst: square_limit(radius) };
            query.descend(0, self.splits.len(), [0.0; 3]);
            found.sort_unstable_by(|a, b| {
                self.rank(a).partial_cmp(&self.rank(b)).unwrap_or(Ordering::Equal)
            });
        }
    }

    fn rank(&self, site: &Neighbour) -> (f64, [f64; 3], u32) {
        (site.square, self.entries[site.position as usize].point, site.index)
    }

    /// For each site, the nearest other site; empty if there are fewer than two.
    #[doc(alias("nndist", "nnwhich"))]
    pub fn nearest_others(&self) -> Vec<Neighbour> {
        // Queries in the tree's own order find their nodes in the cache.
        let search = |found: &mut Vec<Neighbour>, entry: &Entry| {
            self.nearest(&entry.point, 2, found);
            found.iter().find(|other| other.index != entry.index).copied()
        };
        let in_tree_order: Vec<_> = parallel::each(&self.entries).map_with(Vec::new, search);
        let Some(&Some(filler)) = in_tree_order.first() else { return Vec::new() };
        let mut others = vec![filler; self.entries.len()];
        for (entry, other) in self.entries.iter().zip(in_tree_order.into_iter().flatten()) {
            others[entry.index as usize] = other;
        }
        others
    }
}

/// The sites' indices, in an order in which each sixteen lie close together.
pub fn in_leaves(sites: &Sites) -> Vec<usize> {
    NeighbourIndex::new(sites).entries.iter().map(|entry| entry.index as usize).collect()
}

struct Query<'a> {
    tree: &'a NeighbourIndex,
    point: [f64; 3],
    /// How many sites are wanted. `None` keeps every site within `worst`, in any order.
    count: Option<usize>,
    found: &'a mut Vec<Neighbour>,
    /// The squared distance that a site must not exceed to be of interest.
    worst: f64,
}

impl Query<'_> {
    /// Searches the leaves from `first` to `end`, whose box is `gaps` away on each axis.
    fn descend(&mut self, first: usize, end: usize, mut gaps: [f64; 3]) {
        if end - first <= 1 {
            let positions = first * LEAF_SIZE..self.tree.entries.len().min(end * LEAF_SIZE);
            for (entry, position) in self.tree.entries[positions.clone()].iter().zip(positions) {
                let square = squared_distance(&entry.point, &self.point);
                if square <= self.worst {
                    self.offer(Neighbour { square, index: entry.index, position: position as u32 });
                }
            }
            return;
        }
        let middle = first + (end - first) / 2;
        let Split { axis, at } = self.tree.splits[middle];
        let gap = self.point[axis] - at;
        let [near, far] = match gap < 0.0 {
            true => [[first, middle], [middle, end]],
            false => [[middle, end], [first, middle]],
        };
        self.descend(near[0], near[1], gaps);
        gaps[axis] = gap;
        if squared_length(gaps) <= self.worst {
            self.descend(far[0], far[1], gaps);
        }
    }

    fn offer(&mut self, site: Neighbour) {
        let Some(count) = self.count else { return self.found.push(site) };
        let precedes = |other: &Neighbour| {
            site.square < other.square
                || site.square == other.square && self.tree.rank(&site) < self.tree.rank(other)
        };
        if self.found.len() < count {
            self.found.push(site);
        } else if !precedes(&self.found[count - 1]) {
            return;
        }
        let found = self.found.as_mut_slice();
        let mut place = found.len() - 1;
        while place > 0 && precedes(&found[place - 1]) {
            found[place] = found[place - 1];
            place -= 1;
        }
        found[place] = site;
        if found.len() == count {
            self.worst = found[count - 1].square;
        }
    }
}
