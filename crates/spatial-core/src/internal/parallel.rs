//! Parallel sums whose rounding does not depend on the number of threads.

use std::ops::Range;

/// Maps the pieces of `range`, each at most `piece` long, and merges the results.
///
/// The tree of merges depends on the arguments alone, and only a path through it is held in memory
/// for each thread.
pub fn reduce<T: Send, E: Send>(
    range: Range<usize>,
    piece: usize,
    map: &(impl Fn(Range<usize>) -> Result<T, E> + Sync),
    merge: &(impl Fn(&mut T, T) + Sync),
) -> Result<T, E> {
    if range.len() <= piece.max(1) {
        return map(range);
    }
    let middle = range.start + range.len() / 2;
    let (left, right) = rayon::join(
        || reduce(range.start..middle, piece, map, merge),
        || reduce(middle..range.end, piece, map, merge),
    );
    let mut total = left?;
    merge(&mut total, right?);
    Ok(total)
}

/// Runs `work` on a pool of its own, to compare results between thread counts.
pub fn with_threads<T: Send>(
    threads: usize,
    work: impl FnOnce() -> T + Send,
) -> Result<T, rayon::ThreadPoolBuildError> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(work))
}
