//! Arranges sites as a k-d tree, in which each node is a run of entries that its two children divide.

use spatial_core::internal::parallel;

pub(super) const LEAF_SIZE: usize = 16;
const SERIAL_BELOW: usize = 8192;

/// A site, and the index that it had before it was arranged.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) point: [f64; 3],
    pub(super) index: u32,
}

/// The plane that divides a node.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Split {
    pub(super) axis: usize,
    pub(super) at: f64,
}

/// How a node is divided between its children.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// The children halve the node's leaves, so all leaves but the last are full. A sample of the sites chooses the
    /// axis, and ties fall on either side.
    FullLeaves,
    /// The children halve the node's sites. All sites choose the axis, the other coordinates break ties, and leaves
    /// are sorted, so the order of the points does not depend on the order of the rows.
    Canonical,
}

/// The lowest and the highest corner of the smallest box that holds the points.
pub fn bounding_box(points: impl Iterator<Item = [f64; 3]>) -> [[f64; 3]; 2] {
    points.fold([[f64::MAX; 3], [f64::MIN; 3]], |[low, high], point| {
        [[0, 1, 2].map(|k| low[k].min(point[k])), [0, 1, 2].map(|k| high[k].max(point[k]))]
    })
}

#[inline]
pub(super) fn squared_distance(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    squared_length([a[0] - b[0], a[1] - b[1], a[2] - b[2]])
}

#[inline]
pub(super) fn squared_length([x, y, z]: [f64; 3]) -> f64 {
    x * x + y * y + z * z
}

/// Returns the points in the tree's order, and the splits of [`Layout::FullLeaves`].
///
/// There is one slot of splits for each leaf. A node keeps its split in the slot of the first leaf on its right, which
/// no other node uses.
pub(super) fn build(
    points: impl Iterator<Item = [f64; 3]>,
    layout: Layout,
) -> (Vec<Entry>, Vec<Split>) {
    let mut entries = Vec::from_iter(points.zip(0..).map(|(point, index)| Entry { point, index }));
    let slots = if layout == Layout::FullLeaves { entries.len().div_ceil(LEAF_SIZE) } else { 0 };
    let mut splits = vec![Split::default(); slots];
    divide(&mut entries, &mut splits, layout);
    (entries, splits)
}

fn divide(entries: &mut [Entry], splits: &mut [Split], layout: Layout) {
    let size = entries.len();
    if size <= LEAF_SIZE {
        if layout == Layout::Canonical {
            entries.sort_unstable_by(canonical_order(widest_axis(entries.iter())));
        }
        return;
    }
    let middle = match layout {
        Layout::FullLeaves => {
            let (axis, slot) =
                (widest_axis(entries.iter().step_by(size / 64 + 1)), splits.len() / 2);
            let by_axis = |a: &Entry, b: &Entry| a.point[axis].total_cmp(&b.point[axis]);
            let at = entries.select_nth_unstable_by(slot * LEAF_SIZE, by_axis).1.point[axis];
            splits[slot] = Split { axis, at };
            slot * LEAF_SIZE
        }
        Layout::Canonical => {
            entries.select_nth_unstable_by(size / 2, canonical_order(widest_axis(entries.iter())));
            size / 2
        }
    };
    let (left, right) = entries.split_at_mut(middle);
    let (left_splits, right_splits) = splits.split_at_mut(splits.len() / 2);
    if size < SERIAL_BELOW {
        divide(left, left_splits, layout);
        divide(right, right_splits, layout);
    } else {
        parallel::join(
            || divide(left, left_splits, layout),
            || divide(right, right_splits, layout),
        );
    }
}

fn widest_axis<'a>(entries: impl Iterator<Item = &'a Entry>) -> usize {
    let [low, high] = bounding_box(entries.map(|entry| entry.point));
    (1..3).fold(0, |best, k| if high[k] - low[k] > high[best] - low[best] { k } else { best })
}

/// Compares sites along `axis`, then along the other axes in turn, then by index.
fn canonical_order(axis: usize) -> impl Fn(&Entry, &Entry) -> std::cmp::Ordering {
    move |a, b| {
        let along = |turn: usize| a.point[(axis + turn) % 3].total_cmp(&b.point[(axis + turn) % 3]);
        along(0).then_with(|| along(1)).then_with(|| along(2)).then(a.index.cmp(&b.index))
    }
}
