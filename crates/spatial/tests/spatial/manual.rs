//! The Rust examples of the README and of "From Rust", word for word.

#![allow(clippy::print_stdout, reason = "the examples print their results")]

use std::path::Path;

use spatial_datasets::path;

mod readme {
    use spatial::{Data, geostat::Fit};

    fn main() -> Result<(), spatial::Error> {
        let meuse = Data::read("datasets/meuse.csv")?.with_crs("EPSG:28992")?;
        let fit = Fit::new("log(zinc) ~ sqrt(dist)").model("nugget + spherical").run(&meuse)?;
        let map = fit.predict("datasets/meuse-grid.csv")?;
        map.write("zinc.tif")?;
        map.plot("zinc.png")
    }

    pub(super) const MAIN: fn() -> Result<(), spatial::Error> = main;
}

fn geostatistics() -> Result<(), spatial::Error> {
    use spatial::Data;
    use spatial::geostat::{Fit, FitMethod, Search};

    let meuse = Data::read("datasets/meuse.csv")?.with_crs("EPSG:28992")?;
    let fit =
        Fit::new("log(zinc) ~ sqrt(dist)").model("auto").method(FitMethod::Reml).run(&meuse)?;
    println!("{fit}\nRMSE {:.3}", fit.cross_validate()?.validation().rmse());
    fit.write("zinc.json")?;

    let kriging = fit.kriging("datasets/meuse-grid.csv").search(Search::new().neighbours(40));
    let map = kriging.back_transform(true).run(&meuse)?;
    map.write("zinc.gpkg")?;
    map.plot("zinc.svg")?;
    Ok(())
}

fn point_patterns() -> Result<(), spatial::Error> {
    use spatial::pp::{Envelope, Fit, FitModel, Function};

    let (trees, window) = ("datasets/redwood.csv", [0.0, 1.0, -1.0, 0.0]);
    let against_chance = Envelope::new().fun(Function::L).window(window).run(trees)?;
    println!("{against_chance}");
    against_chance.plot("redwood.png")?;

    let clusters = Fit::new().model(FitModel::Thomas).window(window).run(trees)?;
    let against_fit = Envelope::new().fun(Function::G).null(&clusters).nsim(199).run(trees)?;
    println!("{clusters}\n{against_fit}");
    clusters.simulate(3)?.write("simulated.csv")?;
    Ok(())
}

fn lattice_data() -> Result<(), spatial::Error> {
    use spatial::Data;
    use spatial::lattice::{Local, Regress, Smooth, Test};

    let columbus = Data::read("datasets/columbus.geojson")?;
    let moran = Test::new("CRIME").neighbours("rook").run(&columbus)?;
    println!("I = {:.3}, p = {:.1e}", moran.test().statistic(), moran.test().p_value());
    Local::new("CRIME").run(&columbus)?.write("crime.gpkg")?;

    let regression = Regress::new("CRIME ~ INC + HOVAL");
    if let Some(model) = regression.run(&columbus)?.favoured_model() {
        println!("{}", regression.model(model).run(&columbus)?);
    }

    let risks = Smooth::new("SID74 ~ 1").population("BIR74").run("datasets/nc-sids.geojson")?;
    risks.plot("risks.png")?;
    Ok(())
}

fn data_in_memory() -> Result<(), spatial::Error> {
    use spatial::geom::Graph;
    use spatial::{Data, geostat, lattice};

    let wells = Data::from_columns([
        ("x", [0.0, 90.0, 210.0, 290.0, 410.0, 500.0]),
        ("y", [10.0, 40.0, 0.0, 60.0, 20.0, 50.0]),
        ("depth", [7.9, 8.3, 9.1, 9.0, 9.8, f64::NAN]),
    ])?;
    let places = Data::from_columns([("x", [150.0, 500.0]), ("y", [30.0, 50.0])])?;
    let kriging = geostat::Krige::new("exponential(0.5, 200)", places).formula("depth ~ 1");
    let depths = kriging.run(&wells)?;
    println!("{:?}", depths.table()?.numbers("mean")?);
    depths.warnings().iter().for_each(|warning| println!("{warning}"));

    let ring = Graph::from_neighbours((0..6).map(|well| [(well + 1) % 6, (well + 5) % 6]))?;
    println!("{}", lattice::Test::new("depth").neighbours(ring).run(&wells)?);
    Ok(())
}

fn reports() -> Result<(), spatial::Error> {
    use spatial::report::LatticeReport;

    let report = LatticeReport::of_formula("CRIME ~ INC + HOVAL");
    let page = report.run("datasets/columbus.geojson")?;
    for finding in page.findings() {
        println!("{}: {}", finding.topic(), finding.text());
    }
    page.write("crime.html")?;
    Ok(())
}

#[test]
fn every_example_is_in_this_file() {
    let bare = |code: &str| String::from_iter(code.split_whitespace());
    let here = bare(include_str!("manual.rs"));
    for (page, count) in [("README.md", 1), ("docs/rust.md", 5)] {
        let text = std::fs::read_to_string(path("..").join(page)).unwrap();
        let blocks = text.split("```rust").skip(1).filter_map(|rest| rest.split("```").next());
        let copied = blocks.inspect(|code| assert!(here.contains(&bare(code)), "{page}: {code}"));
        assert_eq!(copied.count(), count, "{page}");
    }
}

/// The working folder belongs to the whole process, so no other test here may use a relative path.
#[test]
fn the_examples_run_and_write_their_files() -> Result<(), Box<dyn std::error::Error>> {
    let (folder, before) = (tempfile::tempdir()?, std::env::current_dir()?);
    std::env::set_current_dir(&folder)?;
    std::fs::create_dir("datasets")?;
    for name in
        ["meuse.csv", "meuse-grid.csv", "redwood.csv", "columbus.geojson", "nc-sids.geojson"]
    {
        std::fs::copy(path(name), Path::new("datasets").join(name))?;
    }
    let examples =
        [readme::MAIN, geostatistics, point_patterns, lattice_data, data_in_memory, reports];
    let outcome = examples.iter().try_for_each(|example| example());
    std::env::set_current_dir(before)?;
    outcome?;

    let file = |name: &str| folder.path().join(name);
    let map = spatial::Data::read(file("zinc.tif:mean"))?;
    assert_eq!(map.crs().and_then(|crs| crs.epsg()), Some(28992));
    let table = map.to_table()?;
    let means = table.numbers("mean")?;
    // There is a mean for each place, and zinc was measured at 113 to 1,839 ppm.
    assert_eq!(means.iter().filter(|mean| (60.0..2500.0).contains(&mean.exp())).count(), 3103);
    for picture in ["zinc.png", "redwood.png", "risks.png"] {
        assert!(std::fs::read(file(picture))?.starts_with(b"\x89PNG"), "{picture}");
    }
    assert_eq!(spatial::Data::read(file("crime.gpkg"))?.to_table()?.len(), 49);
    assert!(std::fs::read_to_string(file("crime.html"))?.contains("spatial lag model"));
    Ok(())
}
