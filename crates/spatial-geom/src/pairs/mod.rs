//! The one traversal of close pairs, onto which every pairwise statistic plugs an accumulator.
//!
//! Sites are cut into strips a fraction of the radius high, and sorted by x within each. An anchor's
//! candidates in a strip are then one contiguous run, which slides as the anchor moves. Only occupied
//! strips exist and runs follow the data, so clusters and outliers cost nothing extra. An R-tree
//! offers no contiguous runs to vectorise over.
//!
//! Distances are `sqrt(dx² + dy² + dz²)` without fused operations, so they have the same bits here as
//! in a plain loop, and a pair counts exactly when that is at most the radius.

mod batch;
mod bins;
mod histogram;
mod nearest;
mod packing;
mod scan;
mod strips;

use std::ops::Range;

use spatial_core::internal::parallel;
use spatial_core::{Cancelled, Monitor};

pub use self::batch::{Batch, Column};
pub use self::bins::DistanceBins;
use self::histogram::Histogram;
pub use self::nearest::nearest_distances;
use self::packing::{Buffers, Packer};
use self::scan::Scan;
use self::strips::Strips;
pub use self::strips::square_limit;
use crate::Sites;

/// Sums something over pairs. Each piece of the traversal gets its own, and they are merged in an
/// order that does not depend on the threads.
pub trait Accumulator<const N: usize>: Send {
    /// Takes some of one anchor's pairs. An anchor's batches arrive together.
    fn add(&mut self, batch: Batch<'_, N>);

    /// The traversal calls this after the last batch, for accumulators that hold pairs back.
    fn finish(&mut self) {}

    /// Adds the sums of a later piece.
    fn merge(&mut self, other: Self);
}

/// Sites arranged for visiting the pairs that are at most a radius apart.
#[derive(Debug)]
pub struct PairSearch {
    strips: Strips,
    /// The least number of anchors that is worth giving to a thread.
    least_piece: usize,
}

impl PairSearch {
    /// Sorts the sites. The radius must be finite and not negative.
    pub fn new(sites: &Sites, radius: f64) -> Self {
        Self { strips: Strips::new(sites, radius), least_piece: 512 }
    }

    /// Shares out the work more finely, for pairs that each cost much.
    #[must_use]
    pub fn in_small_pieces(self) -> Self {
        Self { least_piece: 16, ..self }
    }

    /// The sites' first coordinates.
    pub fn x(&self) -> &Column {
        &self.strips.axes[0]
    }

    /// The sites' second coordinates, or zeros.
    pub fn y(&self) -> &Column {
        &self.strips.axes[1]
    }

    /// The site at a position, with zeros for the dimensions that it lacks.
    #[inline]
    pub fn point(&self, position: usize) -> [f64; 3] {
        self.strips.axes.each_ref().map(|axis| axis.0.get(position).copied().unwrap_or(0.0))
    }

    /// Arranges any value for each site, given the site's original index.
    pub fn arrange<T>(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        self.strips.order.iter().map(|&index| value(index as usize)).collect()
    }

    /// The column of each site's own position, with which an accumulator can look up anything of a partner.
    pub fn positions(&self) -> Column {
        Column::new((0..self.strips.order.len()).map(|position| position as f64))
    }

    /// Arranges a number for each site, given the site's original index.
    pub fn column(&self, value: impl Fn(usize) -> f64) -> Column {
        Column::new(self.strips.order.iter().map(|&index| value(index as usize)))
    }

    /// Visits each unordered pair once.
    ///
    /// # Errors
    /// Fails if the monitor is cancelled.
    pub fn each_pair<const N: usize, A: Accumulator<N>>(
        &self,
        columns: [&Column; N],
        monitor: &Monitor,
        start: impl Fn() -> A + Sync,
    ) -> Result<A, Cancelled> {
        self.traverse(None, columns, monitor, start)
    }

    /// Visits, from each site, every other that is further away than the site's value in `beyond`.
    /// A negative value includes coincident sites.
    ///
    /// # Errors
    /// Fails if the monitor is cancelled.
    pub fn around<const N: usize, A: Accumulator<N>>(
        &self,
        beyond: &[f64],
        columns: [&Column; N],
        monitor: &Monitor,
        start: impl Fn() -> A + Sync,
    ) -> Result<A, Cancelled> {
        self.traverse(Some(beyond), columns, monitor, start)
    }

    fn traverse<const N: usize, A: Accumulator<N>>(
        &self,
        beyond: Option<&[f64]>,
        columns: [&Column; N],
        monitor: &Monitor,
        start: impl Fn() -> A + Sync,
    ) -> Result<A, Cancelled> {
        let visit = |scan: &mut Scan<'_>, steps: Steps<'_>| {
            let (mut accumulator, mut buffers) = (start(), Buffers::new());
            let mut packer = Packer {
                columns,
                buffers: &mut buffers,
                deliver: &mut |batch| accumulator.add(batch),
            };
            steps(&mut |anchors| _ = scan.run(anchors, &mut packer))?;
            accumulator.finish();
            Ok(accumulator)
        };
        self.in_pieces(beyond, monitor, visit, A::merge)
    }

    /// The unordered pairs in each bin, or none if the bins do not suit this quick way. They must end at the radius.
    ///
    /// # Errors
    /// Fails if the monitor is cancelled.
    pub fn count(
        &self,
        bins: &DistanceBins,
        monitor: &Monitor,
    ) -> Result<Option<Vec<u64>>, Cancelled> {
        let Some(empty) = Histogram::new(bins) else { return Ok(None) };
        let visit = |scan: &mut Scan<'_>, steps: Steps<'_>| {
            let mut histogram = empty.clone();
            steps(&mut |anchors| {
                let held = scan.run(anchors, &mut histogram);
                histogram.count(held);
            })?;
            histogram.counts.truncate(bins.edges().len());
            Ok(histogram.counts)
        };
        let merge = |counts: &mut Vec<u64>, more: Vec<u64>| {
            counts.iter_mut().zip(more).for_each(|(count, more)| *count += more)
        };
        self.in_pieces(None, monitor, visit, merge).map(Some)
    }

    fn in_pieces<T: Send>(
        &self,
        beyond: Option<&[f64]>,
        monitor: &Monitor,
        visit: impl Fn(&mut Scan<'_>, Steps<'_>) -> Result<T, Cancelled> + Sync,
        merge: impl Fn(&mut T, T) + Sync,
    ) -> Result<T, Cancelled> {
        const ANCHORS_PER_REPORT: usize = 256;
        let sites = self.strips.order.len();
        let task = monitor.task(if beyond.is_some() { "edge correction" } else { "pairs" }, sites);
        let piece = |anchors: Range<usize>| {
            visit(&mut Scan::new(&self.strips, beyond), &|step| {
                anchors.clone().step_by(ANCHORS_PER_REPORT).try_for_each(|first| {
                    let some = first..anchors.end.min(first + ANCHORS_PER_REPORT);
                    step(some.clone());
                    task.advance(some.len())
                })
            })
        };
        parallel::reduce(0..sites, self.least_piece.max(sites / 256), &piece, &merge)
    }
}

/// Hands out a piece's anchors a few at a time, and reports the progress.
type Steps<'a> = &'a dyn Fn(&mut dyn FnMut(Range<usize>)) -> Result<(), Cancelled>;
