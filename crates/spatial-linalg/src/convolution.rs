//! Convolutions by FFT.

use ndarray::{Array2, ArrayView2, Axis};
use rustfft::FftDirection;
use rustfft::num_complex::Complex64;

use crate::planner::Planner;

/// Smooths `values`, taken as zero outside the array. `kernel` gives the weight at an offset in rows and
/// columns, and is asked only up to `reach` each way.
pub fn convolve(
    values: ArrayView2<'_, f64>,
    reach: [usize; 2],
    kernel: impl Fn([isize; 2]) -> f64,
) -> Array2<f64> {
    let sizes = [values.nrows(), values.ncols()];
    let reach = [0, 1].map(|axis| reach[axis].min(sizes[axis].saturating_sub(1)));
    // Padding by the reach keeps the transform's wrapping away from the values.
    let [rows, columns] = [0, 1].map(|axis| (sizes[axis] + reach[axis] + 1).next_multiple_of(32));
    let mut data = Array2::from_shape_fn((rows, columns), |place| {
        Complex64::from(values.get(place).unwrap_or(&0.0))
    });
    let mut weights = Array2::zeros((rows, columns));
    for row in -(reach[0] as isize)..=reach[0] as isize {
        for column in -(reach[1] as isize)..=reach[1] as isize {
            let place = (
                row.rem_euclid(rows as isize) as usize,
                column.rem_euclid(columns as isize) as usize,
            );
            weights[place] = Complex64::from(kernel([row, column]));
        }
    }
    let mut planner = Planner::new();
    let mut transform = |array: &mut Array2<Complex64>, direction| {
        for axis in [Axis(0), Axis(1)] {
            let fft = planner.plan(array.len_of(axis), direction);
            let (mut line, mut scratch) =
                (Vec::new(), vec![Complex64::ZERO; fft.get_inplace_scratch_len()]);
            for mut lane in array.lanes_mut(axis) {
                line.clear();
                line.extend(lane.iter());
                fft.process_with_scratch(&mut line, &mut scratch);
                lane.iter_mut().zip(&line).for_each(|(slot, value)| *slot = *value);
            }
        }
    };
    transform(&mut data, FftDirection::Forward);
    transform(&mut weights, FftDirection::Forward);
    data *= &weights;
    transform(&mut data, FftDirection::Inverse);
    Array2::from_shape_fn(values.dim(), |place| data[place].re / (rows * columns) as f64)
}

/// The autocovariance of a series at each lag, about its mean and divided by its length.
pub fn autocovariances(series: &[f64]) -> Vec<f64> {
    let (length, padded) = (series.len() as f64, (2 * series.len()).next_power_of_two());
    let mean = series.iter().sum::<f64>() / length;
    let mut data = Vec::from_iter(series.iter().map(|value| Complex64::from(value - mean)));
    data.resize(padded, Complex64::ZERO);
    // The power spectrum is real and even, so the forward transform also inverts it.
    let transform = Planner::new().plan(padded, FftDirection::Forward);
    transform.process(&mut data);
    data.iter_mut().for_each(|value| *value = value.norm_sqr().into());
    transform.process(&mut data);
    data[..series.len()].iter().map(|sum| sum.re / (padded as f64 * length)).collect()
}
