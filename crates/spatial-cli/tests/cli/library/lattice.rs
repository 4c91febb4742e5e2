//! Each `lattice` command gives what its analysis in the library gives.

use spatial::Error;
use spatial::lattice::{
    Correlogram, Effect, Field, FieldModel, Local, Markov, Rates, Regress, RegressionModel,
    Restore, Simulate, SimulateModel, Smooth, Test, Weights,
};
use spatial::report::LatticeReport;

use super::{as_command, assert_same, dataset};

#[test]
fn weights() -> Result<(), Error> {
    let result = Weights::new()
        .neighbours("knn:3")
        .environment(as_command())
        .run(dataset("columbus.geojson"))?;
    assert_same("lattice weights datasets/columbus.geojson --neighbours knn:3", &result);
    Ok(())
}

#[test]
fn test() -> Result<(), Error> {
    let result = Test::new("CRIME").permutations(99).run(dataset("columbus.geojson"))?;
    assert_same("lattice test datasets/columbus.geojson --value CRIME --permutations 99", &result);
    Ok(())
}

#[test]
fn correlogram() -> Result<(), Error> {
    let result = Correlogram::new("CRIME").run(dataset("columbus.geojson"))?;
    assert_same("lattice correlogram datasets/columbus.geojson --value CRIME", &result);
    Ok(())
}

#[test]
fn local() -> Result<(), Error> {
    let result = Local::new("CRIME").run(dataset("columbus.geojson"))?;
    assert_same("lattice local datasets/columbus.geojson --value CRIME", &result);
    Ok(())
}

#[test]
fn regress() -> Result<(), Error> {
    let result =
        Regress::new("CRIME~INC").model(RegressionModel::Lag).run(dataset("columbus.geojson"))?;
    assert_same(
        "lattice regress datasets/columbus.geojson --formula CRIME~INC --model lag",
        &result,
    );
    Ok(())
}

#[test]
fn rates() -> Result<(), Error> {
    let result = Rates::new(["SID74"]).population(["BIR74"]).run(dataset("nc-sids.geojson"))?;
    assert_same("lattice rates datasets/nc-sids.geojson --cases SID74 --population BIR74", &result);
    Ok(())
}

#[test]
fn smooth() -> Result<(), Error> {
    let smooth = Smooth::new("SID74~1").population("BIR74").model(Effect::Besag);
    assert_same(
        "lattice smooth datasets/nc-sids.geojson --formula SID74~1 --population BIR74 --model besag",
        &smooth.run(dataset("nc-sids.geojson"))?,
    );
    Ok(())
}

#[test]
fn markov() -> Result<(), Error> {
    let result = Markov::new("I(SID74>3)~1").bootstrap(20).run(dataset("nc-sids.geojson"))?;
    assert_same(
        "lattice markov datasets/nc-sids.geojson --formula I(SID74>3)~1 --bootstrap 20",
        &result,
    );
    Ok(())
}

#[test]
fn simulate() -> Result<(), Error> {
    let simulate =
        Simulate::new(SimulateModel::Lag).param([("rho", 0.5)]).environment(as_command());
    assert_same(
        "lattice simulate --grid 6,5 --model lag --param rho=0.5",
        &simulate.run_on_grid([6, 5])?,
    );
    Ok(())
}

#[test]
fn field() -> Result<(), Error> {
    let result = Field::new(FieldModel::Icar).run(dataset("columbus.geojson"))?;
    assert_same("lattice field datasets/columbus.geojson --model icar", &result);
    Ok(())
}

#[test]
fn restore() -> Result<(), Error> {
    let restore = Restore::new().noise(20.0).weight(1.0).sweeps(3).environment(as_command());
    assert_same(
        "lattice restore datasets/shapes-noisy.png --noise 20 --weight 1 --sweeps 3",
        &restore.run(dataset("shapes-noisy.png"))?,
    );
    Ok(())
}

#[test]
fn report() -> Result<(), Error> {
    let report = LatticeReport::of_formula("CRIME~INC").environment(as_command());
    assert_same(
        "lattice report datasets/columbus.geojson --formula CRIME~INC",
        &report.run(dataset("columbus.geojson"))?,
    );
    Ok(())
}
