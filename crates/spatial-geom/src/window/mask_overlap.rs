//! The area that a mask shares with shifted copies of itself.

use std::ops::Range;
use std::sync::OnceLock;

#[derive(Debug)]
pub(super) struct Mask {
    cell: [f64; 2],
    columns: usize,
    /// The stretches of cells that are inside, row by row.
    runs: Vec<Vec<Range<usize>>>,
    /// For a shift of so many rows, the cells shared at each shift from `-columns` to `columns`.
    shared: Vec<OnceLock<Vec<u32>>>,
}

impl Mask {
    pub(super) fn new(cell: [f64; 2], columns: usize, runs: Vec<Vec<Range<usize>>>) -> Self {
        let shared = std::iter::repeat_with(OnceLock::new).take(runs.len()).collect();
        Self { cell, columns, runs, shared }
    }

    /// The area that the mask shares with a shifted copy, which is exactly bilinear between shifts of whole cells.
    pub(super) fn overlap(&self, [dx, dy]: [f64; 2]) -> f64 {
        let across = dx * dy.signum() / self.cell[0] + self.columns as f64;
        let up = dy.abs() / self.cell[1];
        if !(across > 0.0 && across < 2.0 * self.columns as f64 && up < self.runs.len() as f64) {
            return 0.0;
        }
        let (column, row) = (across as usize, up as usize);
        let between = |low: f64, high: f64, share: f64| low + share * (high - low);
        let [low, high] = [row, row + 1].map(|rows| {
            self.shared.get(rows).map_or(0.0, |cells| {
                let cells = cells.get_or_init(|| self.count_shared(rows));
                between(cells[column].into(), cells[column + 1].into(), across - column as f64)
            })
        });
        between(low, high, up - row as f64) * self.cell[0] * self.cell[1]
    }

    /// Counts the cells shared at each shift along x. As two runs slide past each other, the second difference of their
    /// overlap is zero but at four shifts, so the counts are found by summing those twice.
    fn count_shared(&self, rows: usize) -> Vec<u32> {
        let mut second_differences = vec![0i64; 2 * self.columns + 1];
        for (lower, upper) in self.runs.iter().zip(&self.runs[rows..]) {
            for (moved, fixed) in lower.iter().flat_map(|a| upper.iter().map(move |b| (a, b))) {
                second_differences[self.columns + fixed.start - moved.end] += 1;
                second_differences[self.columns + fixed.start - moved.start] -= 1;
                second_differences[self.columns + fixed.end - moved.end] -= 1;
                second_differences[self.columns + fixed.end - moved.start] += 1;
            }
        }
        let (mut slope, mut cells) = (0, 0);
        let step = |second_difference: i64| {
            cells += slope;
            slope += second_difference;
            cells as u32
        };
        second_differences.into_iter().map(step).collect()
    }
}
