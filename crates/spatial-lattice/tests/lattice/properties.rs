//! What holds of every method: invariance, no panic on awkward input, and prompt cancellation.

use spatial_datasets::trials::*;
use spatial_lattice::geo_types::{LineString, MultiPolygon, Polygon};
use spatial_lattice::*;

use crate::Fallible;

const SIDE: usize = 7;
const AREAS: usize = SIDE * SIDE;

/// Quadrilaterals on a shaken grid, with a covariate, and counts that follow it and a trend.
fn moved(seed: u64, map: &Similarity) -> (Vec<MultiPolygon>, Vec<f64>, Vec<f64>) {
    let stream = |index: usize| Seed::new(seed).stream(index as u64);
    let corner = |[i, j]: [usize; 2]| {
        let mut jitter = stream(1000 + 10 * i + j);
        map.at([i, j].map(|step| step as f64 + 0.4 * jitter.uniform()))
    };
    let area = |cell: usize| {
        let ring = [[0, 0], [1, 0], [1, 1], [0, 1]]
            .map(|[i, j]| corner([cell % SIDE + i, cell / SIDE + j]));
        MultiPolygon::from(Polygon::new(LineString::from(ring.to_vec()), Vec::new()))
    };
    let covariate = |cell: usize| stream(cell).uniform();
    let count = |cell: usize| {
        (cell / 3 + stream(100 + cell).up_to(12)) as f64 + (9.0 * covariate(cell)).round()
    };
    let rows = || map.order.iter().copied();
    (rows().map(area).collect(), rows().map(covariate).collect(), rows().map(count).collect())
}

#[test]
fn tests_ignore_place_direction_scale_and_order() {
    assert_invariant(AREAS, true, 1e-9, |seed, map| -> Fallible<_> {
        let (areas, _, counts) = moved(seed, map);
        let values =
            Vec::from_iter(counts.iter().map(|count| map.at([0.0; 2])[0] + map.scale * count));
        let (sites, queen) = (Sites::centroids(&areas)?, Contiguity::queen().graph(&areas)?);
        let global = |test: Autocorrelation, weights: &Weights| -> Fallible<_> {
            let found = test.test(values.clone(), weights)?;
            Ok(vec![found.statistic(), found.z_score()])
        };
        let moran = |graph| global(Autocorrelation::moran(), &Weights::new(graph, Style::Row));
        let decaying = Decay::inverse_distance(2.0).weights(queen.clone(), &sites, Style::Row)?;
        let local =
            LocalAutocorrelation::moran().permutations(0).test(values.clone(), &decaying)?;
        Ok(vec![
            ("queen", moran(queen)?),
            ("rook", moran(Contiguity::rook().graph(&areas)?)?),
            ("nearest", moran(Proximity::nearest(4).graph(&sites)?)?),
            ("within", moran(Proximity::within(1.5 * map.scale).graph(&sites)?)?),
            ("Delaunay", moran(Proximity::delaunay().graph(&sites)?)?),
            ("Geary", global(Autocorrelation::geary(), &decaying)?),
            ("local", map.restored(local.z_scores().to_vec())),
        ])
    });
}

#[test]
fn models_ignore_units_and_order() {
    // Rounding moves where the searches stop.
    assert_invariant(AREAS, true, 1e-5, |seed, map| -> Fallible<_> {
        let (areas, covariate, counts) = moved(seed, map);
        let weights = Weights::new(Contiguity::queen().graph(&areas)?, Style::Row);
        let data = |unit: f64| {
            let covariate = covariate.iter().map(|value| map.at([0.0; 2])[0] + map.scale * value);
            Observations::new(counts.iter().map(|count| unit * count))?
                .with_covariate("x", covariate)
        };
        let regression = |model| -> Fallible<_> {
            let fit = Regression::new(model).fit(&data(map.scale)?, &weights)?;
            let shown = fit.rho().into_iter().chain(fit.lambda()).chain(&fit.coefficients()[1..2]);
            Ok(shown
                .flat_map(|coefficient| [coefficient.estimate(), coefficient.std_error().unwrap()])
                .collect())
        };
        let bym2 = LatentModel::new(ResponseFamily::poisson([15.0; AREAS]), Effect::Bym2);
        let risks = Laplace::new().fit(&bym2, &data(1.0)?, &weights)?.fitted().mean().to_vec();
        Ok(vec![
            ("lag", regression(RegressionModel::Lag)?),
            ("error", regression(RegressionModel::Error)?),
            ("CAR", regression(RegressionModel::Car)?),
            ("BYM2", map.restored(risks)),
        ])
    });
}

fn linked(rule: Proximity, input: &Awkward) -> Result<Weights, Error> {
    Ok(Weights::new(rule.graph(&Sites::from_points(input.places.clone())?)?, Style::Row))
}

#[test]
fn awkward_input_is_refused_or_answered() {
    let near = |input: &Awkward| linked(Proximity::within(0.3), input);
    let data = |input: &Awkward| {
        Observations::new(input.values.clone())?
            .with_covariate("y", input.places.iter().map(|place| place[1]))
    };
    let global = |test: Autocorrelation, weights: Weights, input: &Awkward| {
        let found = test.test(input.values.clone(), &weights)?;
        answer([found.statistic(), found.variance(), found.p_value()], found.warnings())
    };
    let local = |test: LocalAutocorrelation, input: &Awkward| {
        let found = test.permutations(19).test(input.values.clone(), &near(input)?)?;
        answer(found.statistics().into_iter().chain(found.p_values()), found.warnings())
    };
    let regression = |model, input: &Awkward| {
        let fit = Regression::new(model).fit(&data(input)?, &near(input)?)?;
        answer(
            fit.coefficients().iter().map(Coefficient::estimate).chain([fit.log_likelihood()]),
            fit.warnings(),
        )
    };
    let latent = |family, input: &Awkward| {
        let fit = Laplace::new().fit(
            &LatentModel::new(family, Effect::Besag),
            &data(input)?,
            &near(input)?,
        )?;
        answer(fit.fitted().mean().into_iter().chain(fit.fitted().sd()), fit.warnings())
    };
    assert_robust(&[
        ("Moran", &|input| global(Autocorrelation::moran(), near(input)?, input)),
        ("Geary", &|input| {
            global(Autocorrelation::geary(), linked(Proximity::nearest(2), input)?, input)
        }),
        ("Getis–Ord", &|input| {
            global(
                Autocorrelation::getis_ord().permutations(19),
                linked(Proximity::delaunay(), input)?,
                input,
            )
        }),
        ("decay", &|input| {
            let sites = Sites::from_points(input.places.clone())?;
            let weights = Decay::inverse_distance(2.0).weights(
                near(input)?.graph().clone(),
                &sites,
                Style::Raw,
            )?;
            global(Autocorrelation::moran(), weights, input)
        }),
        ("contiguity", &|input| {
            let triangle = |ring: &[[f64; 2]]| {
                MultiPolygon::from(Polygon::new(ring.to_vec().into(), Vec::new()))
            };
            let graph =
                Contiguity::rook().graph(&Vec::from_iter(input.places.windows(3).map(triangle)))?;
            answer([graph.links() as f64], graph.warnings())
        }),
        ("local Moran", &|input| local(LocalAutocorrelation::moran(), input)),
        ("local G*", &|input| local(LocalAutocorrelation::getis_ord_star(), input)),
        ("lag", &|input| regression(RegressionModel::Lag, input)),
        ("CAR", &|input| regression(RegressionModel::Car, input)),
        ("SARMA", &|input| regression(RegressionModel::Sarma, input)),
        ("counts", &|input| latent(ResponseFamily::poisson(vec![4.0; input.values.len()]), input)),
        ("levels", &|input| latent(ResponseFamily::gaussian(), input)),
        ("autologistic", &|input| {
            let field = AutoModel::autologistic()
                .interaction("gamma", near(input)?.graph().clone())
                .field()?;
            let fit = Pseudolikelihood::new()
                .bootstrap(0)
                .fit(&field, input.values.iter().map(|&value| usize::from(value > 4.0)))?;
            answer(fit.coefficients().iter().map(Coefficient::estimate), fit.warnings())
        }),
        ("restoration", &|input| {
            let columns = if input.values.len() % 4 == 0 { 4 } else { 1 };
            let grid = Grid::new(
                Bounds::new([0.0, 1.0], [0.0, 1.0])?,
                columns,
                input.values.len() / columns,
            )?;
            let found = Restoration::new(ImagePrior::Huber)
                .noise(1.0)
                .weight(1.0)
                .restore(&Raster::new(grid, input.values.clone())?)?;
            answer(found.image().values(), found.warnings())
        }),
    ]);
}

#[test]
fn long_work_stops_when_cancelled() -> Fallible {
    let graph = GridNeighbours::rook().graph(60, 60)?;
    let (weights, mut stream) = (Weights::new(graph.clone(), Style::Row), Seed::new(1).stream(0));
    let counts = Vec::from_iter((0..3600).map(|_| stream.up_to(9) as f64));
    let (data, field) = (
        Observations::new(counts.clone())?,
        AutoModel::ising().interaction("gamma", graph).field()?,
    );
    let model = LatentModel::new(ResponseFamily::poisson([4.0; 3600]), Effect::Bym2);
    let image =
        Raster::new(Grid::new(Bounds::new([0.0, 1.0], [0.0, 1.0])?, 60, 60)?, counts.clone())?;
    assert_cancellable::<Error>(&[
        ("Moran", &|monitor| {
            Autocorrelation::moran()
                .permutations(10_000_000)
                .monitor(monitor)
                .test(counts.clone(), &weights)
                .map(drop)
        }),
        ("local Moran", &|monitor| {
            LocalAutocorrelation::moran()
                .permutations(99_999)
                .monitor(monitor)
                .test(counts.clone(), &weights)
                .map(drop)
        }),
        ("regression", &|monitor| {
            Regression::new(RegressionModel::Sac).monitor(monitor).fit(&data, &weights).map(drop)
        }),
        ("Laplace", &|monitor| {
            Laplace::new().monitor(monitor).fit(&model, &data, &weights).map(drop)
        }),
        ("MCMC", &|monitor| {
            BlockSampler::new()
                .burn_in(1_000_000)
                .monitor(monitor)
                .fit(&model, &data, &weights)
                .map(drop)
        }),
        ("Gibbs", &|monitor| {
            GibbsSampler::new(2)
                .sweeps(100_000_000)
                .monitor(monitor)
                .simulate(&field, [0.0, 0.2])
                .map(drop)
        }),
        ("annealing", &|monitor| {
            let settings = Restoration::new(ImagePrior::Huber)
                .method(RestorationMethod::Annealing)
                .noise(1.0)
                .weight(1.0);
            settings.sweeps(1_000_000).monitor(monitor).restore(&image).map(drop)
        }),
    ]);
    Ok(())
}
