use approx::assert_abs_diff_eq;
use spatial_linalg::Minimiser;

use crate::Outcome;

fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)).sum()
}

#[test]
fn finds_the_end_of_a_curved_valley() -> Outcome {
    for start in [vec![-1.2, 1.0], vec![0.0; 6]] {
        let minimum = Minimiser::new(start).minimise(rosenbrock)?;
        assert!(minimum.converged(), "{minimum}");
        minimum.point().for_each(|x| assert_abs_diff_eq!(*x, 1.0, epsilon = 1e-6));
    }
    Ok(())
}

#[test]
fn stops_on_a_bound_and_never_looks_beyond_it() -> Outcome {
    let minimum = Minimiser::new([9.0, 1.0]).upper([0.5, f64::INFINITY]).minimise(|x| {
        assert!(x[0] <= 0.5);
        rosenbrock(x)
    })?;
    assert!(minimum.converged());
    assert_eq!(minimum.at_bounds(), [0]);
    assert_abs_diff_eq!(minimum.point()[1], 0.25, epsilon = 1e-8);
    Ok(())
}

#[test]
fn backs_away_from_where_the_function_is_undefined() -> Outcome {
    let minimum = Minimiser::new([0.9]).minimise_with_gradient(|x, gradient| {
        gradient[0] = 100.0 - 1.0 / x[0];
        100.0 * x[0] - x[0].ln()
    })?;
    assert!(minimum.converged());
    assert_abs_diff_eq!(minimum.point()[0], 0.01, epsilon = 1e-9);
    Ok(())
}

#[test]
fn says_when_it_has_not_converged_and_refuses_bad_settings() -> Outcome {
    assert!(!Minimiser::new([-1.2, 1.0]).max_iterations(3).minimise(rosenbrock)?.converged());
    assert!(Minimiser::new([0.0]).lower([1.0]).upper([0.0]).minimise(rosenbrock).is_err());
    assert!(Minimiser::new([0.0]).lower([f64::NAN]).minimise(rosenbrock).is_err());
    assert!(Minimiser::new([0.0]).minimise(|_| f64::NAN).is_err());
    Ok(())
}
