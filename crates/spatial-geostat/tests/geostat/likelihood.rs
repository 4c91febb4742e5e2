use approx::assert_relative_eq;
use spatial_core::internal::parallel::with_threads;
use spatial_geostat::*;

use crate::{Fallible, Outcome, field, log_zinc, noise, sample};

fn log_likelihood_of(
    settings: impl Fn(Template) -> Likelihood,
    model: &Model,
    data: &Observations,
) -> Fallible<f64> {
    Ok(settings(model.into()).fit(data)?.log_likelihood().ok_or("no likelihood")?)
}

#[test]
fn optima_are_at_least_as_good_as_nlmes() -> Outcome {
    let data = sample("meuse", "log(zinc) ~ sqrt(dist)", &["x", "y"])?;
    for case in spatial_datasets::cases("likelihood", 6) {
        let settings =
            |template| Likelihood::new(template).restricted(case.text("method") == "REML");
        let (fit, sills) =
            (settings(case.text("template").parse()?).fit(&data)?, case.numbers("sills"));
        assert!(
            fit.converged()
                && fit.log_likelihood().unwrap() >= case.number("log_likelihood") - 1e-7,
            "{fit}"
        );
        assert!(fit.aic().unwrap() <= case.number("aic") + 1e-6);
        let theirs = Model::new([
            Component::nugget(sills[0]),
            Component::new(
                fit.model().components()[1].family().clone(),
                sills[1],
                case.number("range"),
            ),
        ])?;
        let theirs = settings((&theirs).into()).fit(&data)?;
        case.assert_matches("log_likelihood", theirs.log_likelihood(), 1e-10);
        case.assert_matches(
            "coefficients",
            theirs.coefficients().iter().map(Coefficient::estimate),
            1e-9,
        );
        // Under maximum likelihood nlme inflates them by the lost degrees of freedom.
        let scale = if case.text("method") == "ML" { (155.0f64 / 153.0).sqrt() } else { 1.0 };
        case.assert_matches(
            "errors",
            theirs
                .coefficients()
                .iter()
                .map(|coefficient| scale * coefficient.std_error().unwrap()),
            1e-9,
        );
    }
    Ok(())
}

/// Checks that each fit is a local maximum. A wrong derivative would stop the search away from it.
#[test]
fn no_nearby_value_of_any_parameter_is_more_likely() -> Outcome {
    let data = field("nugget(0.1) + matern(1, 0.08, 1.2, angle=60, ratio=0.5)", 100, 3)?;
    let forms = [
        "nugget({}) + matern({}, {}, {}, angle={}, ratio={})",
        "error({}) + stable({}, {}, {})",
        "nugget({}) + power(sill={}, exponent={})",
        "cauchy({}, {}, {}) * exp(range={})",
        "nugget({}) + wendland({}, {})",
    ];
    for (form, approximation) in forms.into_iter().flat_map(|form| {
        [Approximation::Exact, Approximation::subsets(30), Approximation::pairwise(0.3)]
            .map(|approximation| (form, approximation))
    }) {
        let settings = |template| {
            Likelihood::new(template).restricted(true).approximation(approximation.clone())
        };
        let fit = settings(form.replace("{}", "?").parse()?).fit(&data);
        if form.contains("power") && approximation == Approximation::subsets(30) {
            assert!(fit.is_err());
            continue;
        }
        let fit = fit?;
        assert!(fit.converged(), "{fit}");
        let is_bound = |parameter: &Coefficient| {
            fit.warnings().iter().any(|warning| {
                warning.to_string().contains(parameter.name())
                    || parameter.name().ends_with("range")
            })
        };
        for (moved, factor) in (0..fit.parameters().len())
            .filter(|&index| !is_bound(&fit.parameters()[index]))
            .flat_map(|index| [(index, 0.995), (index, 1.005)])
        {
            let fill = |text: String, (index, parameter): (usize, &Coefficient)| {
                text.replacen(
                    "{}",
                    &(parameter.estimate() * if index == moved { factor } else { 1.0 }).to_string(),
                    1,
                )
            };
            let nearby = fit.parameters().iter().enumerate().fold(form.to_owned(), fill);
            assert!(
                log_likelihood_of(settings, &nearby.parse()?, &data)?
                    <= fit.log_likelihood().unwrap() + 1e-5,
                "{nearby}\n{fit}"
            );
        }
    }
    Ok(())
}

#[test]
fn white_noise_has_its_closed_forms() -> Outcome {
    let data = noise(50, 1)?;
    let variance = data.residuals().mapv(|residual| residual * residual).mean().unwrap();
    for approximation in [Approximation::Exact, Approximation::subsets(7)] {
        let fit = Likelihood::new("nugget".parse()?).approximation(approximation).fit(&data)?;
        assert_relative_eq!(
            fit.log_likelihood().unwrap(),
            -25.0 * ((std::f64::consts::TAU * variance).ln() + 1.0),
            epsilon = 1e-7
        );
    }
    let fit = Likelihood::new("nugget".parse()?).fit(&data)?;
    assert_relative_eq!(
        fit.parameters()[0].std_error().unwrap(),
        variance * (2.0f64 / 50.0).sqrt(),
        max_relative = 1e-3
    );
    let pairwise = Likelihood::new("nugget".parse()?)
        .approximation(Approximation::pairwise(2.0))
        .fit(&data)?;
    assert_relative_eq!(pairwise.model().total_sill(), variance * 50.0 / 49.0, max_relative = 1e-4);
    Ok(())
}

#[test]
fn a_profile_interval_ends_where_the_likelihood_has_dropped() -> Outcome {
    let (data, settings) = (
        sample("meuse", "log(zinc) ~ sqrt(dist)", &["x", "y"])?,
        Likelihood::new(Template::default()),
    );
    let fit = settings.fit(&data)?;
    for end in settings.profile(&data, &fit, "range")?.interval() {
        let held =
            Likelihood::new(format!("nugget + exponential(range={})", end.unwrap()).parse()?)
                .fit(&data)?;
        assert_relative_eq!(
            fit.log_likelihood().unwrap() - held.log_likelihood().unwrap(),
            1.92,
            epsilon = 0.03
        );
    }
    assert!(
        settings
            .profile(&data, &fit, "slope")
            .unwrap_err()
            .to_string()
            .contains("exponential.range")
    );
    Ok(())
}

#[test]
fn box_cox_finds_the_logarithm() -> Outcome {
    let logs = field("nugget(0.2) + exponential(1, 0.1)", 100, 5)?;
    let data = Observations::new(logs.sites().clone(), logs.values().mapv(f64::exp))?;
    let settings = Likelihood::new(Template::default()).estimate_box_cox(true);
    let fit = settings.fit(&data)?;
    let [low, high] = settings.profile(&data, &fit, "lambda")?.interval().map(Option::unwrap);
    assert!(low < 0.0 && 0.0 < high && high - low < 0.5, "{low} {high}");
    let [plain, logged] = [logs.clone(), data.transformed(BoxCox::LOG)?].map(|data| {
        Likelihood::new(Template::default()).fit(&data).unwrap().log_likelihood().unwrap()
    });
    assert_relative_eq!(logged, plain - logs.values().sum(), epsilon = 1e-6);
    assert!(fit.log_likelihood().unwrap() >= logged);
    Ok(())
}

#[test]
fn units_and_threads_do_not_matter() -> Outcome {
    let metres = log_zinc()?;
    let kilometres = Observations::new(
        Sites::from_points(metres.sites().iter().map(|[x, y, _]| [x / 1000.0, y / 1000.0]))?,
        metres.values().mapv(|value| 1e6 * value),
    )?;
    let settings = Likelihood::new(Template::default());
    let [large, small] = [settings.fit(&metres)?, settings.fit(&kilometres)?];
    for ((large, small), ratio) in
        large.parameters().iter().zip(small.parameters()).zip([1e-12, 1e-12, 1e3])
    {
        assert_relative_eq!(large.estimate(), ratio * small.estimate(), max_relative = 1e-6);
    }
    let data = field("nugget(0.2) + exponential(1, 0.1)", 450, 1)?;
    assert_eq!(
        with_threads(1, || settings.fit(&data))??,
        with_threads(3, || settings.fit(&data))??
    );
    Ok(())
}
