use approx::assert_relative_eq;
use ndarray::{Array1, Array2};
use spatial_core::Seed;
use spatial_core::internal::parallel::with_threads;
use spatial_linalg::internal::{Factors, extreme_eigenvalues, spectral_radius, symmetric_eigen};
use spatial_linalg::{Cholesky, Error, SparseCholesky, SparseMatrix, SymbolicCholesky};

use crate::Outcome;

/// A diagonally dominant matrix, with about `links` random entries in each row.
fn random(order: usize, links: f64, is_symmetric: bool) -> Result<SparseMatrix, Error> {
    let (mut stream, mut entries) = (Seed::new(order as u64).stream(0), Vec::new());
    entries.extend((0..order).map(|row| ([row, row], 0.1)));
    for _ in 0..(links * order as f64) as usize {
        let (i, j, value) = (stream.up_to(order - 1), stream.up_to(order - 1), stream.normal());
        entries.extend([([i, j], value), ([i, i], value.abs())]);
        entries
            .extend([([j, i], value), ([j, j], value.abs())].into_iter().filter(|_| is_symmetric));
    }
    SparseMatrix::from_entries(order, entries)
}

/// The five-point stencil, whose eigenvalues are known.
fn grid(columns: usize, rows: usize, diagonal: f64) -> Result<SparseMatrix, Error> {
    let cells = columns * rows;
    let east = (0..cells).filter(|cell| (cell + 1) % columns != 0).map(|cell| [cell, cell + 1]);
    let links = east.chain((columns..cells).map(|cell| [cell - columns, cell]));
    let entries = links.flat_map(|[a, b]| [([a, b], -1.0), ([b, a], -1.0)]);
    SparseMatrix::from_entries(
        cells,
        entries.chain((0..cells).map(|cell| ([cell, cell], diagonal))),
    )
}

fn dense(matrix: &SparseMatrix) -> Array2<f64> {
    Array2::from_shape_fn((matrix.order(), matrix.order()), |(i, j)| matrix.get([i, j]))
}

fn assert_close(ours: &Array2<f64>, theirs: &Array2<f64>) {
    assert!((ours - theirs).iter().all(|gap| gap.abs() < 1e-10), "{ours}\n{theirs}");
}

const SHAPES: [(usize, f64); 6] =
    [(1, 0.0), (7, 0.0), (13, 1.0), (300, 0.6), (200, 2.0), (600, 5.0)];

#[test]
fn cholesky_matches_the_dense_one() -> Outcome {
    for (order, links) in SHAPES {
        let matrix = random(order, links, true)?;
        let (ours, full) = (SparseCholesky::new(&matrix)?, Cholesky::new(dense(&matrix))?);
        assert_relative_eq!(ours.log_determinant(), full.log_determinant(), max_relative = 1e-12);
        let identity = Array2::eye(order);
        let inverse = full.solve_columns(identity.clone())?;
        assert_close(&ours.solve_columns(identity.view())?, &inverse);
        let root = ours.correlate(identity.view())?;
        assert_close(&root.dot(&root.t()), &inverse);
        assert_close(
            &dense(&ours.selected_inverse()),
            &dense(&matrix.map(|[i, j], _| inverse[(i, j)])),
        );
    }
    Ok(())
}

#[test]
fn lu_solves_both_ways_and_has_the_determinant() -> Outcome {
    for (order, links) in SHAPES {
        let matrix = random(order, 2.0 * links, false)?;
        let ours = Factors::new(&SymbolicCholesky::new(&matrix)?, &matrix, false)?;
        let (full, identity) = (dense(&matrix), Array2::eye(order));
        assert_close(&matrix.dot_columns(ours.solve(identity.view(), false)?.view())?, &identity);
        assert_close(&full.t().dot(&ours.solve(identity.view(), true)?), &identity);
        let square = full.t().dot(&full);
        assert_close(&dense(&matrix.transpose().product(&matrix)?), &square);
        assert_relative_eq!(
            2.0 * ours.log_determinant(),
            Cholesky::new(square)?.log_determinant(),
            max_relative = 1e-11
        );
    }
    Ok(())
}

#[test]
fn grids_and_long_chains_match_their_eigenvalues_on_any_threads() -> Outcome {
    for (columns, rows) in [(150, 130), (100_000, 1)] {
        let analysis = SymbolicCholesky::new(&grid(columns, rows, 0.0)?)?;
        assert!(analysis.entries() < 45 * columns * rows, "the order reduces the fill");
        let run = || -> Result<_, Error> {
            let factor = analysis.factor(&grid(columns, rows, 4.0)?)?;
            Ok((factor.log_determinant(), factor.selected_inverse()))
        };
        let (log_determinant, inverse) = with_threads(1, run)??;
        assert_eq!(with_threads(3, run)??, (log_determinant, inverse.clone()));
        let wave = |k: usize, count: usize| {
            2.0 * (std::f64::consts::PI * (k + 1) as f64 / (count + 1) as f64).cos()
        };
        let eigenvalues = Array1::from_shape_fn(columns * rows, |k| {
            4.0 - wave(k % columns, columns) - wave(k / columns, rows)
        });
        assert_relative_eq!(log_determinant, eigenvalues.ln().sum(), max_relative = 1e-11);
        assert_relative_eq!(
            inverse.diagonal().sum(),
            eigenvalues.recip().sum(),
            max_relative = 1e-11
        );
    }
    Ok(())
}

#[test]
fn the_ends_of_the_spectrum_match_the_dense_ones() -> Outcome {
    for (order, links) in SHAPES {
        let matrix =
            random(order, links, true)?.map(|[i, j], value| f64::from(i != j) * value.abs());
        let (all, [least, greatest]) =
            (symmetric_eigen(dense(&matrix).view())?.0, extreme_eigenvalues(&matrix));
        assert_relative_eq!(least, all[order - 1], epsilon = 1e-10);
        assert_relative_eq!(greatest, all[0], epsilon = 1e-10);
        // A similar matrix that is not symmetric.
        let skewed = matrix.map(|[i, j], value| value * (1 + i % 3) as f64 / (1 + j % 3) as f64);
        assert!((-1e-12..1e-6).contains(&(spectral_radius(&skewed) - all[0])), "{order}");
    }
    Ok(())
}

#[test]
fn unusable_matrices_are_refused() -> Outcome {
    let message = |matrix: &SparseMatrix| SparseCholesky::new(matrix).unwrap_err().to_string();
    let adjacency = grid(30, 30, 0.0)?;
    let degrees = -adjacency.dot(Array1::ones(900).view())?;
    let singular = adjacency.map(|[i, j], value| 0.3 * if i == j { degrees[i] } else { value });
    assert!(message(&singular).contains("not positive definite"));
    assert!(message(&grid(30, 30, 3.0)?).contains("not positive definite"));
    assert!(message(&random(9, 2.0, false)?).contains("symmetric"));
    assert!(message(&adjacency.map(|_, _| f64::NAN)).contains("finite"));
    assert!(message(&SparseMatrix::from_entries(2, [([0, 0], 1.0)])?).contains("row 2"));
    assert!(SymbolicCholesky::new(&adjacency)?.factor(&grid(45, 20, 4.0)?).is_err());
    assert!(SparseMatrix::from_entries(2, [([0, 2], 1.0)]).is_err());
    assert_eq!(
        SparseCholesky::new(&SparseMatrix::from_entries(0, [])?)?.selected_inverse().order(),
        0
    );
    Ok(())
}

#[test]
fn a_grid_large_enough_to_be_dissected_has_its_known_determinant() -> Outcome {
    let wave =
        |k: usize, side: usize| 2.0 * (std::f64::consts::PI * k as f64 / (side + 1) as f64).cos();
    let eigenvalues =
        (1..=400).flat_map(|i| (1..=380).map(move |j| 4.0 - wave(i, 400) - wave(j, 380)));
    let factor = SparseCholesky::new(&grid(400, 380, 4.0)?)?;
    assert_relative_eq!(
        factor.log_determinant(),
        eigenvalues.map(f64::ln).sum(),
        max_relative = 1e-11
    );
    Ok(())
}
