//! Poisson and Gibbs fits against spatstat, published figures and closed forms.

use spatial_datasets::{Case, cases, raster};
use spatial_pp::*;

use crate::{
    Outcome, assert_refused, assert_unbiased, estimate_of, in_unit_square, loosened, sample,
    stream, terms, uniform, unmarked,
};

/// The trend's coefficients and the logarithms of the strengths, as spatstat lists them.
fn coefficients(fit: &PatternFit, interaction: &Interaction) -> Vec<f64> {
    let logs = interaction.names().into_iter().map(|name| estimate_of(fit, &name).ln());
    fit.coefficients().iter().map(Coefficient::estimate).chain(logs).collect()
}

/// Requires estimates within so many of the peer's standard errors, and standard errors within a share of the peer's.
#[track_caller]
fn assert_close(
    case: &Case,
    fit: &PatternFit,
    interaction: &Interaction,
    [errors, share]: [f64; 2],
) {
    let (ours, theirs, scales) =
        (coefficients(fit, interaction), case.numbers("coefficients"), case.numbers("std_errors"));
    assert_eq!(ours.len(), theirs.len());
    for k in 0..ours.len() {
        let is_close = (ours[k] - theirs[k]).abs() < errors * scales[k]
            && (fit.covariance()[(k, k)].sqrt() / scales[k] - 1.0).abs() < share;
        assert!(is_close, "{case:?}\n{ours:?}\n{}", fit.covariance().diag().sqrt());
    }
}

#[test]
fn on_the_same_quadrature_fits_and_residuals_match_spatstat() -> Outcome {
    for case in cases("gibbs_fits", 8) {
        let interaction = match case.text("model") {
            "strauss" => Interaction::strauss(0.05),
            "hard_core" => Interaction::hard_core(0.007),
            "piecewise" => Interaction::piecewise([0.03, 0.06]),
            "strauss_hard_core" => Interaction::strauss_hard_core(0.05, 0.007),
            "geyer" => Interaction::geyer(4.0, 2.5),
            "area" => Interaction::area(3.0),
            _ => Interaction::none(),
        };
        let (pattern, cells) = (unmarked(case.text("pattern"))?, case.number("cells") as usize);
        let fit = GibbsFitter::new(interaction.clone())
            .trend(terms(case.text("trend"))?)
            .quadrature(cells)
            .fit(&pattern)?;
        let tolerances = match case.text("model") {
            // The peer counts pixels for areas.
            "area" => [0.05, 0.05],
            // The peer's errors leave out the hard core, which here blocks 3% of the window.
            "hard_core" | "strauss_hard_core" => [1e-6, 0.05],
            _ => [1e-6, 1e-6],
        };
        assert_close(&case, &fit, &interaction, tolerances);
        if case.text("model") == "area" {
            continue;
        }
        case.assert_matches(
            "log_pseudolikelihood",
            fit.log_pseudolikelihood().or(fit.log_likelihood()),
            1e-9,
        );
        let total = |kind| {
            Ok(Diagnosis::new(kind)
                .quadrature(cells)
                .simulations(0)
                .run(fit.model(), &pattern)?
                .total())
        };
        let totals: Result<Vec<f64>, Error> =
            [Residual::Raw, Residual::Inverse, Residual::Pearson].into_iter().map(total).collect();
        for (ours, theirs) in totals?.into_iter().zip(case.numbers("residuals")) {
            // The peer's iterations stop with a raw total of up to 1e-5.
            assert!(
                (ours - theirs).abs() < 1e-4 * theirs.abs().max(1.0),
                "{ours} against {case:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn covariates_polygons_types_and_logistic_fits_agree_with_spatstat() -> Outcome {
    for case in cases("fine_fits", 4) {
        let multitype = || {
            Interaction::multitype_strauss([
                (["off", "off"], 0.08),
                (["off", "on"], 0.03),
                (["on", "on"], 0.08),
            ])
        };
        let (pattern, trend, interaction, method) = match case.text("model") {
            "covariates" => {
                let shifted = spatial_datasets::sites("bei")
                    .iter()
                    .map(|[x, y, _]| [x + 0.013, y + 0.017])
                    .collect::<Vec<_>>();
                let trend = terms("elevation + slope")?
                    .covariate("elevation", raster("bei-elevation.asc"))
                    .covariate("slope", raster("bei-slope.asc"));
                (
                    PointPattern::clipped(
                        Sites::from_points(shifted)?,
                        spatial_datasets::window("bei"),
                    )?,
                    trend,
                    Interaction::none(),
                    GibbsMethod::default(),
                )
            }
            "polygon" => {
                (sample("holed")?, terms("x + y")?, Interaction::none(), GibbsMethod::default())
            }
            "multitype" => {
                (loosened("amacrine")?, terms("type")?, multitype(), GibbsMethod::default())
            }
            _ => (
                unmarked("amacrine")?,
                terms("x")?,
                Interaction::strauss(0.05),
                GibbsMethod::Logistic,
            ),
        };
        let fit =
            GibbsFitter::new(interaction.clone()).trend(trend).method(method).fit(&pattern)?;
        // The quadratures differ, and so do the estimates at which the errors are taken.
        assert_close(&case, &fit, &interaction, [0.1, 0.03]);
    }
    Ok(())
}

#[test]
fn the_lansing_maples_have_their_published_trend() -> Outcome {
    let layer = spatial_datasets::layer("lansing.csv");
    let trees = sample("lansing")?
        .with_types(layer.table().text(&layer.table().names()[2])?.iter().flatten())?;
    let fit = GibbsFitter::poisson()
        .trend(terms("x + y + I(x^2) + I(y^2) + x:y")?)
        .fit(&trees.of_type("maple")?)?;
    let published = [
        [5.5228, 0.2542],
        [5.6401, 0.7990],
        [-0.7664, 0.6991],
        [-5.0115, 0.7012],
        [-1.1983, 0.6428],
        [0.6376, 0.6989],
    ];
    for (ours, [estimate, error]) in fit.coefficients().iter().zip(published) {
        // The published quadrature is coarser, which moves them by up to 0.005.
        assert!(
            (ours.estimate() - estimate).abs() < 0.006
                && (ours.std_error().ok_or("none")? - error).abs() < 0.001,
            "{fit}"
        );
    }
    Ok(())
}

#[test]
fn a_factor_gives_each_class_its_own_count_over_its_area() -> Outcome {
    let pattern = uniform(300, &Window::unit_square(), 0)?;
    let soil = Raster::new(Grid::new(pattern.window().bounds(), 4, 1)?, [7.0, 2.5, 2.5, 2.5])?;
    let fit = GibbsFitter::poisson()
        .trend(terms("factor(soil)")?.covariate("soil", soil))
        .fit(&pattern)?;
    let west = pattern.sites().x().iter().filter(|&&x| x < 0.25).count() as f64;
    let contrast = &fit.coefficients()[1];
    assert_eq!(contrast.name(), "factor(soil)7");
    approx::assert_relative_eq!(
        contrast.estimate(),
        (3.0 * west / (300.0 - west)).ln(),
        max_relative = 1e-9
    );
    approx::assert_relative_eq!(
        contrast.std_error().ok_or("none")?,
        (1.0 / west + 1.0 / (300.0 - west)).sqrt(),
        max_relative = 1e-9
    );
    let barren = GibbsFitter::poisson()
        .trend(terms("y + I(x > 0.9)")?)
        .fit(&pattern.filter(|index| pattern.sites().x()[index] < 0.9));
    assert_refused(barren, "`I(x > 0.9)` has no finite estimate");
    assert_refused(
        GibbsFitter::poisson().trend(terms("x + I(2 * x)")?).fit(&pattern),
        "`I(2 * x)` is constant, or follows",
    );
    Ok(())
}

#[test]
fn a_quadratic_trend_survives_map_coordinates() -> Outcome {
    let pattern = unmarked("longleaf")?;
    let far = Sites::from_points(pattern.sites().iter().map(|[x, y, _]| [x + 5e5, y + 5e6]))?;
    let far =
        PointPattern::from_sites(far, Window::rectangle([5e5, 5e5 + 200.0], [5e6, 5e6 + 200.0])?)?;
    let settings = GibbsFitter::new(Interaction::geyer(4.0, 2.0))
        .trend(terms("x + y + I(y^2)")?)
        .quadrature(64);
    let (near, far) = (settings.fit(&pattern)?, settings.fit(&far)?);
    // The square keeps about six digits of its curvature.
    approx::assert_relative_eq!(
        near.coefficients()[3].estimate(),
        far.coefficients()[3].estimate(),
        max_relative = 1e-4
    );
    approx::assert_relative_eq!(
        near.covariance()[(4, 4)],
        far.covariance()[(4, 4)],
        max_relative = 1e-4
    );
    Ok(())
}

#[test]
fn every_method_recovers_a_strauss_process_with_honest_errors() -> Outcome {
    let (window, process) =
        (Window::rectangle([0.0, 2.0], [0.0, 2.0])?, GibbsProcess::strauss(150.0, 0.4, 0.06));
    let patterns: Vec<_> =
        (0..30).map(|run| process.simulate(&window, &mut stream(run))).collect::<Result<_, _>>()?;
    for (method, runs) in [
        (GibbsMethod::Pseudolikelihood, 30),
        (GibbsMethod::Logistic, 30),
        (GibbsMethod::TakacsFiksel, 30),
        (GibbsMethod::MonteCarlo, 8),
    ] {
        let settings =
            GibbsFitter::new(Interaction::strauss(0.06)).method(method).quadrature(200).draws(200);
        let fits: Vec<_> = patterns[..runs]
            .iter()
            .map(|pattern| settings.fit(pattern))
            .collect::<Result<_, _>>()?;
        for (k, (name, truth)) in [("beta", 150.0), ("gamma", 0.4)].into_iter().enumerate() {
            let score = |run: u64| {
                (estimate_of(&fits[run as usize], name) / truth).ln()
                    / fits[run as usize].covariance()[(k, k)].sqrt()
            };
            assert_unbiased(runs as u64, 0.0, |run| Ok(score(run)))?;
            let square = (0..runs as u64).map(|run| score(run).powi(2)).sum::<f64>() / runs as f64;
            assert!(
                (square.cbrt() - 1.0).abs() < 3.5 * (2.0 / (9.0 * runs as f64)).sqrt(),
                "{method:?} {name}: {square}"
            );
        }
    }
    Ok(())
}

#[test]
fn the_monte_carlo_maximum_is_the_poisson_one_under_a_negligible_hard_core() -> Outcome {
    let pattern = uniform(40, &Window::unit_square(), 0)?;
    let settings = GibbsFitter::new(Interaction::hard_core(1e-7))
        .trend(terms("I(x > 0.5)")?)
        .edges(Edges::Closed)
        .quadrature(16);
    let (exact, simulated) =
        (settings.fit(&pattern)?, settings.clone().method(GibbsMethod::MonteCarlo).fit(&pattern)?);
    for (exact, simulated) in exact.coefficients().iter().zip(simulated.coefficients()) {
        let [error, noisy] =
            [exact, simulated].map(|estimate| estimate.std_error().unwrap_or(f64::NAN));
        assert!(
            (exact.estimate() - simulated.estimate()).abs() < 0.08 * error
                && (noisy / error - 1.0).abs() < 0.06,
            "{exact:?} {simulated:?}"
        );
    }
    Ok(())
}

#[test]
fn the_profile_finds_the_radius() -> Outcome {
    let pattern = GibbsProcess::strauss(400.0, 0.2, 0.05)
        .simulate(&Window::rectangle([0.0, 2.0], [0.0, 1.0])?, &mut stream(0))?;
    let settings = GibbsFitter::poisson().quadrature(128);
    let fit = settings.profile(&pattern, [0.07, 0.03, 0.04, 0.05, 0.06], Interaction::strauss)?;
    assert!(
        estimate_of(&fit, "radius") == 0.05
            && fit.profile().len() == 5
            && fit.warnings().is_empty(),
        "{fit}"
    );
    let short = settings.profile(&pattern, [0.02, 0.03, 0.04], Interaction::strauss)?;
    assert!(short.warnings()[0].to_string().contains("at the end of those tried"));
    Ok(())
}

#[test]
fn estimates_stay_where_the_process_exists() -> Outcome {
    let clustered = GibbsFitter::new(Interaction::strauss(0.055)).fit(&sample("redwood")?)?;
    assert_eq!(estimate_of(&clustered, "gamma"), 1.0);
    assert!(
        clustered.warnings()[0].to_string().contains("though the data suggest 1."),
        "{:?}",
        clustered.warnings()
    );
    let cells = sample("cells")?;
    let (soft, hard) = (
        GibbsFitter::new(Interaction::strauss(0.08)).fit(&cells)?,
        GibbsFitter::new(Interaction::hard_core(0.08)).fit(&cells)?,
    );
    assert_eq!(
        (estimate_of(&soft, "gamma"), soft.warnings()[0].kind()),
        (0.0, WarningKind::ParameterAtBound)
    );
    assert_eq!(soft.coefficients(), hard.coefficients());
    assert_refused(
        GibbsFitter::new(Interaction::hard_core(0.09)).fit(&cells),
        "the closest two are 0.0836",
    );
    assert_refused(
        GibbsFitter::new(Interaction::strauss(0.6)).fit(&cells),
        "`range` must be short enough for its border",
    );
    Ok(())
}

#[test]
fn a_covariate_with_a_gap_is_refused_with_both_amounts_unless_filled() -> Outcome {
    let inside = [[0.02, 0.05], [0.1, 0.02], [0.15, 0.07]];
    let pattern = in_unit_square(
        (0..40).map(|k| [f64::from(k * 7 % 40) / 40.0, 0.2 + f64::from(k) / 50.0]).chain(inside),
    )?;
    let values = (0..100).map(|cell| if cell < 2 { f64::NAN } else { f64::from(cell % 7) });
    let trend = terms("height")?
        .covariate("height", Raster::new(Grid::new(pattern.window().bounds(), 10, 10)?, values)?);
    let expected = "the covariate `height` is missing under 3 points (rows 41, 42 and 43) and in 2% of the window; shrink the window, or fill";
    assert_refused(GibbsFitter::poisson().trend(trend.clone()).fit(&pattern), expected);
    assert_refused(ClusterFitter::thomas().trend(trend.clone()).fit(&pattern), expected);
    let filled = GibbsFitter::poisson().trend(trend.clone().fill_missing(true)).fit(&pattern)?;
    assert!(filled.model().trend().at([0.05, 0.05]) > 0.0);
    // A model fitted where the covariate exists says so when asked to simulate where it does not.
    let north =
        PointPattern::clipped(pattern.sites().clone(), Window::rectangle([0.0, 1.0], [0.1, 1.0])?)?;
    let model = GibbsFitter::poisson().trend(trend).fit(&north)?.model().clone();
    assert_refused(
        model.simulate(pattern.window(), &mut stream(0)),
        "`height` is missing in 2% of the window",
    );
    Ok(())
}

#[test]
fn a_covariate_that_was_masked_by_the_window_serves() -> Outcome {
    let pattern = sample("chorley")?;
    let smooth = KernelIntensity::new(Bandwidth::Fixed(2.0)).fit(&pattern)?.raster(40, 40)?;
    assert!(smooth.values().iter().any(|value| value.is_nan()));
    let fit = GibbsFitter::poisson()
        .trend(terms("smooth")?.covariate("smooth", smooth))
        .quadrature(100)
        .fit(&pattern)?;
    assert!(
        fit.coefficients()[1].estimate() > 0.0
            && !fit.model().simulate(pattern.window(), &mut stream(0))?.is_empty()
    );
    Ok(())
}

#[test]
fn takacs_fiksel_with_the_models_own_test_functions_is_the_pseudolikelihood() -> Outcome {
    let (pattern, strauss) = (crate::sample("japanesepines")?, Interaction::strauss(0.065));
    let settings = GibbsFitter::new(strauss.clone()).quadrature(64);
    let tested = settings.clone().method(GibbsMethod::TakacsFiksel).test_functions(strauss);
    approx::assert_relative_eq!(
        estimate_of(&tested.fit(&pattern)?, "gamma"),
        estimate_of(&settings.fit(&pattern)?, "gamma"),
        max_relative = 1e-6
    );
    Ok(())
}
