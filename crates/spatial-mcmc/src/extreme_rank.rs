//! Orders curves by extreme rank length.

use ndarray::ArrayView2;
use spatial_core::internal::parallel;

use crate::Alternative;

/// For each row, the number of rows that are at least as extreme, itself included.
///
/// A row's ranks in the chosen columns are sorted, most extreme first, and rows are compared as words
/// are in a dictionary. Tied values share their mean rank.
pub(crate) fn as_extreme(
    curves: ArrayView2<'_, f64>,
    columns: &[usize],
    alternative: Alternative,
) -> Vec<usize> {
    let count = curves.nrows();
    let doubled_ranks = |&column: &usize| {
        let mut sorted: Vec<(f64, usize)> =
            curves.column(column).iter().copied().zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut ranks, mut below) = (vec![0; count], 0);
        for tied in sorted.chunk_by(|a, b| a.0 == b.0) {
            let from_below = 2 * below + tied.len() + 1;
            let from_above = 2 * (count + 1) - from_below;
            let rank = match alternative {
                Alternative::TwoSided => from_below.min(from_above),
                Alternative::Greater => from_above,
                Alternative::Less => from_below,
            };
            tied.iter().for_each(|&(_, row)| ranks[row] = rank as u32);
            below += tied.len();
        }
        ranks
    };
    let by_column: Vec<Vec<u32>> = parallel::each(columns).map(doubled_ranks);
    let word = |row: usize| {
        let mut ranks: Vec<u32> = by_column.iter().map(|ranks| ranks[row]).collect();
        ranks.sort_unstable();
        (ranks, row)
    };
    let mut words: Vec<(Vec<u32>, usize)> = parallel::each(0..count).map(word);
    words.sort_unstable();

    let (mut counts, mut so_far) = (vec![0; count], 0);
    for tied in words.chunk_by(|a, b| a.0 == b.0) {
        so_far += tied.len();
        tied.iter().for_each(|&(_, row)| counts[row] = so_far);
    }
    counts
}
