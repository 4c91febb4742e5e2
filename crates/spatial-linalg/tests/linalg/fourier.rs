//! The transforms against direct sums.

use ndarray::Array2;
use spatial_linalg::internal::{Complex64, convolve, half_transform};

#[test]
fn matches_the_direct_sum_at_odd_and_even_sizes() {
    let entry = |row: usize, column: usize| Complex64::new((row * 7 + column) as f64, 1.0).sin();
    for size @ [rows, columns] in [[1, 3], [5, 12], [6, 9]] {
        let mut kept = vec![0.0; rows * columns];
        half_transform(
            size,
            rows,
            &mut kept,
            || (),
            |(), row, line| {
                line.iter_mut().enumerate().for_each(|(column, cell)| *cell = entry(row, column));
            },
        );
        for (index, found) in kept.into_iter().enumerate() {
            let term = |cell: usize| {
                let (row, column) = (cell / columns, cell % columns);
                let turns = (row * (index % rows)) as f64 / rows as f64
                    + (column * (index / rows)) as f64 / columns as f64;
                (entry(row, column) * Complex64::cis(-std::f64::consts::TAU * turns)).re
            };
            assert!((found - (0..(rows / 2 + 1) * columns).map(term).sum::<f64>()).abs() < 1e-12);
        }
    }
}

#[test]
fn matches_the_direct_sum_for_an_asymmetric_kernel() {
    let values = Array2::from_shape_fn((5, 31), |(row, column)| ((row * 31 + column) as f64).sin());
    let kernel = |[row, column]: [isize; 2]| 1.0 / (40 + 2 * row + column) as f64;
    for ((row, column), smoothed) in convolve(values.view(), [9, 30], kernel).indexed_iter() {
        let term = |((r, c), value): ((usize, usize), &f64)| {
            value * kernel([row as isize - r as isize, column as isize - c as isize])
        };
        assert!((smoothed - values.indexed_iter().map(term).sum::<f64>()).abs() < 1e-13);
    }
}
