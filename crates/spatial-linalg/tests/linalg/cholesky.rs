use approx::assert_relative_eq;
use ndarray::{Array2, array, s};
use spatial_core::{Monitor, Seed};
use spatial_linalg::internal::BatchedCholesky;
use spatial_linalg::{Cholesky, Error};

use crate::Outcome;

/// The correlations of a first-order autoregression, whose determinant and inverse are known.
fn autoregression(order: usize, rho: f64) -> Array2<f64> {
    Array2::from_shape_fn((order, order), |(i, j)| rho.powi(i.abs_diff(j) as i32))
}

fn noise(rows: usize, columns: usize) -> Array2<f64> {
    let mut stream = Seed::new(1).stream(0);
    Array2::from_shape_simple_fn((rows, columns), || stream.normal())
}

fn worst(difference: Array2<f64>) -> f64 {
    difference.iter().map(|entry| entry.abs()).max_by(f64::total_cmp).unwrap_or(0.0)
}

#[test]
fn factors_and_solutions_reproduce_their_inputs() -> Outcome {
    for order in [1, 2, 17, 192, 193, 450] {
        let matrix = autoregression(order, 0.99);
        let factor = Cholesky::new(matrix.clone())?;
        assert!(worst(factor.lower().dot(&factor.lower().t()) - &matrix) < 1e-13);
        let expected = (order - 1) as f64 * (1.0 - 0.99f64.powi(2)).ln();
        assert_relative_eq!(factor.log_determinant(), expected, max_relative = 1e-12);
        for columns in [0, 1, 5] {
            let b = noise(order, columns);
            assert!(worst(matrix.dot(&factor.solve_columns(b.clone())?) - &b) < 1e-11);
            assert!(worst(factor.lower().dot(&factor.whiten_columns(b.clone())?) - &b) < 1e-12);
        }
    }
    Ok(())
}

#[test]
fn any_memory_layout_is_accepted() -> Outcome {
    let strided = autoregression(10, 0.5).slice_move(s![..;2, ..;2]);
    assert_eq!(Cholesky::new(strided)?.lower(), Cholesky::new(autoregression(5, 0.25))?.lower());
    assert_eq!(Cholesky::new(Array2::zeros((0, 0)))?.log_determinant(), 0.0);
    Ok(())
}

#[cfg(not(feature = "lapack-unlinked"))]
#[test]
fn the_factor_has_the_same_bits_on_any_number_of_threads() -> Outcome {
    use spatial_core::internal::parallel::with_threads;
    let factor = || Cholesky::new(autoregression(700, 0.99));
    assert_eq!(with_threads(1, factor)??.lower(), with_threads(3, factor)??.lower());
    Ok(())
}

#[test]
fn the_condition_estimate_has_the_right_size() -> Outcome {
    // The spectrum of a long autoregression spans ((1 + ρ) / (1 - ρ))².
    let estimate = Cholesky::new(autoregression(300, 0.9))?.condition_estimate();
    assert!((200.0..=361.0).contains(&estimate), "{estimate}");
    Ok(())
}

#[test]
fn bad_matrices_are_refused_with_the_place() -> Outcome {
    let mut indefinite = autoregression(300, 0.5);
    indefinite[(250, 250)] = 0.1;
    assert!(matches!(
        Cholesky::new(indefinite),
        Err(Error::NotPositiveDefinite { pivot: 250, .. })
    ));
    for bad in [array![[1.0, 0.5], [0.0, 1.0]], array![[f64::NAN]], array![[1.0, 0.0]]] {
        assert!(matches!(Cholesky::new(bad), Err(Error::InvalidArgument(_))));
    }
    assert!(Cholesky::new(array![[1.0]])?.solve(array![1.0, 2.0].view()).is_err());
    let monitor = Monitor::new();
    monitor.cancel();
    assert!(matches!(Cholesky::monitored(array![[1.0]], &monitor), Err(Error::Cancelled(_))));
    Ok(())
}

#[test]
fn batched_factorisations_match_the_dense_one() -> Outcome {
    for order in 1..12 {
        let rho = |lane: usize| if lane == 7 { 1.5 } else { 0.1 * lane as f64 + 0.2 };
        let b = noise(order, 2);
        let mut batch = BatchedCholesky::new(order, 2);
        for lane in 0..8 {
            let matrix = &autoregression(order, rho(lane));
            let triangle = (0..order).flat_map(|i| (0..=i).map(move |j| matrix[(i, j)]));
            for (block, entry) in
                batch.entries_mut().iter_mut().zip(triangle.chain(b.t().iter().copied()))
            {
                block[lane] = entry;
            }
        }
        let pivots = batch.whiten();
        assert!(order == 1 || pivots[7] < 0.0);
        for lane in 0..7 {
            let expected =
                Cholesky::new(autoregression(order, rho(lane)))?.whiten_columns(b.clone())?;
            let found =
                Array2::from_shape_fn((order, 2), |(row, side)| batch.side(side)[row][lane]);
            assert!(worst(found - expected) < 1e-13);
        }
    }
    Ok(())
}
