//! Parallel sums whose rounding does not depend on the number of threads.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::join::join;

/// Maps the pieces of `range`, each at most `piece` long, and merges the results.
///
/// The tree of merges depends on the arguments alone, and only a path through it is held in memory
/// for each thread. The error is that of the first piece to have one, and later pieces are skipped.
pub fn reduce<T: Send, E: Send>(
    range: Range<usize>,
    piece: usize,
    map: &(impl Fn(Range<usize>) -> Result<T, E> + Sync),
    merge: &(impl Fn(&mut T, T) + Sync),
) -> Result<T, E> {
    reduce_until(&AtomicUsize::new(usize::MAX), range, piece, map, merge)
}

/// `failed` is the start of the first piece that is known to have failed.
fn reduce_until<T: Send, E: Send>(
    failed: &AtomicUsize,
    range: Range<usize>,
    piece: usize,
    map: &(impl Fn(Range<usize>) -> Result<T, E> + Sync),
    merge: &(impl Fn(&mut T, T) + Sync),
) -> Result<T, E> {
    if range.len() <= piece.max(1) {
        let start = range.start;
        return map(range).inspect_err(|_| _ = failed.fetch_min(start, Ordering::Relaxed));
    }
    let middle = range.start + range.len() / 2;
    let half = |range| reduce_until(failed, range, piece, map, merge);
    let (left, right) = join(
        || half(range.start..middle),
        || (middle < failed.load(Ordering::Relaxed)).then(|| half(middle..range.end)),
    );
    let mut total = left?;
    if let Some(right) = right {
        merge(&mut total, right?);
    }
    Ok(total)
}
