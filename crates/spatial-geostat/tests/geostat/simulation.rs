use spatial_core::internal::parallel::with_threads;
use spatial_geostat::ndarray::{Array1, Array2, Axis};
use spatial_geostat::*;

use crate::{Fallible, Outcome, noise};

const DRAWS: usize = 3000;

/// Every mean and covariance must be within 4.5 standard errors.
fn assert_moments(fields: &Fields, mean: &Array1<f64>, covariance: &Array2<f64>) {
    let centred = &fields.values() - mean;
    let (found, root) = (centred.t().dot(&centred) / DRAWS as f64, (DRAWS as f64).sqrt());
    for ((i, j), expected) in covariance.indexed_iter() {
        let spread = (covariance[(i, i)] * covariance[(j, j)] + expected * expected).sqrt();
        assert!(
            (found[(i, j)] - expected).abs() <= 4.5 * spread / root,
            "{fields}\n{i} {j}: {} for {expected}",
            found[(i, j)]
        );
    }
    for (bias, variance) in centred.mean_axis(Axis(0)).into_iter().flatten().zip(covariance.diag())
    {
        assert!(bias.abs() <= 4.5 * variance.sqrt() / root, "{fields}");
    }
}

fn grid() -> Fallible<Grid> {
    Ok(Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, 5, 4)?)
}

#[test]
fn every_method_has_the_models_covariance() -> Outcome {
    let rough = "nugget(0.3) + exponential(2, 0.4, angle=30, ratio=0.4)";
    let cases = [
        (SimulationMethod::Cholesky, rough),
        (SimulationMethod::Circulant, rough),
        (SimulationMethod::Circulant, "gaussian(1, 0.7)"),
        (SimulationMethod::sequential(16), rough),
        (SimulationMethod::karhunen_loeve(20), rough),
        (
            SimulationMethod::Convolution,
            "nugget(0.2) + gaussian(1, 0.4, angle=60, ratio=0.6) + circular(1, 0.9)",
        ),
        (SimulationMethod::Convolution, "spherical(1, 1.5) + matern(1, 0.2, 2.5)"),
    ];
    let points = Vec::from_iter(grid()?.centres().iter());
    for (method, model) in cases {
        let model: Model = model.parse()?;
        let fields = Simulation::new(model.clone())
            .method(method)
            .mean(3.0)
            .count(DRAWS)
            .unconditional(grid()?)?;
        assert_eq!(fields.warnings(), []);
        let covariance = Array2::from_shape_fn((20, 20), |(i, j)| {
            model.covariance_at([0, 1, 2].map(|axis| points[i][axis] - points[j][axis]))
        });
        assert_moments(&fields, &Array1::from_elem(20, 3.0), &covariance);
    }
    Ok(())
}

#[test]
fn conditional_fields_have_the_moments_of_kriging() -> Outcome {
    let (data, points) = (noise(8, 1)?, Targets::from(grid()?));
    let noisy = "error(0.2) + nugget(0.1) + exponential(1, 0.4)";
    let cases = [
        (SimulationMethod::Circulant, noisy, points.clone()),
        (SimulationMethod::sequential(30), "power(sill=1, exponent=1.5)", points.clone()),
        (SimulationMethod::Cholesky, noisy, points.blocks([0.2, 0.25]).discretisation(2)),
    ];
    for (method, model, targets) in cases {
        let predictor = Kriging::new(model.parse()?).fit(&data)?;
        let fields = Simulation::new(model.parse()?)
            .method(method)
            .count(DRAWS)
            .conditional(&data, &targets)?;
        assert_moments(
            &fields,
            &predictor.predict(&targets)?.mean().to_owned(),
            &predictor.covariance(&targets)?,
        );
    }
    Ok(())
}

#[test]
fn a_field_depends_on_neither_the_threads_nor_the_count() -> Outcome {
    let grid = Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, 24, 20)?;
    for method in [
        SimulationMethod::Cholesky,
        SimulationMethod::Circulant,
        SimulationMethod::sequential(8),
        SimulationMethod::Convolution,
    ] {
        let settings = Simulation::new("nugget(0.1) + gaussian(1, 0.1)".parse()?).method(method);
        let (one, three) = (
            with_threads(1, || settings.unconditional(grid))??,
            with_threads(3, || settings.clone().count(3).unconditional(grid))??,
        );
        assert_eq!(one.values().row(0), three.values().row(0));
        assert_ne!(one.values().row(0), three.values().row(1));
    }
    Ok(())
}

#[test]
fn what_is_not_exact_or_possible_is_said() -> Outcome {
    let draw = |model: &str, method, targets: Targets| {
        Simulation::new(model.parse()?).method(method).unconditional(targets)
    };
    assert!(
        draw("exp(1, 0.1)", SimulationMethod::karhunen_loeve(3), grid()?.into())?.warnings()[0]
            .to_string()
            .contains("of the variance")
    );
    assert!(
        draw("gaussian(1, 50)", SimulationMethod::Cholesky, grid()?.into())?.warnings()[0]
            .to_string()
            .contains("was added")
    );
    assert!(draw("exp(1, 0.1)", SimulationMethod::Convolution, grid()?.into()).is_err());
    assert!(draw("exp(1, 0.1)", SimulationMethod::Circulant, noise(9, 1)?.sites().into()).is_err());
    Ok(())
}
