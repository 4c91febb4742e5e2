//! Settings, saved models and next steps in geostatistics.

use spatial::geostat::{
    Bins, CrossValidate, Describe, Estimator, Fit, FitMethod, Indicator, Krige, Measurements,
    Search, Simulate, Targets, Variogram,
};
use spatial::{Coordinates, Data, Error, ErrorKind, SavedModel, Setting};
use spatial_datasets::path;

fn meuse() -> Data {
    Data::read(path("meuse.csv")).unwrap()
}

fn through_json<T: serde::Serialize + serde::de::DeserializeOwned>(settings: &T) -> T {
    serde_json::from_str(&serde_json::to_string(settings).unwrap()).unwrap()
}

#[test]
fn settings_give_the_same_result_after_crossing_as_json() -> Result<(), Error> {
    let bins = Bins::new().estimator(Estimator::Cressie).cutoff(1200.0);
    let fit = Fit::new("zinc ~ 1").bins(bins).measurements(Measurements::new().lambda(0.25));
    let fitted = fit.run(meuse())?;
    assert_eq!(through_json(&fit).run(meuse())?.to_json()?, fitted.to_json()?);
    let targets = Data::from_columns([("x", [179_500.0, 180_000.0]), ("y", [331_000.0; 2])])?;
    let simulate = Simulate::new(&fitted, targets).data(meuse()).nsim(3).seed(9);
    assert_eq!(through_json(&simulate).run()?.to_json()?, simulate.run()?.to_json()?);
    assert_ne!(simulate.clone().seed(8).run()?.to_json()?, simulate.run()?.to_json()?);
    Ok(())
}

#[test]
fn serialised_settings_may_be_partial_but_not_misspelt() {
    let fit: Fit = serde_json::from_str(r#"{"formula": "zinc ~ 1", "method": "reml"}"#).unwrap();
    assert!(fit.run(meuse()).unwrap().fit().is_some_and(|fit| fit.aic().is_some()));
    let refusal = |text| serde_json::from_str::<Fit>(text).unwrap_err().to_string();
    assert!(refusal(r#"{"methods": "reml"}"#).contains("`methods`"));
    assert!(refusal(r#"{"method": "rem"}"#).contains("ml, reml and bayes"));
}

#[test]
fn a_fit_goes_on_as_its_saved_model_does() -> Result<(), Error> {
    let table = meuse().to_table()?;
    let renamed = [("east", "x"), ("up", "y"), ("zinc", "zinc")];
    let data =
        Data::from_columns(renamed.map(|(new, old)| (new, table.numbers(old).unwrap().to_vec())))?;
    let coordinates = Coordinates::new().x("east").y("up");
    let fit = Fit::new("zinc ~ 1")
        .method(FitMethod::Ml)
        .box_cox(true)
        .coordinates(coordinates)
        .run(data)?;
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("model.json");
    fit.write(&file)?;
    let grid = || Targets::new().grid([4, 3]);
    let from_file = Krige::new(&*file, grid()).run(meuse())?;
    assert_eq!(fit.predict(grid())?.prediction().mean(), from_file.prediction().mean());
    let validation = CrossValidate::new(SavedModel::read(&file)?).run(meuse())?;
    assert_eq!(fit.cross_validate()?.validation(), validation.validation());
    assert_eq!(fit.table()?.names(), ["name", "estimate", "std_error"]);
    assert_eq!(from_file.table()?.names(), ["x", "y", "mean", "variance"]);
    Ok(())
}

#[test]
fn a_saved_model_keeps_its_system_and_notices_another() -> Result<(), Error> {
    let fit = Fit::new("log(zinc) ~ 1").run(meuse().with_crs("EPSG:28992")?)?;
    let saved = SavedModel::from_json(fit.saved().as_json())?;
    assert_eq!(saved.crs().and_then(|crs| crs.epsg()), Some(28992));
    assert_eq!(
        spatial::geostat::methods::SavedModel::from_json(saved.as_json())?.model(),
        fit.model()
    );
    let warnings = |data: Data| CrossValidate::new(&saved).run(data).unwrap().warnings().to_vec();
    assert!(warnings(meuse()).is_empty() && warnings(meuse().with_crs("EPSG:28992")?).is_empty());
    let in_feet = warnings(meuse().with_crs("EPSG:2263")?)[0].to_string();
    assert!(in_feet.contains("28992") && in_feet.contains("2263"), "{in_feet}");
    assert!(
        SavedModel::read(path("meuse.csv")).unwrap_err().to_string().contains("not a saved model")
    );
    Ok(())
}

#[test]
fn tiles_hold_what_the_whole_map_holds() -> Result<(), Error> {
    let krige = Krige::new("exponential(0.6, 400)", Targets::new().grid([300, 220]))
        .formula("log(zinc) ~ 1")
        .search(Search::new().neighbours(4));
    let folder = tempfile::tempdir().unwrap();
    let [tiled, whole] = ["tiled.csv", "whole.csv"].map(|name| folder.path().join(name));
    assert!(krige.gains_from_tiles(&tiled) && !krige.gains_from_tiles("map.tif"));
    krige.run_in_tiles(meuse(), &tiled)?.into_files().write()?;
    krige.run(meuse())?.write(&whole)?;
    let [tiled, whole] = [tiled, whole].map(|file| Data::read(file).unwrap().to_table().unwrap());
    let (tiled, whole) = (tiled.numbers("mean")?, whole.numbers("mean")?);
    assert!(tiled.len() == 66_000 && tiled.iter().zip(&*whole).all(|(a, b)| (a - b).abs() < 1e-9));
    let error = krige.run_in_tiles(meuse(), folder.path().join("map.tif")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Settings);
    Ok(())
}

#[test]
fn settings_that_cannot_work_are_refused_by_name() {
    let krige = |targets: Targets| Krige::new("exponential(1, 300)", targets).formula("zinc ~ 1");
    let grid = || Targets::new().grid([2, 2]);
    let cases = [
        (Fit::new("zinc ~ ~").run(meuse()).err(), "formula"),
        (Fit::new("zinc ~ 1").model("sphericle").run(meuse()).err(), "model"),
        (Fit::new("zinc ~ 1").bins(Bins::new().tolerance(5.0)).run(meuse()).err(), "tolerance"),
        (Variogram::new("zinc ~ 1").cloud(true).map(true).run(meuse()).err(), "map"),
        (krige(Targets::new()).run(meuse()).err(), "at"),
        (krige(grid().at(meuse())).run(meuse()).err(), "grid"),
        (krige(grid().extent([1.0, 0.0, 0.0, 1.0])).run(meuse()).err(), "extent"),
        (krige(grid()).level(f64::NAN).run(meuse()).err(), "level"),
        (krige(grid()).clip(0.0).exceed(1.0).run(meuse()).err(), "clip"),
        (Krige::default().targets(grid()).run(meuse()).err(), "model"),
        (Simulate::new("nugget(1)", grid()).back_transform(true).run().err(), "back_transform"),
        (Describe::new("nugget(1)").cutoff(-1.0).run().err(), "cutoff"),
    ];
    for (error, name) in cases {
        let error = error.unwrap();
        assert_eq!(error.kind(), ErrorKind::Settings, "{error}");
        assert_eq!(error.settings().next().map(Setting::name), Some(name), "{error}");
    }
    // The family's own checks stand behind these.
    let zero = [
        krige(Targets::new().grid([0, 2])).run(meuse()).err(),
        krige(grid().block([-1.0, 1.0])).run(meuse()).err(),
        krige(grid()).search(Search::new().neighbours(0)).run(meuse()).err(),
        Simulate::new("nugget(1)", grid()).nsim(0).run().err(),
        Variogram::new("zinc ~ 1").bins(Bins::new().bins(0)).run(meuse()).err(),
        CrossValidate::new("nugget(1)").formula("zinc ~ 1").folds(0).run(meuse()).err(),
        Indicator::new("zinc ~ 1", []).targets(grid()).run(meuse()).err(),
    ];
    assert!(zero.iter().all(Option::is_some), "{zero:#?}");
}
