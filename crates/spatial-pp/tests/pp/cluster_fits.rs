//! Cluster and Cox fits against spatstat and known parameters.

use spatial_geostat::{Component, Family};
use spatial_pp::*;

use crate::{
    Outcome, assert_refused, assert_unbiased, estimate_of, stream, terms, uniform, unmarked,
};

fn exponential_field() -> ClusterFitter {
    ClusterFitter::log_gaussian(Component::new(Family::Exponential, 1.0, 1.0))
}

#[test]
fn fits_agree_with_kppm_at_its_defaults() -> Outcome {
    let pattern = unmarked("longleaf")?;
    for case in spatial_datasets::cases("cluster_fits", 10) {
        let settings = match case.text("model") {
            "Thomas" => ClusterFitter::thomas(),
            "MatClust" => ClusterFitter::neyman_scott(Dispersal::disc()),
            "Cauchy" => ClusterFitter::neyman_scott(Dispersal::cauchy()),
            _ => exponential_field(),
        };
        let (method, tolerance) = match (case.text("method"), case.text("statistic")) {
            // The peer's search stops sooner.
            ("mincon", "K") => (ClusterMethod::ContrastK, 1e-4),
            // The peer bins the pair correlation.
            ("mincon", _) => (ClusterMethod::ContrastPairCorrelation, 1e-2),
            // The peer integrates over pixels, which takes it up to 1.5% from the exact maxima of the next test.
            ("clik2", _) => (ClusterMethod::CompositeLikelihood, 2e-2),
            _ => (ClusterMethod::PalmLikelihood, 2e-2),
        };
        let fit = settings
            .method(method)
            .trend(terms(case.text("trend"))?)
            .quadrature(64)
            .fit(&pattern)?;
        case.assert_matches(
            "parameters",
            fit.parameters()[..2].iter().map(Coefficient::estimate),
            tolerance,
        );
        case.assert_matches(
            "coefficients",
            fit.coefficients().iter().map(Coefficient::estimate),
            1e-6,
        );
        // The double integrals are on different grids.
        case.assert_matches(
            "std_errors",
            fit.coefficients().iter().filter_map(Coefficient::std_error),
            0.01,
        );
        assert_eq!(fit.warnings(), []);
    }
    Ok(())
}

#[test]
fn pair_likelihoods_have_the_maxima_of_their_definitions() -> Outcome {
    for case in spatial_datasets::cases("pair_likelihoods", 2) {
        let method = if case.text("method") == "palm" {
            ClusterMethod::PalmLikelihood
        } else {
            ClusterMethod::CompositeLikelihood
        };
        let fit =
            ClusterFitter::thomas().method(method).quadrature(16).fit(&unmarked("longleaf")?)?;
        // Ours samples each circle's share of the window.
        case.assert_matches(
            "parameters",
            ["kappa", "sigma"].map(|name| estimate_of(&fit, name)),
            2e-3,
        );
    }
    Ok(())
}

#[test]
fn a_simulated_curve_gives_the_fit_that_the_formula_gives() -> Outcome {
    let (pattern, normal) =
        (unmarked("longleaf")?, Dispersal::custom(|stream| [stream.normal(), stream.normal()]));
    for method in [ClusterMethod::ContrastK, ClusterMethod::CompositeLikelihood] {
        let (exact, simulated) = (
            ClusterFitter::thomas().method(method).fit(&pattern)?,
            ClusterFitter::neyman_scott(normal.clone()).method(method).fit(&pattern)?,
        );
        // The curve is good to about 0.1%, and its slope to about 1%.
        approx::assert_relative_eq!(
            estimate_of(&exact, "sigma"),
            estimate_of(&simulated, "scale"),
            max_relative = 0.02
        );
        assert_refused(simulated.model().to_json(), "your own dispersal");
    }
    Ok(())
}

#[test]
fn the_mean_intensity_has_the_variance_of_a_clustered_count() -> Outcome {
    // With clusters far smaller than the window, the count's variance is its mean times 1 + μ.
    let pattern =
        NeymanScott::thomas(200.0, 0.0005, 6.0).simulate(&Window::unit_square(), &mut stream(0))?;
    let fit = ClusterFitter::thomas().max_distance(0.01).fit(&pattern)?;
    approx::assert_relative_eq!(
        fit.covariance()[(0, 0)],
        (1.0 + estimate_of(&fit, "mu")) / pattern.len() as f64,
        max_relative = 0.01
    );
    Ok(())
}

#[test]
fn shot_noise_parameters_are_recovered() -> Outcome {
    let process = NeymanScott::shot_noise(400.0, Dispersal::gaussian(), 0.006, 3.0, 2.0);
    let settings =
        ClusterFitter::shot_noise(Dispersal::gaussian(), 2.0).max_distance(0.03).quadrature(16);
    let fits: Vec<_> = (0..12)
        .map(|run| settings.fit(&process.simulate(&Window::unit_square(), &mut stream(run))?))
        .collect::<Result<_, _>>()?;
    [("kappa", 400.0), ("sigma", 0.006), ("mu", 3.0)].into_iter().try_for_each(|(name, truth)| {
        assert_unbiased(12, truth, |run| Ok(estimate_of(&fits[run as usize], name)))
    })
}

#[test]
fn a_random_pattern_is_told_that_poisson_may_suffice() -> Outcome {
    for run in 0..12 {
        let settings = [
            ClusterFitter::thomas(),
            exponential_field(),
            ClusterFitter::thomas().method(ClusterMethod::PalmLikelihood),
        ][run % 3]
            .clone();
        let fit = settings.quadrature(16).fit(&uniform(
            100 + 50 * run,
            &Window::unit_square(),
            run as u64,
        )?)?;
        assert!(
            fit.warnings()
                .iter()
                .any(|warning| warning.to_string().contains("a Poisson model may suffice")),
            "{run}\n{fit}"
        );
        assert!(fit.parameters().iter().all(|parameter| parameter.estimate().is_finite()));
        fit.model().simulate(&Window::unit_square(), &mut stream(0))?;
    }
    Ok(())
}

#[test]
fn a_weighted_contrast_has_the_minimum_of_its_definition() -> Outcome {
    let pattern = unmarked("longleaf")?;
    let k = KFunction::default().estimate(&pattern)?;
    let loss = |[kappa, sigma]: [f64; 2]| -> f64 {
        let model =
            |r: f64| std::f64::consts::PI * r * r - (-(r / sigma).powi(2) / 4.0).exp_m1() / kappa;
        let pairs = k.radii().into_iter().zip(k.values()).skip(1);
        pairs.map(|(&r, observed)| (model(r) - observed).powi(2) / (r * r)).sum()
    };
    let fit = ClusterFitter::thomas().powers(1.0, 2.0).weight_power(-2.0).fit(&pattern)?;
    let [kappa, sigma] = ["kappa", "sigma"].map(|name| estimate_of(&fit, name));
    for [a, b] in [[1.002, 1.0], [0.998, 1.0], [1.0, 1.002], [1.0, 0.998]] {
        assert!(loss([kappa, sigma]) < loss([a * kappa, b * sigma]));
    }
    assert_refused(ClusterFitter::thomas().weight_power(f64::NAN).fit(&pattern), "weight power");
    Ok(())
}
