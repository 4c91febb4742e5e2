//! Points that come and go on a torus, with the neighbours of any place in constant time.
//!
//! A cell is at least twice the range across, so a disc meets four at most. Each holds a vector of points, which is
//! compared whole: with a point or two to a cell, a loop over them would mostly pay for mispredicted branches.

use spatial_core::internal::lanes::{self, Block, LANES, Simd, SimdBase, SimdMask};
use spatial_core::internal::memory;
use spatial_core::vectorised;
use spatial_geom::internal::square_limit;

use super::{Frame, Neighbour, Slot};
use crate::Error;

/// The coordinates of a vector of points. Empty lanes are infinitely far away.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Bucket {
    x: Block,
    y: Block,
}

const EMPTY: Bucket = Bucket { x: [f64::INFINITY; LANES], y: [0.0; LANES] };

#[derive(Clone, Copy, Default)]
struct Link {
    /// The bucket that takes this one's overflow, or 0.
    next: u32,
    used: u8,
}

#[derive(Clone)]
pub(crate) struct Cells {
    frame: Frame,
    counts: [usize; 2],
    scales: [f64; 2],
    limit: f64,
    /// The first bucket of each cell, and then the overflow buckets.
    buckets: Vec<Bucket>,
    links: Vec<Link>,
    kinds: Vec<u32>,
}

impl Cells {
    /// Makes an empty set, with no more cells than about the `points` expected. The range must be below half of each
    /// side.
    pub(crate) fn new(frame: &Frame, range: f64, points: f64) -> Result<Self, Error> {
        let side = (2.000_001 * range).max((frame.area() / points.max(1.0)).sqrt());
        let counts = frame.size.map(|size| (size / side).min(points).max(1.0) as usize);
        let cells = counts[0].saturating_mul(counts[1]);
        memory::room_for(
            22.0 * cells as f64,
            format_args!("{points:.0} interacting points"),
            "ask for fewer",
        )?;
        Ok(Self {
            frame: *frame,
            counts,
            scales: [0, 1].map(|k| counts[k] as f64 / frame.size[k]),
            limit: square_limit(range),
            buckets: vec![EMPTY; cells],
            links: vec![Link::default(); cells],
            kinds: vec![0; cells * LANES],
        })
    }

    #[inline]
    pub(crate) fn insert(&mut self, place: [f64; 2], kind: u32) -> Slot {
        let index = |k: usize| {
            (((place[k] - self.frame.origin[k]) * self.scales[k]) as u32 as usize)
                .min(self.counts[k] - 1)
        };
        let mut bucket = index(1) * self.counts[0] + index(0);
        while self.links[bucket].used == u8::MAX {
            if self.links[bucket].next == 0 {
                self.links[bucket].next = self.buckets.len() as u32;
                self.buckets.push(EMPTY);
                self.links.push(Link::default());
                self.kinds.extend([0; LANES]);
            }
            bucket = self.links[bucket].next as usize;
        }
        let lane = self.links[bucket].used.trailing_ones() as usize % LANES;
        self.links[bucket].used |= 1 << lane;
        [self.buckets[bucket].x[lane], self.buckets[bucket].y[lane]] = place;
        self.kinds[bucket * LANES + lane] = kind;
        bucket * LANES + lane
    }

    #[inline]
    pub(crate) fn remove(&mut self, slot: Slot) {
        self.links[slot / LANES].used &= !(1 << (slot % LANES));
        self.buckets[slot / LANES].x[slot % LANES] = f64::INFINITY;
    }

    #[inline]
    pub(crate) fn point(&self, slot: Slot) -> ([f64; 2], u32) {
        let bucket = &self.buckets[slot / LANES];
        ([bucket.x[slot % LANES], bucket.y[slot % LANES]], self.kinds[slot])
    }

    /// Visits each bucket that may hold neighbours, with the place as seen from it and the lanes that are in range.
    #[inline(always)]
    fn scan<S: Simd>(&self, simd: S, place: [f64; 2], mut visit: impl FnMut(usize, [f64; 2], u64)) {
        let sides = |k: usize| {
            let (count, size) = (self.counts[k], self.frame.size[k]);
            let line = (((place[k] - self.frame.origin[k]) * self.scales[k] + 0.5) as u32 as usize)
                .min(count);
            [
                if line == 0 { (count - 1, place[k] + size) } else { (line - 1, place[k]) },
                if line == count { (0, place[k] - size) } else { (line, place[k]) },
            ]
        };
        let (columns, rows) = (sides(0), sides(1));
        for (row, y) in rows {
            for (column, x) in columns {
                let mut bucket = row * self.counts[0] + column;
                loop {
                    let points = &self.buckets[bucket];
                    let (dx, dy) =
                        (lanes::load(simd, &points.x) - x, lanes::load(simd, &points.y) - y);
                    visit(bucket, [x, y], (dx * dx + dy * dy).simd_le(self.limit).to_bitmask());
                    bucket = self.links[bucket].next as usize;
                    if bucket == 0 {
                        break;
                    }
                }
            }
        }
    }

    /// Counts the points within the range, including one at the very place.
    #[inline]
    pub(crate) fn count(&self, place: [f64; 2]) -> usize {
        vectorised!(simd => self.count_with(simd, place))
    }

    /// Counts as [`Cells::count`] does, within a loop that has already chosen its vector instructions.
    #[inline(always)]
    pub(crate) fn count_with<S: Simd>(&self, simd: S, place: [f64; 2]) -> usize {
        let mut count = 0;
        self.scan(simd, place, |_, _, close| count += close.count_ones() as usize);
        count
    }

    /// Lists the points within the range, other than `left_out`.
    #[inline]
    pub(crate) fn gather(
        &self,
        place: [f64; 2],
        left_out: Option<Slot>,
        near: &mut Vec<Neighbour>,
    ) {
        near.clear();
        vectorised!(simd => self.scan(simd, place, |bucket, [x, y], mut close| {
            while close != 0 {
                let slot = bucket * LANES + close.trailing_zeros() as usize;
                let ([other_x, other_y], kind) = self.point(slot);
                if Some(slot) != left_out {
                    near.push(Neighbour { offset: [other_x - x, other_y - y], kind, slot });
                }
                close &= close - 1;
            }
        }));
    }
}
