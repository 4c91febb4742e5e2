//! The two-dimensional Fourier transform of an array that is made row by row.

use rustfft::FftDirection;
pub use rustfft::num_complex::Complex64;
use spatial_core::internal::parallel;

use crate::planner::Planner;

/// The columns gathered at a time, which fill a few cache lines.
const BAND: usize = 8;

/// The least length from `least` on that transforms quickly.
pub fn fast_length(least: usize) -> usize {
    let doubled = |odd: usize| odd * least.div_ceil(odd).next_power_of_two();
    [1, 3, 5, 9, 15].map(doubled).into_iter().min().unwrap_or(least)
}

/// The real part of the transform of an array whose rows beyond `rows / 2` are zero. That serves any array with a
/// mirror symmetry, at half the work. `kept` gets the first `height` rows of as many columns as fit, column by column.
pub fn half_transform<State>(
    [rows, columns]: [usize; 2],
    height: usize,
    kept: &mut [f64],
    start: impl Fn() -> State + Sync,
    fill_row: impl Fn(&mut State, usize, &mut [Complex64]) + Sync,
) {
    let mut planner = Planner::new();
    let [down, across] = [rows, columns].map(|length| planner.plan(length, FftDirection::Forward));
    let scratch = down.get_inplace_scratch_len().max(across.get_inplace_scratch_len());
    let buffers = |length: usize| (vec![Complex64::ZERO; length], vec![Complex64::ZERO; scratch]);
    let width = kept.len() / height;
    let transform_row = |((line, scratch), state): &mut ((Vec<_>, Vec<_>), State), row: usize| {
        fill_row(state, row, line);
        across.process_with_scratch(line, scratch);
        line[..width].to_vec()
    };
    let halfway: Vec<Vec<Complex64>> =
        parallel::each(0..rows / 2 + 1).map_with(|| (buffers(columns), start()), transform_row);
    parallel::each(kept.chunks_mut(BAND * height).enumerate()).map_with(
        || buffers(BAND / 2 * rows),
        |(lines, scratch), (band, kept)| {
            // A column is made Hermitian, so that its transform is real. Two then share one, as its two parts.
            let width = kept.len() / height;
            let lines = &mut lines[..width.div_ceil(2) * rows];
            for (row, values) in halfway.iter().enumerate() {
                for (pair, line) in
                    values[band * BAND..][..width].chunks(2).zip(lines.chunks_mut(rows))
                {
                    let (a, b) = (pair[0], pair.get(1).copied().unwrap_or_default());
                    if row == 0 || 2 * row == rows {
                        line[row] = Complex64::new(a.re, b.re);
                    } else {
                        line[row] = Complex64::new(a.re - b.im, b.re + a.im) * 0.5;
                        line[rows - row] = Complex64::new(a.re + b.im, b.re - a.im) * 0.5;
                    }
                }
            }
            down.process_with_scratch(lines, scratch);
            for (pair, line) in kept.chunks_mut(2 * height).zip(lines.chunks(rows)) {
                let (first, second) = pair.split_at_mut(height);
                first.iter_mut().zip(line).for_each(|(kept, value)| *kept = value.re);
                second.iter_mut().zip(line).for_each(|(kept, value)| *kept = value.im);
            }
        },
    );
}
