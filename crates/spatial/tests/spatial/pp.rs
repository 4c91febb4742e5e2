//! The analyses of point patterns, as a Rust program calls them.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use spatial::geom::{Grid, Raster, Window};
use spatial::mcmc::Alternative;
use spatial::pp::{
    Bandwidth, Density, Diagnose, DispersalKernel, Divisor, EdgeCorrection, Envelope, EnvelopeKind,
    Fit, FitMethod, FitModel, Function, FunctionSettings, IntensityCorrection, Kernel, Modify,
    Null, Places, Points, Predict, Process, Reference, Residual, Risk, Simulate, Smoothing,
    Summary, Test, TestMethod, WindowSource,
};
use spatial::report::PpReport;
use spatial::{Data, Error, ErrorKind, Outcome, SavedModel, Setting};
use spatial_datasets::path;

const SQUARE: [f64; 4] = [0.0, 1.0, 0.0, 1.0];
const RETINA: [f64; 4] = [0.0, 1.7, 0.0, 1.0];

/// The sample data as a table that names no file.
fn in_memory(name: &str) -> Data {
    Data::read(path(name)).unwrap().to_table().unwrap().into()
}

/// A raster on the unit square that rises from 0.25 in the west to 1 in the east.
fn slope() -> Raster {
    let grid = Grid::new(Window::unit_square().bounds(), 4, 4).unwrap();
    Raster::new(grid, (0..16).map(|cell| f64::from(1 + cell % 4) / 4.0)).unwrap()
}

#[track_caller]
fn json(result: Result<impl Outcome, Error>) -> Value {
    result.unwrap().to_json().unwrap()
}

#[track_caller]
fn assert_survives<S: Serialize + DeserializeOwned + Default, R: Outcome>(
    settings: S,
    run: impl Fn(&S) -> Result<R, Error>,
) {
    let text = serde_json::to_string(&settings).unwrap();
    assert_ne!(text, serde_json::to_string(&S::default()).unwrap());
    let restored: S = serde_json::from_str(&text).unwrap();
    assert_eq!(serde_json::to_string(&restored).unwrap(), text);
    assert_eq!(json(run(&restored)), json(run(&settings)), "{text}");
}

#[track_caller]
fn assert_blames(result: Result<impl Outcome, Error>, setting: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Settings, "{error}");
    assert!(error.settings().map(Setting::name).any(|name| name == setting), "{error}");
    assert!(!error.to_string().contains("--"), "{error}");
}

#[test]
fn a_window_may_be_numbers_text_a_shape_a_path_or_data() {
    let of_cells =
        |window: WindowSource| json(Summary::new().window(window).run(in_memory("cells.csv")));
    let expected = json(Summary::new().window("0,1,0,1").run(path("cells.csv")));
    assert_eq!(expected["window"]["area"], 1.0);
    assert_eq!(of_cells(SQUARE.into()), expected);
    assert_eq!(of_cells(Window::unit_square().into()), expected);
    assert_eq!(of_cells(slope().into())["window"], expected["window"]);

    let outline = path("chorley-window.geojson");
    let of_cases = |window: WindowSource| {
        Summary::new().r([0.5, 1.0]).window(window).run(path("chorley.csv")).unwrap()
    };
    let from_file = of_cases(outline.clone().into());
    let shape = Fit::new().quadrature(16).window(outline.clone()).run(path("chorley.csv")).unwrap();
    for window in [Data::read(outline).unwrap().into(), shape.pattern().unwrap().window().into()] {
        assert_eq!(of_cases(window).curve().unwrap().values(), from_file.curve().unwrap().values());
    }
}

#[test]
fn rasters_in_memory_give_the_numbers_of_their_files() {
    let folder = tempfile::tempdir().unwrap();
    let (cells, file) = (in_memory("cells.csv"), folder.path().join("intensity.tif"));
    let smoothing = Smoothing::new().grid([16, 16]);
    let density = Density::new().smoothing(smoothing).window(SQUARE).run(&cells).unwrap();
    density.write(&file).unwrap();
    let all = |raster: Data| {
        let function = FunctionSettings::new().intensity(&raster);
        let fit = Fit::new().trend("z").covariate([("z", &raster)]).quadrature(32);
        [
            json(Summary::new().function(function).window(SQUARE).run(&cells)),
            json(fit.window(SQUARE).run(&cells)),
            json(Simulate::new(Process::Poisson).intensity(raster).nsim(5).run()),
        ]
    };
    assert_eq!(
        all(density.intensity().unwrap().raster().unwrap().clone().into()),
        all(file.into())
    );
}

#[test]
fn a_pattern_in_memory_keeps_its_window_and_its_types() {
    let parameters = [("beta_a", 60.0), ("beta_b", 40.0), ("gamma_a_b", 0.5), ("radius", 0.05)];
    let drawn = Simulate::new(Process::MultitypeStrauss)
        .param(parameters)
        .window([0.0, 2.0, 0.0, 1.0])
        .run()
        .unwrap();
    let pattern = &drawn.patterns()[0];
    let summary = Summary::new().points(pattern).run(pattern).unwrap();
    assert_eq!(summary.curves().unwrap().entries().len(), 4);
    let json = summary.to_json().unwrap();
    assert_eq!(json["window"]["area"], 2.0);
    assert_eq!(json["types"]["a"], pattern.of_type("a").unwrap().len());
}

#[test]
fn settings_survive_json() {
    let (cells, retina) = (&in_memory("cells.csv"), &in_memory("amacrine.csv"));
    let triangle = Window::simple_polygon([[0.0, 0.0], [1.0, 0.0], [0.1, 1.0]]).unwrap();
    let clipped = Points::new().window(triangle).drop_outside(true).merge_duplicates(true);
    let pcf = FunctionSettings::new()
        .fun(Function::Pcf)
        .correction(EdgeCorrection::Translation)
        .divisor(Divisor::Distance);
    let varying = pcf.clone().inhom(true).sigma(Bandwidth::WindowRule).kernel(Kernel::Disc);
    assert_survives(Summary::new().function(varying).points(clipped), |settings| {
        settings.run(cells)
    });
    assert_survives(Summary::new().function(pcf.intensity(slope())).window(SQUARE), |settings| {
        settings.run(cells)
    });

    let cross = FunctionSettings::new().from("on").to("off").rmax(0.1);
    let envelope =
        Envelope::new().function(cross).null(Null::Shift).max_shift(0.3).nsim(19).seed(4);
    let envelope = envelope
        .test(EnvelopeKind::MaximumDeviation)
        .reference(Reference::Mean)
        .alternative(Alternative::Less);
    assert_survives(envelope.window(RETINA).marks("type"), |settings| settings.run(retina));
    let of_one_type = Points::new().window(RETINA).marks("type").of_type("on");
    assert_survives(
        Test::new().method(TestMethod::Barnard).r([0.1]).nsim(19).points(of_one_type),
        |settings| settings.run(retina),
    );

    let smoothing = Smoothing::new().at(Places::Points).correction(IntensityCorrection::Diggle);
    assert_survives(
        Density::new().bandwidth(0.2).keep_own(true).smoothing(smoothing.clone()),
        |settings| settings.run(cells),
    );
    let risk = Risk::new("type").case("on").control("off").bandwidth(Bandwidth::Scott);
    assert_survives(risk.smoothing(smoothing), |settings| settings.run(retina));
    assert_survives(
        Modify::new().add([cells]).thin(slope()).jitter_all(0.01).window(SQUARE),
        |settings| settings.run(cells),
    );
    assert_survives(PpReport::new().window(SQUARE).seed(3), |settings| settings.run(cells));

    let clusters = Fit::new()
        .model(FitModel::NeymanScott)
        .dispersal(DispersalKernel::Disc)
        .method(FitMethod::Palm);
    assert_survives(clusters.window([0.0, 1.0, -1.0, 0.0]), |settings| {
        settings.run(path("redwood.csv"))
    });
    let fit = Fit::new().trend("z").covariate([("z", slope())]).quadrature(32).window(SQUARE);
    let model = fit.run(cells).unwrap();
    assert_survives(fit, |settings| settings.run(cells));
    assert_survives(Predict::new(&model).data(cells).grid([5, 4]), Predict::run);
    assert_survives(
        Diagnose::new(&model).residuals(Residual::Pearson).nsim(2).quadrature(16),
        |settings| settings.run(cells),
    );
    let strauss = Simulate::new("strauss").param([("beta", 50.0), ("gamma", 0.5), ("r", 0.05)]);
    assert_survives(strauss.steps(500).periodic(true).thin(0.5).nsim(2), Simulate::run);
}

#[test]
fn settings_that_are_out_of_range_or_at_odds_are_named() {
    let cells = &in_memory("cells.csv");
    let points = |points: Points| Summary::new().points(points).run(cells);
    assert_blames(points(Points::new().window([1.0, 0.0, 0.0, 1.0])), "window");
    assert_blames(points(Points::new().window([0.0, f64::NAN, 0.0, 1.0])), "window");
    assert_blames(points(Points::new().of_type("a")), "marks");
    assert_blames(points(Points::new().jitter(0.1).merge_duplicates(true)), "jitter");
    assert_blames(points(Points::new().project("nowhere")), "project");
    let function = |function: FunctionSettings| Summary::new().function(function).run(cells);
    assert_blames(function(FunctionSettings::new().rmax(f64::NAN)), "rmax");
    assert_blames(function(FunctionSettings::new().rmax(0.2).r([0.1])), "r");
    assert_blames(function(FunctionSettings::new().to("a")), "from");
    assert_blames(function(FunctionSettings::new().inhom(true).intensity("x")), "intensity");
    assert_blames(
        function(FunctionSettings::new().fun(Function::G).lower_bound(1.0)),
        "lower_bound",
    );
    assert_blames(function(FunctionSettings::new().divisor(Divisor::Distance)), "divisor");
    assert_blames(Envelope::new().nsim(0).run(cells), "nsim");
    assert_blames(Envelope::new().null("chance").run(cells), "null");
    assert_blames(Test::new().quadrats([0, 3]).run(cells), "quadrats");
    assert_blames(Density::new().bandwidth(-1.0).run(cells), "bandwidth");
    assert_blames(Risk::new("x").control("a").run(cells), "case");
    assert_blames(Fit::new().radius([0.1]).run(cells), "radius");
    assert_blames(
        Fit::new().model(FitModel::Strauss).periodic(true).closed(true).run(cells),
        "closed",
    );
    assert_blames(Fit::new().fill_covariates(true).run(cells), "covariate");
    assert_blames(Diagnose::default().run(cells), "model");
    assert_blames(Predict::new("thomas").run(), "model");
    assert_blames(Modify::new().run(cells), "thin");
    assert_blames(Modify::new().thin(1.5).run(cells), "thin");
    assert_blames(Simulate::default().run(), "model");
    assert_blames(Simulate::new(Process::Strauss).exact(true).steps(9).run(), "exact");
    assert_blames(Simulate::new(Process::Poisson).coefficients([1.0]).run(), "trend");
    assert_blames(Simulate::new(Process::Poisson).run(), "param");
}

#[test]
fn a_remedy_from_inside_a_fit_names_its_settings() {
    let twins = Data::from_columns([("x", [0.2, 0.2, 0.8]), ("y", [0.3, 0.3, 0.9])]).unwrap();
    let error = Fit::new().model(FitModel::Hardcore).window(SQUARE).run(twins).unwrap_err();
    assert_eq!(Vec::from_iter(error.settings().map(Setting::name)), ["merge_duplicates", "jitter"]);
}

#[test]
fn a_fit_goes_on_as_its_saved_model_does() {
    let (folder, cells) = (tempfile::tempdir().unwrap(), &in_memory("cells.csv"));
    let (fit, file) =
        (Fit::new().trend("x").window(SQUARE).run(cells).unwrap(), folder.path().join("fit.json"));
    fit.write(&file).unwrap();
    let saved = SavedModel::read(&file).unwrap();
    assert_eq!(saved.as_json(), fit.saved().unwrap().as_json());
    // A Poisson fit with an intercept expects as many points as it saw, but for the error of the quadrature.
    assert!((fit.predict().unwrap().integral() - 42.0).abs() < 0.01);
    assert_eq!(json(fit.simulate(2)), json(Simulate::new(file).nsim(2).run()));
    assert_eq!(json(fit.diagnose()), json(Diagnose::new(saved).run(cells)));
    let envelope = Envelope::new().null(&fit).nsim(39).run(cells).unwrap();
    assert_eq!(envelope.pattern().unwrap().window().area(), 1.0);
    assert!(envelope.test().unwrap().p_value().is_some_and(|p| p <= 0.05));
}

#[test]
fn each_of_many_patterns_has_a_whole_result() {
    let (retina, points) = (&in_memory("amacrine.csv"), Points::new().window(RETINA));
    let fits = Fit::new().quadrature(16).points(points.clone().by("type")).run(retina).unwrap();
    assert_eq!(fits.fit().unwrap_err().settings().next().map(Setting::name), Some("by"));
    assert!(Predict::new(&fits).run().unwrap_err().to_string().contains("saves only estimates"));
    assert_eq!(Vec::from_iter(fits.groups().map(|(name, _)| name)), ["off", "on"]);
    for (name, fit) in fits.groups() {
        let alone = Fit::new().quadrature(16).points(points.clone().marks("type").of_type(name));
        let (fit, alone) = (fit.unwrap(), alone.run(retina).unwrap());
        assert_eq!(json(fit.simulate(2)), json(alone.simulate(2)));
        assert_eq!(fit.groups().count(), 0);
    }
}

#[test]
fn a_test_has_a_p_value_whatever_its_method() {
    let trees = || Test::new().window([0.0, 200.0, 0.0, 200.0]);
    let quadrats = trees().run(path("longleaf.csv")).unwrap();
    assert_eq!(quadrats.counts().unwrap().values().sum(), 584.0);
    assert!(quadrats.p_value().unwrap() < 1e-6 && quadrats.deviation().is_err());
    let marks = trees().method(TestMethod::MarkK).marks("diameter").rmax(5.0).nsim(19);
    let marks = marks.run(path("longleaf.csv")).unwrap();
    assert!(marks.p_value().unwrap() == 0.05 && marks.test().is_err());
}

#[test]
fn write_refuses_what_a_file_cannot_hold_and_any_input() {
    let (folder, retina) = (tempfile::tempdir().unwrap(), &in_memory("amacrine.csv"));
    let file = |name: &str| folder.path().join(name);
    let refusal = |written: Result<_, Error>| {
        written.map(drop::<Vec<spatial::Warning>>).unwrap_err().to_string()
    };
    let small = Smoothing::new().grid([8, 8]);
    let at_points =
        Density::new().smoothing(Smoothing::new().at(Places::Points)).run(retina).unwrap();
    assert!(refusal(at_points.write(file("a.tif"))).contains("rasters do not go with"));
    let many = Density::new()
        .smoothing(small.clone())
        .points(Points::new().by("type"))
        .run(retina)
        .unwrap();
    assert!(refusal(many.write(file("a.geojson"))).contains("must end in .csv or .json"));
    let risks = Risk::new("type").bandwidth(0.2).smoothing(small).run(retina).unwrap();
    assert!(refusal(risks.write(file("a.asc"))).contains("holds one grid"));
    assert!(
        refusal(Summary::new().run(retina).unwrap().write(file("a.tif"))).contains("must end in")
    );
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);

    at_points.write(file("points.csv")).unwrap();
    let again = Summary::new().run(file("points.csv")).unwrap();
    assert!(refusal(again.write(file("points.csv"))).contains("is an input"));
}
