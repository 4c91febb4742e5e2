//! Waagepetersen's (2007) sandwich for a trend fitted as if the points were Poisson.

use std::f64::consts::PI;

use ndarray::Array2;
use spatial_geom::Grid;
use spatial_linalg::internal::{SmallCholesky, convolve};

use super::family::Curves;
use crate::Error;
use crate::fit::gibbs::{Estimate, Problem};

/// The number of cells along the window's longer side.
const CELLS: f64 = 192.0;
/// Within this many cells, the excess is shared out by K, since the pair correlation may be too peaked to sample.
const NEAR: isize = 3;

/// The covariance of the trend's coefficients. Its double integral of `z(u) z(v) λ(u) λ(v) (g - 1)` is computed as a
/// convolution.
pub(super) fn covariance(
    problem: &Problem<'_>,
    estimate: &Estimate,
    curves: &Curves<'_>,
) -> Result<Option<Array2<f64>>, Error> {
    let (bounds, size) = (problem.pattern.window().bounds(), problem.trend_columns());
    let [columns, rows] = [bounds.width(), bounds.height()]
        .map(|side| (CELLS * side / bounds.width().max(bounds.height())).ceil() as usize);
    let grid = Grid::new(bounds, columns, rows)?;
    let ([width, height], mut fields) =
        (grid.cell_size(), vec![Array2::<f64>::zeros((rows, columns)); size]);
    for (cell, [x, y, _]) in grid
        .centres()
        .iter()
        .enumerate()
        .filter(|(_, centre)| problem.pattern.window().contains(*centre))
    {
        let row = problem.trend_row([x, y], 0);
        let mass = row.dot(&estimate.theta).exp() * width * height;
        for (field, term) in fields.iter_mut().zip(row).filter(|_| mass.is_finite()) {
            field[(cell / columns, cell % columns)] = term * mass;
        }
    }
    let excess = |[row, column]: [isize; 2]| {
        curves.pair_correlation((row as f64 * height).hypot(column as f64 * width)) - 1.0
    };
    let near = (-NEAR..=NEAR).flat_map(|row| (-NEAR..=NEAR).map(move |column| [row, column]));
    let near =
        Vec::from_iter(near.filter(|&[row, column]| row * row + column * column <= NEAR * NEAR));
    let radius = (near.len() as f64 * width * height / PI).sqrt();
    let others: f64 =
        near.iter().filter(|&&offset| offset != [0, 0]).map(|&offset| excess(offset)).sum();
    let at_origin = (curves.k(&[radius])[0] - PI * radius * radius) / (width * height) - others;
    let kernel = |offset: [isize; 2]| if offset == [0, 0] { at_origin } else { excess(offset) };
    let smoothed =
        Vec::from_iter(fields.iter().map(|field| convolve(field.view(), [rows, columns], kernel)));
    let clustering =
        Array2::from_shape_fn((size, size), |(i, j)| (&fields[i] * &smoothed[j]).sum());
    let inverse =
        SmallCholesky::new(estimate.information.view()).ok().map(|factor| factor.inverse());
    Ok(inverse.map(|inverse| inverse.dot(&clustering).dot(&inverse) + &inverse))
}
