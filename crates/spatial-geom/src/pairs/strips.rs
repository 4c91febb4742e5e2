//! Sites sorted into strips along x, and the strips within reach of each.

use std::ops::Range;

use rayon::slice::ParallelSliceMut;
use spatial_core::internal::parallel;

use super::Column;
use crate::Sites;
use crate::bounds::extent;

#[derive(Debug)]
pub(super) struct Strips {
    /// The coordinates along each axis. The third column is empty unless the sites have three dimensions.
    pub(super) axes: [Column; 3],
    /// The original index of the site at each position.
    pub(super) order: Vec<u32>,
    pub(super) radius: f64,
    pub(super) square_limit: f64,
    pub(super) strips: Vec<Strip>,
    /// How many strips away a partner can be.
    reach: u64,
}

#[derive(Debug)]
pub(super) struct Strip {
    /// The cell in z, then the cell in y.
    cell: [u64; 2],
    pub(super) sites: Range<usize>,
    pub(super) y: [f64; 2],
    z: [f64; 2],
}

/// The candidates in one strip for the current anchor.
#[derive(Debug)]
pub(super) struct Run {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) strip_end: usize,
    /// No partner in this strip differs from the anchor by more than this in x.
    pub(super) half_width: f64,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    x: f64,
    index: u32,
}

impl Strips {
    pub(super) fn new(sites: &Sites, radius: f64) -> Self {
        let extents = sites.extents();
        let [_, y_span, z_span] = extents.map(|[low, high]| high - low);
        let divisions = divisions(sites, extents, radius);
        let height = (radius / divisions).max(y_span.max(z_span) * 1e-9).max(f64::MIN_POSITIVE);
        let cells_in_y = (y_span / height) as u64 + 1;
        let cell = |index: usize| {
            let [_, y, z] = sites.point(index);
            [(z - extents[2][0]) / height, (y - extents[1][0]) / height]
                .map(|c| u64::from(c as u32))
        };
        let keys: Vec<u64> = (0..sites.len()).map(cell).map(|[z, y]| z * cells_in_y + y).collect();
        let (entries, groups) = sort_into_groups(sites.x(), keys);

        let order: Vec<u32> = entries.iter().map(|entry| entry.index).collect();
        let x = Column::new(entries.into_iter().map(|entry| entry.x));
        let arrange = |axis: &[f64], len: usize| {
            Column::new(order[..len].iter().map(|&i| axis.get(i as usize).copied().unwrap_or(0.0)))
        };
        let (y, z) = (arrange(sites.y(), sites.len()), arrange(sites.z(), sites.z().len()));
        let describe = |sites: Range<usize>| {
            let span = |axis: &Column| {
                axis.values().get(sites.clone()).map_or([0.0; 2], |c| extent(c.iter().copied()))
            };
            Strip { cell: cell(order[sites.start] as usize), y: span(&y), z: span(&z), sites }
        };
        let strips = groups.into_iter().map(describe).collect();
        // One more strip than in exact arithmetic allows for rounding in the cell numbers.
        let reach = divisions as u64 + 1;
        Self { axes: [x, y, z], order, radius, square_limit: square_limit(radius), strips, reach }
    }

    pub(super) fn strip_of(&self, position: usize) -> usize {
        self.strips.partition_point(|strip| strip.sites.end <= position)
    }

    /// Lists the runs of the anchor at `position`, its own strip's first, and returns the end of that
    /// strip. With `forward` only later strips are listed, so that each pair is met once.
    pub(super) fn runs(&self, position: usize, forward: bool, runs: &mut Vec<Run>) -> usize {
        let home_index = self.strip_of(position);
        let home = &self.strips[home_index];
        let x = self.axes[0].values();
        let run = |strip: &Strip| {
            let gap = |a: [f64; 2], b: [f64; 2]| (a[0] - b[1]).max(b[0] - a[1]).max(0.0).powi(2);
            let room = self.square_limit - (gap(home.y, strip.y) + gap(home.z, strip.z));
            (room >= 0.0).then(|| {
                let half_width = (room + self.square_limit * 1e-14).sqrt().max(1e-150);
                let behind = |&other: &f64| other - x[position] < -half_width;
                let start = strip.sites.start + x[strip.sites.clone()].partition_point(behind);
                Run { start, end: start, strip_end: strip.sites.end, half_width }
            })
        };
        runs.clear();
        runs.extend(run(home));
        let [home_z, home_y] = home.cell;
        let layers = if self.axes[2].values().is_empty() { 0 } else { self.reach };
        for z in home_z.saturating_sub(layers)..=home_z + layers {
            let lowest = [z, home_y.saturating_sub(self.reach)];
            let first = self.strips.partition_point(|strip| strip.cell < lowest);
            let near =
                self.strips[first..].iter().take_while(|s| s.cell <= [z, home_y + self.reach]);
            let wanted =
                |strip: &&Strip| strip.cell > home.cell || !forward && strip.cell < home.cell;
            runs.extend(near.filter(wanted).filter_map(run));
        }
        home.sites.end
    }
}

/// Chooses the number of strips per radius. More strips fit the disc better, but each has a cost per anchor.
fn divisions(sites: &Sites, extents: [[f64; 2]; 3], radius: f64) -> f64 {
    let share = |[low, high]: &[f64; 2]| (1.8 * radius / (high - low)).min(1.0);
    let partners = sites.len() as f64 * extents.iter().map(share).product::<f64>();
    match sites.dimensions() {
        3 => (partners / 200.0).cbrt().round().clamp(1.0, 4.0),
        _ => (partners / 80.0).sqrt().round().clamp(1.0, 16.0),
    }
}

/// Sorts by key, then x, then index, and returns the range of each key.
fn sort_into_groups(x: &[f64], keys: Vec<u64>) -> (Vec<Entry>, Vec<Range<usize>>) {
    let ranks = dense_ranks(keys);
    let mut ends = vec![0; ranks.iter().max().map_or(0, |&last| last as usize + 1)];
    ranks.iter().for_each(|&rank| ends[rank as usize] += 1);
    let mut total = 0;
    let mut groups = Vec::new();
    for end in &mut ends {
        groups.extend((*end > 0).then_some(total..total + *end));
        total += std::mem::replace(end, total);
    }
    let mut entries = vec![Entry::default(); x.len()];
    for ((&x, rank), index) in x.iter().zip(ranks).zip(0..) {
        entries[ends[rank as usize]] = Entry { x, index };
        ends[rank as usize] += 1;
    }
    let mut rest = entries.as_mut_slice();
    let slices: Vec<&mut [Entry]> =
        groups.iter().filter_map(|group| rest.split_off_mut(..group.len())).collect();
    let sort = |group: &mut [Entry]| group.sort_by(|a, b| a.x.total_cmp(&b.x));
    if x.len() > 20_000 {
        parallel::each(slices).for_each(sort);
    } else {
        slices.into_iter().for_each(sort);
    }
    (entries, groups)
}

/// Renumbers keys, keeping their order, if they are too sparse to count in an array.
fn dense_ranks(mut keys: Vec<u64>) -> Vec<u64> {
    if keys.iter().any(|&key| key > keys.len() as u64) {
        let mut distinct = keys.clone();
        distinct.par_sort_unstable();
        distinct.dedup();
        parallel::each(&mut keys)
            .for_each(|key| *key = distinct.partition_point(|k| k < key) as u64);
    }
    keys
}

/// The greatest square whose root is at most `distance`, or −1 if `distance` is negative.
pub fn square_limit(distance: f64) -> f64 {
    if distance < 0.0 {
        return -1.0;
    }
    let mut square = (distance * distance).min(f64::MAX);
    while square.sqrt() > distance {
        square = square.next_down();
    }
    while square < f64::MAX && square.next_up().sqrt() <= distance {
        square = square.next_up();
    }
    square
}
