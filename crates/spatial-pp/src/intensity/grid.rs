//! The kernel sum at each cell centre, by linear binning and FFT.

use ndarray::{Array2, s};
use spatial_geom::{Grid, Sites};
use spatial_linalg::internal::convolve;

use super::Kernel;

/// The kernel sums at the cell centres, in the grid's order. The grid must cover the sites.
pub(super) fn at_cells(
    sites: &Sites,
    weights: &[f64],
    kernel: Kernel,
    bandwidth: f64,
    grid: Grid,
) -> Vec<f64> {
    let (cell, origin) = (grid.cell_size(), [grid.bounds().x()[0], grid.bounds().y()[0]]);
    // A margin of one cell takes the shares of points beyond the outer centres.
    let mut binned = Array2::zeros((grid.rows() + 2, grid.columns() + 2));
    for (point, weight) in sites.iter().zip(weights) {
        let [x, y] = [0, 1].map(|axis| (point[axis] - origin[axis]) / cell[axis] + 0.5);
        let (column, row) = ((x as usize).min(grid.columns()), (y as usize).min(grid.rows()));
        let (east, north) = (x - column as f64, y - row as f64);
        for (up, across, share) in [
            (0, 0, (1.0 - north) * (1.0 - east)),
            (0, 1, (1.0 - north) * east),
            (1, 0, north * (1.0 - east)),
            (1, 1, north * east),
        ] {
            binned[(row + up, column + across)] += weight * share;
        }
    }
    let [columns, rows] = cell.map(|size| (kernel.reach() * bandwidth / size).min(1e9) as isize);
    let density = |[row, column]: [isize; 2]| {
        kernel.density(
            [column as f64 * cell[0], row as f64 * cell[1]].map(|offset| offset / bandwidth),
        )
    };
    // A kernel only a few cells wide keeps its mass only if it is scaled by its own sum.
    let total = match rows * columns < 100_000 && rows.max(columns) < 100_000 {
        true => {
            (-rows..=rows)
                .flat_map(|row| (-columns..=columns).map(move |column| [row, column]))
                .map(density)
                .sum::<f64>()
                * cell[0]
                * cell[1]
        }
        false => bandwidth * bandwidth,
    };
    let smoothed = convolve(binned.view(), [rows as usize, columns as usize], |offset| {
        density(offset) / total
    });
    smoothed.slice(s![1..=grid.rows(), 1..=grid.columns()]).iter().map(|sum| sum.max(0.0)).collect()
}
