//! Any sum over the pairs within a cutoff, one pair at a time.

use spatial_core::{Cancelled, Monitor};
use spatial_geom::Sites;
use spatial_geom::internal::{Accumulator, Batch, PairSearch, arc, chord};

/// An unordered pair.
#[derive(Clone, Copy)]
pub(crate) struct Pair {
    pub(crate) sites: [usize; 2],
    pub(crate) offset: [f64; 3],
    /// The distance, which on the Earth is along the great circle.
    pub(crate) distance: f64,
}

struct Visitor<'a, T, Add, Merge> {
    search: &'a PairSearch,
    indices: &'a [usize],
    is_geographic: bool,
    state: T,
    add: &'a Add,
    merge: &'a Merge,
}

impl<T: Send, Add: Fn(&mut T, Pair) + Sync, Merge: Fn(&mut T, T) + Sync> Accumulator<1>
    for Visitor<'_, T, Add, Merge>
{
    fn add(&mut self, batch: Batch<'_, 1>) {
        let (origin, anchor) = (self.search.point(batch.anchor), self.indices[batch.anchor]);
        for (&partner, &distance) in batch.columns[0]
            .as_flattened()
            .iter()
            .zip(batch.distances.as_flattened())
            .take(batch.len)
        {
            let (other, distance) = (
                self.search.point(partner as usize),
                if self.is_geographic { arc(distance) } else { distance },
            );
            let offset = [other[0] - origin[0], other[1] - origin[1], other[2] - origin[2]];
            (self.add)(
                &mut self.state,
                Pair { sites: [anchor, self.indices[partner as usize]], offset, distance },
            );
        }
    }

    fn merge(&mut self, other: Self) {
        (self.merge)(&mut self.state, other.state);
    }
}

pub(crate) fn fold<T: Send>(
    sites: &Sites,
    cutoff: f64,
    monitor: &Monitor,
    start: impl Fn() -> T + Sync,
    add: impl Fn(&mut T, Pair) + Sync,
    merge: impl Fn(&mut T, T) + Sync,
) -> Result<T, Cancelled> {
    let is_geographic = sites.is_geographic();
    let search = PairSearch::new(sites, if is_geographic { chord(cutoff) } else { cutoff });
    let indices = search.arrange(|index| index);
    let visitor = || Visitor {
        search: &search,
        indices: &indices,
        is_geographic,
        state: start(),
        add: &add,
        merge: &merge,
    };
    Ok(search.each_pair([&search.positions()], monitor, visitor)?.state)
}

/// Sums of `N` numbers in each of some cells.
pub(super) fn sums<const N: usize>(
    sites: &Sites,
    cutoff: f64,
    cells: usize,
    monitor: &Monitor,
    add: impl Fn(&mut Vec<[f64; N]>, Pair) + Sync,
) -> Result<Vec<[f64; N]>, Cancelled> {
    let merge = |sums: &mut Vec<[f64; N]>, more: Vec<[f64; N]>| {
        sums.as_flattened_mut()
            .iter_mut()
            .zip(more.into_flattened())
            .for_each(|(sum, more)| *sum += more);
    };
    fold(sites, cutoff, monitor, || vec![[0.0; N]; cells], add, merge)
}
