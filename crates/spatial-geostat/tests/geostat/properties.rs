//! What holds of every method: invariance, no panic on awkward input, and prompt cancellation.

use spatial_datasets::trials::*;
use spatial_geostat::*;

use crate::{Fallible, Outcome, field, noise};

const SITES: usize = 120;

/// The values change their origin and their unit too, which is a length.
fn moved(seed: u64, map: &Similarity) -> Fallible<Observations> {
    let plain = field("nugget(0.3) + exponential(1, 0.15)", SITES, seed)?;
    let places = Vec::from_iter(plain.sites().iter().map(|[x, y, _]| map.at([x, y])));
    let values = plain.values().mapv(|value| map.at([0.0; 2])[0] + map.scale * value).to_vec();
    Ok(Observations::new(Sites::from_points(map.shuffled(&places))?, map.shuffled(&values))?)
}

fn model(map: &Similarity) -> Result<Model, Error> {
    let ridge = Component::new(Family::Matern, map.scale.powi(2), 0.2 * map.scale).with_shape(1.2);
    Model::new([
        Component::nugget(0.1 * map.scale.powi(2)),
        ridge.with_anisotropy(Anisotropy::new(30.0 + map.angle, 0.4)),
    ])
}

fn kriged(kriging: Kriging, data: &Observations, map: &Similarity) -> Fallible<Vec<f64>> {
    let targets =
        Sites::from_points([[0.3, 0.4], [0.9, 0.1], [1.2, 0.5]].map(|point| map.at(point)))?;
    let found = kriging.fit(data)?.predict(targets)?;
    let means = (&found.mean() - map.at([0.0; 2])[0]) / map.scale;
    Ok(means.into_iter().chain(&found.variance() / map.scale.powi(2)).collect())
}

#[test]
fn variograms_and_kriging_ignore_place_direction_scale_and_order() {
    assert_invariant(SITES, true, 1e-8, |seed, map| -> Fallible<_> {
        let (data, kriging) = (&moved(seed, map)?, Kriging::new(model(map)?));
        let variogram = |settings: Variogram| -> Fallible<_> {
            Ok((&settings.cutoff(0.4 * map.scale).bins(6).estimate(data)?.values()
                / map.scale.powi(2))
            .to_vec())
        };
        Ok(vec![
            ("variogram", variogram(Variogram::new())?),
            ("robust", variogram(Variogram::new().estimator(Estimator::Cressie))?),
            (
                "directional",
                variogram(Variogram::new().directions([Direction::new(map.angle, 30.0)]))?,
            ),
            ("global", kriged(kriging.clone(), data, map)?),
            ("local", kriged(kriging.clone().neighbours(12), data, map)?),
            ("left out", map.restored(CrossValidation::new().run(&kriging, data)?.standardised())),
        ])
    });
}

#[test]
fn fits_ignore_place_direction_scale_and_order() {
    // The searches start from the bounding box, and so stop at slightly different places.
    assert_invariant(SITES, true, 1e-3, |seed, map| -> Fallible<_> {
        let (data, template) = (&moved(seed, map)?, "nugget + exponential".parse::<Template>()?);
        let shape = |fit: Fit| {
            [0.05, 0.15, 0.4]
                .map(|h| fit.model().semivariance(h * map.scale) / map.scale.powi(2))
                .to_vec()
        };
        let bins = Variogram::new().cutoff(0.5 * map.scale);
        Ok(vec![
            (
                "least squares",
                shape(LeastSquares::new(template.clone()).variogram(bins).fit(data)?),
            ),
            ("likelihood", shape(Likelihood::new(template.clone()).fit(data)?)),
            ("REML", shape(Likelihood::new(template).restricted(true).fit(data)?)),
        ])
    });
}

#[test]
fn approximations_ignore_place_scale_and_order() {
    assert_invariant(SITES, false, 1e-8, |seed, map| -> Fallible<_> {
        let (data, kriging) = (&moved(seed, map)?, Kriging::new(model(map)?));
        let by = |approximation| kriged(kriging.clone().approximation(approximation), data, map);
        Ok(vec![
            (
                "Vecchia",
                by(Approximation::Vecchia(Vecchia::new().neighbours(8).prediction_neighbours(20)))?,
            ),
            ("reduced rank", by(Approximation::ReducedRank(ReducedRank::predictive_process(20)))?),
        ])
    });
}

fn data(input: &Awkward) -> Result<Observations, Error> {
    Observations::new(Sites::from_points(input.places.clone())?, input.values.clone())
}

fn fitted(fit: Fit) -> Answer {
    answer(
        fit.parameters().iter().map(Coefficient::estimate).chain(fit.log_likelihood()),
        fit.warnings(),
    )
}

fn predicted(found: Prediction) -> Answer {
    answer(found.mean().into_iter().chain(found.variance()), found.warnings())
}

#[test]
fn awkward_input_is_refused_or_answered() -> Outcome {
    let (model, form): (Model, Template) =
        ("error(0.1) + spherical(1, 0.5)".parse()?, "error + exponential".parse()?);
    let (targets, kriging) =
        (Sites::from_points([[0.5, 0.5], [2.0, 0.0]])?, Kriging::new(model.clone()));
    let krige = |settings: Kriging, input: &Awkward| {
        predicted(settings.fit(&data(input)?)?.predict(&targets)?)
    };
    let likelihood = |approximation, input: &Awkward| {
        fitted(Likelihood::new(form.clone()).approximation(approximation).fit(&data(input)?)?)
    };
    let (vecchia, reduced) = (
        Approximation::Vecchia(Vecchia::new()),
        Approximation::ReducedRank(ReducedRank::predictive_process(4)),
    );
    let variogram = |settings: Variogram, input: &Awkward| {
        let found = settings.estimate(&data(input)?)?;
        answer(found.values(), found.warnings())
    };
    assert_robust(&[
        ("variogram", &|input| variogram(Variogram::new(), input)),
        ("correlogram", &|input| {
            variogram(Variogram::new().estimator(Estimator::Correlation), input)
        }),
        ("least squares", &|input| fitted(LeastSquares::new(form.clone()).fit(&data(input)?)?)),
        ("likelihood", &|input| likelihood(Approximation::Exact, input)),
        ("Vecchia's likelihood", &|input| likelihood(vecchia.clone(), input)),
        ("reduced likelihood", &|input| likelihood(reduced.clone(), input)),
        ("pairwise likelihood", &|input| likelihood(Approximation::pairwise(0.5), input)),
        ("kriging", &|input| krige(kriging.clone(), input)),
        ("smooth kriging", &|input| krige(Kriging::new("gaussian(1, 1)".parse()?), input)),
        ("local kriging", &|input| krige(kriging.clone().neighbours(4), input)),
        ("Vecchia's kriging", &|input| {
            krige(kriging.clone().approximation(vecchia.clone()), input)
        }),
        ("kriging with drift", &|input| {
            let sites = Sites::from_points(input.places.clone())?;
            let table = Table::new()
                .with_numbers("z", input.values.clone())?
                .with_numbers("y", sites.y().to_vec())?;
            let data = Observations::from_formula(sites, &"z ~ y".parse()?, &table)?;
            let covariates = Table::new().with_numbers("y", targets.y().to_vec())?;
            predicted(kriging.fit(&data)?.predict(Targets::from(&targets).covariates(covariates))?)
        }),
        ("cross-validation", &|input| {
            let found = CrossValidation::new().run(&kriging, &data(input)?)?;
            answer([found.rmse(), found.crps()], found.warnings())
        }),
        ("simulation", &|input| {
            let found = Simulation::new(model.clone()).conditional(&data(input)?, &targets)?;
            answer(found.values(), found.warnings())
        }),
        ("posterior", &|input| {
            let found =
                Bayes::new(form.clone()).chains(1).burn_in(20).draws(20).fit(&data(input)?)?;
            answer(found.hyperparameters().iter().map(Marginal::mean), found.warnings())
        }),
    ]);
    Ok(())
}

#[test]
fn long_work_stops_when_cancelled() -> Outcome {
    let (few, some, many) = (noise(100, 1)?, noise(3000, 1)?, noise(200_000, 1)?);
    let (model, form): (Model, Template) =
        ("nugget(0.1) + exponential(1, 0.1)".parse()?, "nugget + matern".parse()?);
    let kriging = |monitor: &Monitor| Kriging::new(model.clone()).monitor(monitor);
    let likelihood = |monitor: &Monitor| Likelihood::new(form.clone()).monitor(monitor);
    let vecchia = Approximation::Vecchia(Vecchia::new());
    assert_cancellable::<Error>(&[
        ("variogram", &|monitor| Variogram::new().monitor(monitor).estimate(&many).map(drop)),
        ("likelihood", &|monitor| likelihood(monitor).fit(&some).map(drop)),
        ("Vecchia", &|monitor| {
            likelihood(monitor).approximation(vecchia.clone()).fit(&many).map(drop)
        }),
        ("posterior", &|monitor| {
            Bayes::new(form.clone()).draws(1_000_000).monitor(monitor).fit(&few).map(drop)
        }),
        ("global kriging", &|monitor| kriging(monitor).fit(&some)?.predict(many.sites()).map(drop)),
        ("local kriging", &|monitor| {
            kriging(monitor).neighbours(200).fit(&some)?.predict(many.sites()).map(drop)
        }),
        ("validation", &|monitor| {
            CrossValidation::new().run(&kriging(monitor).neighbours(200), &many).map(drop)
        }),
        ("simulation", &|monitor| {
            Simulation::new(model.clone())
                .count(20)
                .monitor(monitor)
                .unconditional(many.sites())
                .map(drop)
        }),
    ]);
    Ok(())
}
