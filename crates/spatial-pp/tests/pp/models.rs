//! What every fitted model does: predict, simulate, save, and answer to its residuals.

use spatial_core::internal::parallel::with_threads;
use spatial_geostat::{Component, Family};
use spatial_pp::*;

use crate::{
    Outcome, assert_refused, assert_unbiased, loosened, notched, sample, stream, terms, unmarked,
};

fn fits() -> Result<Vec<(PatternFit, PointPattern)>, Box<dyn std::error::Error>> {
    let (holed, typed, cells) = (sample("holed")?, loosened("amacrine")?, sample("cells")?);
    let corner =
        PointPattern::clipped(typed.sites().clone(), Window::rectangle([0.0, 0.6], [0.0, 0.6])?)?;
    let kinds = Vec::from_iter(
        corner.sites().rows(0..corner.len()).indices().iter().filter_map(|&row| typed.type_of(row)),
    );
    let (typed, pines) = (corner.clone().with_types(kinds)?, sample("japanesepines")?);
    let soil =
        Raster::new(Grid::new(holed.window().bounds(), 3, 2)?, [1.0, 2.0, 3.0, 3.0, 1.0, 2.0])?;
    let pairs = [(["on", "on"], 0.04), (["off", "on"], 0.02)];
    Ok(vec![
        (
            GibbsFitter::poisson()
                .trend(terms("x + factor(soil)")?.covariate("soil", soil))
                .quadrature(90)
                .fit(&holed)?,
            holed.clone(),
        ),
        (
            GibbsFitter::new(Interaction::multitype_strauss(pairs))
                .trend(terms("type * x")?)
                .quadrature(128)
                .fit(&typed)?,
            typed,
        ),
        (
            GibbsFitter::new(Interaction::piecewise([0.05, 0.085]))
                .edges(Edges::Periodic)
                .fit(&cells)?,
            cells,
        ),
        (ClusterFitter::thomas().trend(terms("y")?).quadrature(64).fit(&holed)?, holed.clone()),
        (
            ClusterFitter::log_gaussian(Component::new(Family::Gaussian, 1.0, 1.0))
                .quadrature(16)
                .fit(&sample("redwood")?)?,
            sample("redwood")?,
        ),
        (ThinnedStraussFitter::new([0.105]).draws(300).fit(&pines)?.fit().clone(), pines),
    ])
}

#[test]
fn saved_models_simulate_the_same_and_have_the_intensity_that_they_predict() -> Outcome {
    for (fit, pattern) in fits()? {
        let (text, window) = (fit.model().to_json()?, pattern.window());
        let opened = PatternModel::from_json(&text)?;
        assert_eq!(opened.to_json()?, text);
        assert_eq!(
            opened.draw(&pattern, &mut stream(0))?.sites(),
            fit.model().simulate(opened.window(), &mut stream(0))?.sites()
        );
        let map = opened.predict_intensity(Grid::new(window.bounds(), 60, 60)?, 1)?;
        let inside = Vec::from_iter(map.values().iter().copied().filter(|value| !value.is_nan()));
        let expected = inside.iter().sum::<f64>() / inside.len() as f64 * window.area();
        assert_unbiased(25, expected, |run| {
            Ok(opened.simulate(window, &mut stream(run))?.len() as f64)
        })?;
    }
    Ok(())
}

#[test]
fn models_in_the_first_format_open() -> Outcome {
    let expected = [
        "a Poisson process with trend x + factor(soil)",
        "a multitype Strauss",
        "a piecewise",
        "a Thomas",
        "a log-Gaussian",
        "a thinned",
    ];
    let lines = Vec::from_iter(include_str!("format-1.jsonl").lines());
    assert_eq!(lines.len(), expected.len());
    for (text, expected) in lines.into_iter().zip(expected) {
        let model = PatternModel::from_json(text)?;
        assert!(
            model.to_string().starts_with(expected)
                && model.simulate(model.window(), &mut stream(0))?.len() > 10,
            "{model}"
        );
        assert_refused(
            PatternModel::from_json(&text.replace("\"format\":1", "\"format\":2")),
            "format 2",
        );
    }
    assert_refused(PatternModel::from_json("{\"format\": 1}"), "not a saved point process model");
    Ok(())
}

#[test]
fn results_do_not_depend_on_the_threads_or_the_order_of_the_points() -> Outcome {
    let pattern = unmarked("amacrine")?;
    let reversed = Vec::from_iter(
        (0..pattern.len())
            .rev()
            .filter_map(|index| pattern.sites().get(index))
            .map(|[x, y, _]| [x, y]),
    );
    let reversed =
        PointPattern::from_sites(Sites::from_points(reversed)?, pattern.window().clone())?;
    let work = |pattern: &PointPattern| {
        let fit = GibbsFitter::new(Interaction::strauss(0.05))
            .trend(terms("x")?)
            .method(GibbsMethod::MonteCarlo)
            .draws(100)
            .quadrature(96)
            .fit(pattern)?;
        let residuals = Diagnosis::new(Residual::Pearson)
            .quadrature(64)
            .simulations(3)
            .run(fit.model(), pattern)?;
        Ok::<_, Error>((
            fit.to_string(),
            fit.covariance().to_owned(),
            residuals.quantiles().cloned(),
        ))
    };
    assert_eq!(with_threads(1, || work(&pattern))??, with_threads(3, || work(&reversed))??);
    Ok(())
}

#[test]
fn the_conditional_intensity_counts_neighbours() -> Outcome {
    let pattern = unmarked("amacrine")?;
    let fit = GibbsFitter::new(Interaction::strauss(0.05)).quadrature(64).fit(&pattern)?;
    let grid = Grid::new(pattern.window().bounds(), 20, 20)?;
    for (value, [x, y, _]) in
        fit.model().predict_conditional(&pattern, grid)?.values().iter().zip(grid.centres().iter())
    {
        let near = pattern
            .sites()
            .iter()
            .filter(|point| (point[0] - x).hypot(point[1] - y) <= 0.05)
            .count();
        approx::assert_relative_eq!(
            *value,
            crate::estimate_of(&fit, "beta") * crate::estimate_of(&fit, "gamma").powi(near as i32),
            max_relative = 1e-12
        );
    }
    Ok(())
}

#[test]
fn the_smoothed_field_is_the_kernel_estimate_less_the_fitted_constant() -> Outcome {
    let pattern = unmarked("longleaf")?;
    let fit = GibbsFitter::poisson().fit(&pattern)?;
    let field =
        Diagnosis::new(Residual::Raw).simulations(0).run(fit.model(), &pattern)?.field().clone();
    let smooth = KernelIntensity::default().fit(&pattern)?.raster(128, 128)?;
    // Points move to the centres of cells a sixteenth of the bandwidth wide.
    assert!(
        (&smooth.values() - &field.values())
            .iter()
            .all(|gap| (gap / pattern.intensity() - 1.0).abs() < 0.02)
    );
    Ok(())
}

#[test]
fn the_curves_show_a_missing_covariate_and_a_missing_interaction() -> Outcome {
    let window = notched()?;
    let stripes = Raster::new(
        Grid::new(window.bounds(), 8, 8)?,
        (0..64).map(|cell| f64::from((cell + cell / 8) % 4)),
    )?;
    let trend = terms("stripes")?.covariate("stripes", stripes.clone());
    let pattern =
        GibbsProcess::strauss(Trend::log_linear(&trend, [5.5, 0.8], &window)?, 0.1, 0.035)
            .simulate(&window, &mut stream(0))?;
    let diagnosis = Diagnosis::new(Residual::Raw)
        .covariate("lurker", stripes)
        .bandwidth(0.04)
        .quadrature(96)
        .simulations(19);
    let outside = |settings: GibbsFitter| {
        let residuals = diagnosis.run(settings.quadrature(96).fit(&pattern)?.model(), &pattern)?;
        Ok::<_, Error>(
            [residuals.lurking().last(), residuals.quantiles()]
                .map(|curve| curve.map_or(f64::NAN, ResidualCurve::share_outside)),
        )
    };
    let strauss = GibbsFitter::new(Interaction::strauss(0.035));
    let [right, flat, independent] = [
        outside(strauss.clone().trend(trend.clone()))?,
        outside(strauss)?,
        outside(GibbsFitter::poisson().trend(trend))?,
    ];
    assert!(
        right.iter().all(|&share| share < 0.4) && flat[0] > 0.9 && independent[1] > 0.6,
        "{right:?} {flat:?} {independent:?}"
    );
    Ok(())
}
