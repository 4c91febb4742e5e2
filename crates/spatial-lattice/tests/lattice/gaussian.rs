//! Gaussian Markov random fields against dense algebra and closed forms.

use approx::assert_relative_eq;
use ndarray::{Array1, Array2, Axis, array, s};
use spatial_lattice::*;

use crate::dense::{Normal, assert_close, invert, matrix};
use crate::{Fallible, assert_error, columbus};

#[track_caller]
fn assert_law(field: &GaussianField, exact: &Normal) -> Fallible {
    assert_close(&(&field.mean() + 1.0), &(&exact.mean + 1.0), 1e-11);
    assert_close(&field.variances()?, exact.covariance.diag(), 1e-11);
    assert_close(&field.covariances(1)?, exact.covariance.row(1), 1e-11);
    exact.assert_drew(&field.simulate(5000, 1, &Monitor::new())?);
    Ok(())
}

/// The density on the flat where the orthonormal rows of `fixed` cannot vary.
fn flat_density(law: &Normal, fixed: &Array2<f64>, values: &Array1<f64>) -> f64 {
    let filled = Normal { covariance: &law.covariance + fixed.t().dot(fixed), ..law.clone() };
    filled.log_density(values) + fixed.nrows() as f64 * std::f64::consts::TAU.ln() / 2.0
}

#[test]
fn conditions_and_constraints_match_the_dense_law() -> Fallible {
    let (weights, mean) = (columbus("queen", Style::Row)?, Array1::linspace(0.0, 3.0, 49));
    let field = GaussianField::car(&weights, 0.9)?.scaled(2.0)?.with_mean(mean.clone())?;
    let exact = Normal::of(RegressionModel::Car, &weights, &mean, [0.0, 0.9, 2.0]);
    assert_law(&field, &exact)?;
    assert_relative_eq!(
        field.log_density(mean.sin())?,
        exact.log_density(&mean.sin()),
        max_relative = 1e-12
    );

    let mut rows = Array2::eye(49).select(Axis(0), &[0, 20, 0]);
    rows.row_mut(2).assign(&Array1::from_shape_fn(49, |area| f64::from(area % 3 == 1) / 4.0));
    let given =
        field.conditional([(0, 4.0), (20, -1.0)])?.constrained(rows.slice(s![2.., ..]), [0.5])?;
    let exact = exact.given(&rows, &array![4.0, -1.0, 0.5]);
    assert_law(&given, &exact)?;
    let draw = given.simulate(1, 2, &Monitor::new())?.remove_axis(Axis(0));
    assert_relative_eq!(
        given.log_density(draw.clone())?,
        flat_density(&exact, &rows, &draw),
        max_relative = 1e-11
    );
    assert_eq!((given.dimension(), given.log_density(mean)?), (46, f64::NEG_INFINITY));
    assert_error(given.constrained(rows.slice(s![..1, ..]), [4.0]), "already settled");
    Ok(())
}

#[test]
fn an_intrinsic_field_has_the_generalised_inverse() -> Fallible {
    let weights = columbus("queen", Style::Binary)?;
    let (w, level) = (matrix(49, weights.iter()), Array2::from_elem((1, 49), 1.0 / 7.0));
    let (laplacian, flat) = (Array2::from_diag(&w.sum_axis(Axis(1))) - w, level.t().dot(&level));
    let exact =
        Normal { mean: Array1::zeros(49), covariance: invert(&(&laplacian + &flat)).0 - flat };
    let intrinsic = IntrinsicField::new(&columbus("queen", Style::Row)?)?;
    assert_law(intrinsic.unscaled(), &exact)?;
    let values = Array1::linspace(-1.0, 1.0, 49);
    assert_relative_eq!(
        intrinsic.unscaled().log_density(values.clone())?,
        flat_density(&exact, &level, &values),
        max_relative = 1e-11
    );
    assert!(intrinsic.scaled()?.variances()?.ln().sum().abs() < 1e-11);
    // One known value sets the level.
    let tied = intrinsic.unscaled().clone().conditional([(0, 5.0)])?;
    assert_close(tied.mean(), &[5.0; 49], 1e-12);
    assert_close(
        tied.variances()?.slice(s![1..]),
        invert(&laplacian.slice(s![1.., 1..]).to_owned()).0.diag(),
        1e-11,
    );
    Ok(())
}

#[test]
fn a_pair_a_triangle_and_an_island_are_scaled_apart() -> Fallible {
    let graph = Graph::from_links(6, [[0, 1], [2, 3], [3, 4], [4, 2]])?.symmetric_union();
    let intrinsic = IntrinsicField::new(&Weights::new(graph, Style::Binary))?;
    assert_eq!((intrinsic.components(), intrinsic.rank()), (3, 3));
    assert_close(intrinsic.scaling_factors(), &[1.0 / 4.0, 2.0 / 9.0, 1.0], 1e-14);
    let field = intrinsic.scaled()?;
    assert_close(&field.variances()?, &[1.0; 6], 1e-14);
    assert_close(&field.covariances(5)?, &[0.0, 0.0, 0.0, 0.0, 0.0, 1.0], 1e-14);
    for draw in field.simulate(5, 0, &Monitor::new())?.rows() {
        assert!(
            draw.slice(s![..2]).sum().abs() < 1e-14 && draw.slice(s![2..5]).sum().abs() < 1e-14
        );
    }
    Ok(())
}

#[test]
fn a_ten_by_ten_autoregression_exists_below_0_5211() -> Fallible {
    let grid = GridAutoregression::new(10, 10, Boundary::Free)?;
    assert_eq!(grid.limits().map(|limit| (limit * 1e4).round()), [5211.0; 2]);
    // The closed form, Lanczos's eigenvalues and the factorisation must all find the same edge.
    let weights = Weights::new(GridNeighbours::rook().graph(10, 10)?, Style::Binary);
    assert_relative_eq!(2.0 * weights.valid_range()?[1], grid.limits()[0], max_relative = 1e-10);
    assert!(grid.field(0.3, -0.2210).is_ok() && GaussianField::car(&weights, 0.5210 / 2.0).is_ok());
    assert_error(grid.field(0.3, -0.2212), "0.521109");
    assert_error(GaussianField::car(&weights, 0.5212 / 2.0), "0.260554");
    Ok(())
}

#[test]
fn the_eigenvalues_of_a_grid_give_the_determinant() -> Fallible {
    for boundary in [Boundary::Free, Boundary::Periodic] {
        let grid = GridAutoregression::new(5, 4, boundary)?;
        let precision = matrix(20, grid.field(0.3, -0.15)?.precision().iter());
        let (covariance, log_determinant) = invert(&precision);
        assert_eq!([precision[(0, 1)], precision[(0, 5)]], [-0.3, 0.15]);
        assert_relative_eq!(
            grid.log_determinant(0.3, -0.15)?,
            log_determinant,
            max_relative = 1e-12
        );
        assert_relative_eq!(
            grid.eigenvalues(0.3, -0.15).recip().sum(),
            covariance.diag().sum(),
            max_relative = 1e-12
        );
    }
    Ok(())
}

#[test]
fn matrices_that_define_no_field_are_refused() -> Fallible {
    let pair = |a: f64, b: f64| SparseMatrix::from_entries(2, [([0, 1], a), ([1, 0], b)]);
    assert!(GaussianField::from_conditionals(&pair(0.2, 0.4)?, [1.0, 2.0]).is_ok());
    assert_error(GaussianField::from_conditionals(&pair(0.2, 0.4)?, [1.0, 1.0]), "symmetric");
    assert_error(
        GaussianField::from_conditionals(&pair(1.5, 1.5)?, [1.0, 1.0]),
        "positive definite",
    );
    assert_error(IntrinsicField::new(&columbus("nearest", Style::Row)?), "symmetrise");
    Ok(())
}
