//! The two-dimensional Fourier transform of an array that is made row by row.

use ndarray::{Array2, ShapeBuilder};
use rayon::prelude::*;
use rustfft::FftPlanner;
pub use rustfft::num_complex::Complex64;

/// The columns gathered at a time, which fill a few cache lines.
const BAND: usize = 8;

/// The least length from `least` on that transforms quickly.
pub fn fast_length(least: usize) -> usize {
    let doubled = |odd: usize| odd * least.div_ceil(odd).next_power_of_two();
    [1, 3, 5, 9, 15].map(doubled).into_iter().min().unwrap_or(least)
}

/// The real parts of the first `keep` rows and columns of the transform, in column-major order.
pub fn real_transform(
    [rows, columns]: [usize; 2],
    keep: [usize; 2],
    fill_row: impl Fn(usize, &mut [Complex64]) + Sync,
) -> Array2<f64> {
    let mut planner = FftPlanner::new();
    let [down, across] = [rows, columns].map(|length| planner.plan_fft_forward(length));
    let scratch = down.get_inplace_scratch_len().max(across.get_inplace_scratch_len());
    let buffers =
        |length: usize| move || (vec![Complex64::ZERO; length], vec![Complex64::ZERO; scratch]);
    let transform_row = |(line, scratch): &mut (Vec<_>, Vec<_>), row: usize| {
        fill_row(row, line);
        across.process_with_scratch(line, scratch);
        line[..keep[1]].to_vec()
    };
    let halfway: Vec<Vec<Complex64>> =
        (0..rows).into_par_iter().map_init(buffers(columns), transform_row).collect();
    let mut result = Array2::zeros((keep[0], keep[1]).f());
    let bands =
        result.as_slice_memory_order_mut().unwrap_or_default().par_chunks_mut(BAND * keep[0]);
    bands.enumerate().for_each_init(buffers(BAND * rows), |(lines, scratch), (band, kept)| {
        let width = kept.len() / keep[0];
        for (row, values) in halfway.iter().enumerate() {
            for (column, &value) in values[band * BAND..][..width].iter().enumerate() {
                lines[column * rows + row] = value;
            }
        }
        down.process_with_scratch(&mut lines[..width * rows], scratch);
        for (kept, line) in kept.chunks_mut(keep[0]).zip(lines.chunks(rows)) {
            kept.iter_mut().zip(line).for_each(|(kept, value)| *kept = value.re);
        }
    });
    result
}
