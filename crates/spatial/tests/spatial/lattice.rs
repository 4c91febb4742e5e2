//! The analyses of areas, through the public API alone.

use serde::Serialize;
use serde::de::DeserializeOwned;
use spatial::geom::{Bounds, Graph, Grid, Raster};
use spatial::lattice::{
    Adjustment, Assumption, Correlogram, CorrelogramStatistic, DistanceDecay, Effect, Field,
    FieldModel, ImagePrior, Information, Integration, Islands, Joining, Linking, Local,
    LocalStatistic, Markov, MarkovModel, Neighbours, Permutations, PixelNeighbours, Rates, Regress,
    RegressionModel, RestorationMethod, Restore, RestoreMaps, Simulate, SimulateModel, Smooth,
    Style, Symmetry, Test, TestStatistic, Weighting, Weights, methods,
};
use spatial::mcmc::{Alternative, Prior};
use spatial::report::LatticeReport;
use spatial::{Data, Error, ErrorKind, Outcome, Sampling, Setting};
use spatial_datasets::path;

type Checked = Result<(), Box<dyn std::error::Error>>;

const CRIME: &str = "CRIME ~ INC + HOVAL";

fn columbus() -> Result<Data, Error> {
    Data::read(path("columbus.geojson"))
}

/// Makes a dark half and a light half, with a ripple for noise.
fn image(ripple: f64) -> Result<Raster, Error> {
    let grid = Grid::new(Bounds::new([0.0, 12.0], [0.0, 12.0])?, 12, 12)?;
    let shade = |cell: i32| f64::from(cell % 12 / 6) * 10.0 + ripple * f64::from(cell * cell).sin();
    Ok(Raster::new(grid, (0..144).map(shade))?)
}

/// Checks that settings give the same result once they have been through JSON.
fn assert_travels<S: Serialize + DeserializeOwned, R: Outcome>(
    settings: S,
    run: impl Fn(&S) -> Result<R, Error>,
) -> Checked {
    let text = serde_json::to_string(&settings)?;
    let copy: S = serde_json::from_str(&text)?;
    assert_eq!(serde_json::to_string(&copy)?, text);
    assert_eq!(run(&copy)?.to_json()?, run(&settings)?.to_json()?);
    Ok(())
}

#[track_caller]
fn assert_blames<R>(result: Result<R, Error>, setting: &str) {
    let error = result.err();
    let blamed =
        error.as_ref().map(|error| (error.kind(), error.settings().next().map(Setting::name)));
    assert_eq!(blamed, Some((ErrorKind::Settings, Some(setting))), "{error:?}");
}

#[track_caller]
fn assert_says<R>(result: Result<R, Error>, words: &str) {
    let message = result.err().map(|error| error.to_string());
    assert!(message.as_ref().is_some_and(|message| message.contains(words)), "{message:?}");
}

#[test]
fn neighbours_from_a_rule_a_file_or_memory_give_the_same_test() -> Checked {
    let (data, folder) = (columbus()?, tempfile::tempdir()?);
    let by_rule = Test::new("CRIME").neighbours("rook").run(path("columbus.geojson"))?;
    let (rook, file) =
        (Weights::new().neighbours(Neighbours::rook()).run(&data)?, folder.path().join("rook.gal"));
    rook.write(&file)?;
    let from_file = Test::new("CRIME").neighbours(&file).linking(Linking::new().by_position(true));
    let bare = Data::from_columns([("CRIME", data.to_table()?.numbers("CRIME")?.into_owned())])?;
    for test in [
        from_file,
        Test::new("CRIME").neighbours(rook.weights().graph()),
        Test::new("CRIME").neighbours(rook.weights()),
    ] {
        assert_eq!(test.run(&bare)?.test(), by_rule.test());
        assert_travels(test, |test| test.run(&bare))?;
    }
    assert_ne!(Test::new("CRIME").run(&data)?.test().statistic(), by_rule.test().statistic());
    Ok(())
}

#[test]
fn weights_in_memory_keep_their_values_and_their_style() -> Checked {
    let (data, decay) = (columbus()?, Weighting::new().decay(DistanceDecay::Inverse));
    let car = Regress::new(CRIME).model(RegressionModel::Car);
    let expected = car.clone().weighting(decay.clone()).run(&data)?.fit().log_likelihood();
    let by_row = Weights::new().weighting(decay.clone()).run(&data)?;
    assert_eq!(
        car.clone().neighbours(by_row.weights()).run(&data)?.fit().log_likelihood(),
        expected
    );
    let raw = Weights::new().weighting(decay.style(Style::Raw)).run(&data)?;
    assert_eq!(
        Test::new("CRIME").neighbours(raw.weights()).run(&data)?.weights().style(),
        Style::Raw
    );
    let restyled = car.neighbours(raw.weights()).weighting(Weighting::new().style(Style::Row));
    assert_eq!(restyled.run(&data)?.fit().log_likelihood(), expected);
    assert_travels(restyled, |regress| regress.run(&data))
}

#[test]
fn a_graph_in_memory_must_cover_the_rows_and_follows_those_left_out() -> Checked {
    let ring = Graph::from_neighbours((0..20).map(|area| [(area + 1) % 20, (area + 19) % 20]))?;
    assert_says(
        Test::new("CRIME").neighbours(&ring).run(columbus()?),
        "49 rows, but `neighbours` has 20 areas",
    );
    let values = (0..20).map(|area| if area == 3 { f64::NAN } else { f64::from(area).sqrt() });
    let local = Local::new("v")
        .neighbours(ring)
        .permutations(0)
        .run(Data::from_columns([("v", values)])?)?;
    assert_eq!(local.source_rows()[..4], [0, 1, 2, 4]);
    assert!(
        local
            .column("statistic")
            .is_some_and(|all| all.len() == 20 && all[3].is_nan() && all[4].is_finite())
    );
    Ok(())
}

#[test]
fn joined_tables_precisions_and_images_come_from_memory_too() -> Checked {
    let folder = tempfile::tempdir()?;
    let areas = Data::from_columns([("id", [1.0, 2.0]), ("people", [100.0, 300.0])])?;
    let cases = Data::from_columns([("id", [2.0, 1.0]), ("cases", [2.0, 6.0])])?;
    let rates = Rates::new(["cases"])
        .population(["people"])
        .joining(Joining::new().join(cases))
        .run(&areas)?;
    assert_eq!(rates.ratios(), [6.0 / 2.0, 2.0 / 6.0]);

    let entries =
        [("row", [1.0, 2.0, 1.0]), ("column", [1.0, 2.0, 2.0]), ("value", [2.0, 2.0, -1.0])];
    let field = Field::of_precision(Data::from_columns(entries)?).run(&areas)?;
    assert!(field.variances().iter().all(|variance| (variance - 2.0 / 3.0).abs() < 1e-12));

    let (restore, file) = (Restore::new().noise(1.0).weight(2.0), folder.path().join("image.asc"));
    spatial::io::Bands::new("value", image(1.0)?).to_files(&file)?.write()?;
    let by_text = restore.clone().blur("box:3").run(&file)?;
    let ones = Raster::new(Grid::new(Bounds::new([0.0, 3.0], [0.0, 3.0])?, 3, 3)?, [1.0; 9])?;
    let in_memory = restore.blur(ones).run(image(1.0)?)?;
    assert_eq!(in_memory.channels()[0].image(), by_text.channels()[0].image());
    Ok(())
}

#[test]
fn settings_survive_json() -> Checked {
    let (data, sids) = (&columbus()?, &Data::read(path("nc-sids.geojson"))?);
    let linking = Linking::new().symmetrise(Symmetry::Union).order(2).islands(Islands::Drop);
    let weights =
        Weights::new().valid_range(true).neighbours(Neighbours::nearest(3)).linking(linking);
    assert_travels(
        weights.weighting(Weighting::new().decay(DistanceDecay::Gaussian).adaptive(true)),
        |step| step.run(data),
    )?;
    let test = Test::new("CRIME")
        .stat(TestStatistic::Geary)
        .permutations(99)
        .alternative(Alternative::Less);
    assert_travels(test.assume(Assumption::Normality).seed(5), |step| step.run(data))?;
    let few = &Data::from_columns([
        ("v", [1.0, 4.0, 2.0, 8.0, 9.0, 7.0]),
        ("x", [0.0, 1.0, 2.0, 0.0, 1.0, 2.0]),
        ("y", [0.0, 0.0, 0.0, 1.0, 1.0, 1.0]),
    ])?;
    assert_travels(Test::new("v").permutations(Permutations::All), |step| step.run(few))?;
    assert_travels(
        Correlogram::new("CRIME").orders(3).stat(CorrelogramStatistic::Geary),
        |step| step.run(data),
    )?;
    let local = Local::new("CRIME").stat(LocalStatistic::GetisOrdStar).adjust(Adjustment::Holm);
    assert_travels(local.permutations(99).significance(0.2), |step| step.run(data))?;
    let regress =
        Regress::new(CRIME).model(RegressionModel::DurbinError).information(Information::Observed);
    assert_travels(regress.nsim(2), |step| step.run(data))?;
    let rates = Rates::new(["SID74"]).population(["BIR74"]).rates([0.002]).local(true).level(0.9);
    assert_travels(rates, |step| step.run(sids))?;
    let smooth = Smooth::new("SID74 ~ 1").population("BIR74").model(Effect::Besag).exceed(1.5);
    let smooth =
        smooth.integration(Integration::Quadrature).prior_sigma("half-normal:1".parse::<Prior>()?);
    assert_travels(smooth, |step| step.run(sids))?;
    let markov =
        Markov::new("I(CRIME > 35) ~ 1").model(MarkovModel::Ising).directions(2).bootstrap(0);
    assert_travels(markov, |step| step.run(data))?;
    let potts =
        Simulate::new(SimulateModel::Potts).states(4).param([("interaction", 0.3)]).sweeps(5);
    assert_travels(potts, |step| step.run_on_grid([5, 4]))?;
    let field =
        Field::new(FieldModel::Car).param([("lambda", 0.5)]).sum(3.0).constrain([("x", 1.0)]);
    assert_travels(field.nsim(1), |step| step.run_on_grid([5, 4]))?;
    let restore = Restore::new()
        .blur(methods::Blur::square(3)?)
        .truth(image(0.0)?)
        .prior(ImagePrior::Gaussian);
    let noisy = &Data::from(image(1.0)?);
    assert_travels(restore.noise(1.0).weight(2.0).neighbours(PixelNeighbours::Rook), |step| {
        step.run(noisy)
    })?;
    assert_travels(LatticeReport::new("HOVAL").neighbours("delaunay"), |step| step.run(data))
}

#[test]
fn settings_that_cannot_work_are_refused_by_name() -> Checked {
    let (data, test) = (&columbus()?, || Test::new("CRIME"));
    assert_blames(Test::default().run(data), "value");
    assert_blames(test().formula(CRIME).run(data), "formula");
    assert_blames(Test::of_residuals(CRIME).population("INC").run(data), "formula");
    assert_blames(test().neighbours("bishop").run(data), "neighbours");
    assert_blames(test().neighbours(Neighbours::within(f64::NAN)).run(data), "neighbours");
    assert_blames(test().linking(Linking::new().order(0)).run(data), "order");
    assert_blames(test().linking(Linking::new().tolerance(-1.0)).run(data), "tolerance");
    assert_blames(
        test().weighting(Weighting::new().adaptive(true).bandwidth(1.0)).run(data),
        "adaptive",
    );
    assert_blames(test().joining(Joining::new().join_on("id")).run(data), "join_on");
    assert_blames(Correlogram::new("CRIME").orders(0).run(data), "orders");
    assert_blames(Local::new("CRIME").significance(1.0).run(data), "significance");
    assert_blames(Regress::new("CRIME ~ (").run(data), "formula");
    assert_blames(Rates::new(["CRIME"]).run(data), "population");
    assert_blames(Rates::default().expected("INC").run(data), "cases");
    assert_blames(Rates::new(["CRIME"]).expected("INC").rates([0.1]).run(data), "expected");
    assert_blames(Smooth::new(CRIME).expected("INC").population("INC").run(data), "population");
    assert_blames(Smooth::new(CRIME).sampling(Sampling::new().draws(10)).run(data), "draws");
    assert_blames(Markov::new("I(CRIME > 35) ~ 1").directions(1).run(data), "directions");
    assert_blames(Simulate::new(SimulateModel::Potts).states(1).run(data), "states");
    assert_blames(Simulate::default().run(data), "model");
    assert_blames(Weights::new().run_on_grid([0, 3]), "grid");
    assert_blames(Field::of_precision("unread.csv").neighbours("rook").run(data), "precision");
    assert_blames(Restore::new().classes(2).levels([0.0, 1.0]).run(image(1.0)?), "classes");
    assert_blames(Restore::new().blur("box:2").run(image(1.0)?), "blur");
    assert_says(
        Restore::new()
            .temperatures([1.0, 2.0])
            .method(RestorationMethod::Annealing)
            .run(image(1.0)?),
        "(`temperatures`)",
    );
    assert_says(Restore::new().run(data), "must be a raster");
    assert_blames(LatticeReport::default().run(data), "value");
    Ok(())
}

#[test]
fn the_favoured_model_is_the_one_that_made_the_data() -> Checked {
    let truths = [
        (SimulateModel::Lag, "rho", RegressionModel::Lag),
        (SimulateModel::Error, "lambda", RegressionModel::Error),
    ];
    let covariate = &Data::from_columns([
        ("x", Vec::from_iter((0..400).map(|cell| f64::from(cell % 20)))),
        ("y", Vec::from_iter((0..400).map(|cell| f64::from(cell / 20)))),
        ("income", Vec::from_iter((0..400).map(|cell| f64::from(cell * cell).sin()))),
    ])?;
    for (model, parameter, expected) in truths {
        let drawn = Simulate::new(model)
            .trend("income")
            .param([("income", 3.0), (parameter, 0.7)])
            .run(covariate)?;
        assert_eq!(
            Regress::new("sim1 ~ income").run(drawn.table()?)?.favoured_model(),
            Some(expected)
        );
    }
    Ok(())
}

#[test]
fn a_regression_goes_on_to_simulate_and_predict() -> Checked {
    let lag = Regress::new(CRIME).model(RegressionModel::Lag).seed(3);
    let (fit, asked) = (lag.run(columbus()?)?, lag.nsim(2).run(columbus()?)?);
    assert_eq!(asked.simulations(), Some(fit.simulate(2)?.view()));

    let along = |rows: std::ops::Range<i32>, shape: fn(f64) -> f64| {
        Vec::from_iter(rows.map(f64::from).map(shape))
    };
    let places = |rows: std::ops::Range<i32>| {
        [("x", along(rows.clone(), |x| x)), ("y", along(rows, f64::cos))]
    };
    let old = Data::from_columns(
        places(0..30).into_iter().chain([("v", along(0..30, |x| x + (x * x).sin()))]),
    )?;
    let fit =
        Regress::new("v ~ x").model(RegressionModel::Error).neighbours("distance:2.5").run(old)?;
    assert!(fit.prediction().is_none());
    let wider = fit.predict(Data::from_columns(places(30..32))?)?;
    assert_eq!(wider.prediction_rows().len(), 32);
    // The noise round the line v = x is never more than 1.
    assert!(
        wider.prediction().is_some_and(|prediction| (prediction.mean()[31] - 31.0).abs() < 1.0)
    );
    Ok(())
}

#[test]
fn write_refuses_what_a_file_cannot_hold_and_spares_the_inputs() -> Checked {
    let folder = tempfile::tempdir()?;
    let file = |name: &str| folder.path().join(name);
    std::fs::write(file("counts.csv"), "cases,ratio\n1,2\n4,3\n")?;
    let rates = Rates::new(["cases"]).expected("ratio").run(file("counts.csv"))?;
    assert_says(rates.write(file("counts.csv")), "is an input");
    assert_says(rates.write(file("rates.tif")), "not cells of a grid");
    assert_says(rates.write(file("rates.geojson")), "no polygons or coordinates");
    assert_says(rates.write(file("rates.gal")), "must end in");
    assert_eq!(std::fs::read_dir(folder.path())?.count(), 1);
    assert!(
        rates
            .write(file("rates.csv"))?
            .iter()
            .any(|warning| warning.to_string().contains("`ratio_new`"))
    );
    Ok(())
}

#[test]
fn a_restoration_writes_the_maps_that_it_has() -> Checked {
    let folder = tempfile::tempdir()?;
    let classes = folder.path().join("classes.asc");
    let restored = Restore::new().levels([0.0, 10.0]).noise(1.0).weight(1.0).run(image(1.0)?)?;
    let maps = RestoreMaps::new().class_map(&classes);
    assert_blames(
        restored.write_maps(&maps.clone().spread(folder.path().join("sd.asc"))),
        "spread",
    );
    assert!(!classes.exists());
    restored.write_maps(&maps)?;
    let written = Data::read(&classes)?.to_table()?;
    let (x, class) = (written.numbers("x")?, written.numbers("value")?);
    assert_eq!(
        class.into_owned(),
        Vec::from_iter(x.iter().map(|&x| if x < 6.0 { 1.0 } else { 2.0 }))
    );
    Ok(())
}

#[test]
fn a_png_needs_its_feature() -> Checked {
    let folder = tempfile::tempdir()?;
    let written = Restore::new()
        .noise(1.0)
        .weight(2.0)
        .run(image(1.0)?)?
        .write(folder.path().join("image.png"));
    match cfg!(feature = "png") {
        true => {
            assert!(written?.iter().any(|warning| warning.to_string().contains("runs from black")))
        }
        false => assert_says(written, "the feature `png`"),
    }
    Ok(())
}

#[test]
fn a_report_names_what_is_only_in_memory() -> Checked {
    let data = columbus()?;
    let rook = Weights::new().neighbours("rook").run(&data)?;
    let page = LatticeReport::of_formula(CRIME).neighbours(rook.weights()).run(data.to_table()?)?;
    assert!(page.findings().all(|finding| finding.error().is_none()));
    let commands = page
        .findings()
        .find(|finding| finding.topic() == "neighbours")
        .map(|finding| finding.commands());
    assert_eq!(
        commands,
        Some(&["spatial lattice weights DATA_FILE --neighbours NEIGHBOURS_FILE".to_owned()][..])
    );
    Ok(())
}
