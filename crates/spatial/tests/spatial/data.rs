//! Data from files and from memory, and what guards the files.

use spatial::geom::{Bounds, Grid, Raster};
use spatial::geostat::{Fit, Krige, Targets, Variogram};
use spatial::report::GeostatReport;
use spatial::{Data, ErrorKind, Monitor, Reading, Setting, Table, WarningKind};
use spatial_datasets::path;

fn through_json(data: &Data) -> Data {
    serde_json::from_str(&serde_json::to_string(data).unwrap()).unwrap()
}

#[test]
fn columns_with_a_gap_give_what_the_complete_rows_give() -> Result<(), spatial::Error> {
    let table = Data::read(path("meuse.csv"))?.to_table()?;
    let column = |name: &str| table.numbers(name).unwrap().into_owned();
    let with_gaps = Data::from_columns(["x", "y", "om"].map(|name| (name, column(name))))?;
    let complete = table.drop_incomplete(&["om"])?.0;
    let complete =
        ["x", "y", "om"].map(|name| (name, complete.numbers(name).unwrap().into_owned()));
    let fit = Fit::new("om ~ 1").run(&with_gaps)?;
    assert_eq!(fit.model(), Fit::new("om ~ 1").run(Data::from_columns(complete)?)?.model());
    assert_eq!(fit.warnings()[0].kind(), WarningKind::RowsDropped);
    assert_eq!(fit.warnings()[0].rows().indices(), [41, 42]);
    Ok(())
}

#[test]
fn data_in_memory_survive_serialisation() -> Result<(), spatial::Error> {
    let table = Table::new()
        .with_text("id", [Some("007"), None, Some("NA")])?
        .with_numbers("v", [0.1 + 0.2, f64::NAN, -1e-300])?;
    let copy = through_json(&Data::from(table.clone()).with_crs("EPSG:28992")?);
    assert_eq!(copy.crs().and_then(|crs| crs.epsg()), Some(28992));
    assert_eq!(copy.to_table()?.text("id")?, table.text("id")?);
    assert_eq!(
        format!("{:?}", copy.to_table()?.numbers("v")?),
        format!("{:?}", table.numbers("v")?)
    );

    let grid = Grid::new(Bounds::new([0.0, 3.0], [5.0, 7.0])?, 3, 2)?;
    let raster = Data::from(Raster::new(grid, [1.0, 2.0, f64::NAN, 4.0, 5.0, 6.0])?);
    for name in ["x", "y", "value"] {
        assert_eq!(
            through_json(&raster).to_table()?.numbers(name)?,
            raster.to_table()?.numbers(name)?
        );
    }

    let areas = Data::read(path("columbus.geojson"))?;
    let sites = Data::from_columns([("x", [8.0, 9.0]), ("y", [12.0, 13.0]), ("v", [1.0, 3.0])])?;
    let means = |areas: &Data| {
        Krige::new("exponential(1, 2)", areas).formula("v ~ 1").run(&sites)?.to_json()
    };
    assert_eq!(means(&through_json(&areas))?, means(&areas)?);
    Ok(())
}

#[test]
fn a_declared_system_may_not_contradict_a_stated_one() -> Result<(), spatial::Error> {
    let data = Data::from_columns([("x", [1.0]), ("y", [2.0])])?.with_crs("EPSG:28992")?;
    assert!(data.with_crs("EPSG:4326").unwrap_err().to_string().contains("28992"));
    Ok(())
}

#[test]
fn an_error_of_reading_carries_its_file_its_cause_and_its_settings() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("wells.csv");
    std::fs::write(&file, "a,b,v\n1,2,3\n2,1,5\n").unwrap();
    let error = Variogram::new("v ~ 1").run(&file).unwrap_err();
    assert_eq!((error.kind(), error.file()), (ErrorKind::Data, Some(&*file)));
    assert_eq!(Vec::from_iter(error.settings().map(Setting::name)), ["x", "y"]);
    assert!(matches!(error.cause_as(), Some(spatial::io::Error::NoCoordinates { .. })));
    assert!(
        error.to_string().ends_with("(`x` `y`)") && !error.to_string().contains("--"),
        "{error}"
    );
}

#[test]
fn a_result_does_not_replace_its_own_input() -> Result<(), spatial::Error> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("meuse.csv");
    std::fs::copy(path("meuse.csv"), &file).unwrap();
    let variogram = Variogram::new("zinc ~ 1").run(Data::read(&file)?)?;
    assert!(variogram.write(&file).unwrap_err().to_string().contains("is an input"));
    assert_eq!(std::fs::read(file).unwrap(), std::fs::read(path("meuse.csv")).unwrap());
    assert!(
        variogram
            .write(folder.path().join("v.tif"))
            .unwrap_err()
            .to_string()
            .contains(".csv or .json")
    );
    Ok(())
}

#[test]
fn a_cancelled_run_says_so() {
    let monitor = Monitor::new();
    monitor.cancel();
    let krige = Krige::new("exponential(1, 300)", Targets::new().grid([9, 9])).formula("zinc ~ 1");
    let report = GeostatReport::new("zinc ~ 1").monitor(&monitor);
    assert_eq!(
        krige.monitor(&monitor).run(path("meuse.csv")).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
    assert_eq!(report.run(path("meuse.csv")).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn a_report_prints_how_its_data_were_read() -> Result<(), spatial::Error> {
    let first_command = |data: &Data| -> Result<String, spatial::Error> {
        let page = GeostatReport::new("log(zinc) ~ dist").seed(3).run(data)?;
        Ok(page.findings().flat_map(|finding| finding.commands()).next().unwrap().clone())
    };
    let data = Data::read_with(path("meuse.csv"), &Reading::new().missing(["-9", "none"]))?;
    let flags =
        "--formula \"log(zinc) ~ dist\" --seed 3 --missing=-9 --missing none --permutations 999";
    assert!(first_command(&data)?.ends_with(flags), "{}", first_command(&data)?);
    assert!(
        first_command(&data.to_table()?.into())?
            .starts_with("spatial geostat variogram DATA_FILE --f")
    );
    Ok(())
}
