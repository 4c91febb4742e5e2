use spatial::geostat::{
    Bins, Cokrige, CrossValidate, Describe, Fit, FitMethod, Indicator, Krige, Search, Simulate,
    Targets, Variogram,
};
use spatial::report::GeostatReport;

use super::{as_command, assert_same, dataset};

const MODEL: &str = "nugget(0.05) + spherical(0.59, 897)";
const ZINC: &str = "log(zinc) ~ 1";

#[test]
fn each_geostat_command_is_a_library_call() -> Result<(), spatial::Error> {
    let (meuse, grid) = (&dataset("meuse.csv"), || Targets::new().grid([5, 6]));
    let on_zinc = |rest: &str| format!("geostat {rest} datasets/meuse.csv --formula \"{ZINC}\"");
    let variogram = Variogram::new(ZINC).bins(Bins::new().cutoff(1000.0)).permutations(39).seed(4);
    assert_same(
        &on_zinc("variogram --cutoff 1000 --permutations 39 --seed 4"),
        &variogram.run(meuse)?,
    );
    assert_same(&on_zinc("fit --method reml"), &Fit::new(ZINC).method(FitMethod::Reml).run(meuse)?);
    let krige =
        Krige::new(MODEL, grid()).formula(ZINC).level(0.9).search(Search::new().neighbours(9));
    assert_same(
        &on_zinc(&format!("krige --model \"{MODEL}\" --grid 5,6 --level 0.9 --neighbours 9")),
        &krige.environment(as_command()).run(meuse)?,
    );
    let validation = CrossValidate::new(MODEL).formula(ZINC).folds(5).run(meuse)?;
    assert_same(&on_zinc(&format!("cv --model \"{MODEL}\" --folds 5")), &validation);
    let fields = Simulate::new(MODEL, grid()).data(meuse).formula(ZINC).nsim(2);
    assert_same(
        &on_zinc(&format!("simulate --model \"{MODEL}\" --grid 5,6 --nsim 2")),
        &fields.environment(as_command()).run()?,
    );
    let below = Indicator::new(ZINC, [5.5, 6.5]).targets(grid()).run(meuse)?;
    assert_same(&on_zinc("indicator --thresholds 5.5,6.5 --grid 5,6"), &below);
    let together = Cokrige::new(["om ~ 1", ZINC]).targets(grid()).run(meuse)?;
    assert_same(&on_zinc("cokrige --formula \"om ~ 1\" --grid 5,6"), &together);
    assert_same(&format!("geostat model --model \"{MODEL}\""), &Describe::new(MODEL).run()?);
    let page = GeostatReport::new(ZINC).environment(as_command()).run(meuse)?;
    assert_same(&on_zinc("report"), &page);
    Ok(())
}
