//! Each `spatial pp` command against its analysis.

use spatial::pp::{
    Bandwidth, Density, Diagnose, Envelope, Fit, FitModel, Function, Modify, Predict, Process,
    Risk, Simulate, Smoothing, Summary, Test, TestMethod,
};
use spatial::report::PpReport;

use super::{as_command, assert_same, dataset};

const SQUARE: [f64; 4] = [0.0, 1.0, 0.0, 1.0];

#[test]
fn summary() {
    let result = Summary::new().window(SQUARE).run(dataset("cells.csv")).unwrap();
    assert_same("pp summary datasets/cells.csv --window 0,1,0,1", &result);
    let of_types = Summary::new().fun(Function::L).marks("type").environment(as_command());
    let result = of_types.run(dataset("amacrine.csv")).unwrap();
    assert_same("pp summary datasets/amacrine.csv --fun L --marks type", &result);
}

#[test]
fn envelope() {
    let envelope = Envelope::new().fun(Function::G).nsim(39).seed(7).window(SQUARE);
    assert_same(
        "pp envelope datasets/cells.csv --window 0,1,0,1 --fun G --nsim 39 --seed 7",
        &envelope.run(dataset("cells.csv")).unwrap(),
    );
}

#[test]
fn test() {
    let test = Test::new().method(TestMethod::ClarkEvans).nsim(39).window(SQUARE);
    assert_same(
        "pp test datasets/cells.csv --window 0,1,0,1 --method clark-evans --nsim 39",
        &test.run(dataset("cells.csv")).unwrap(),
    );
}

#[test]
fn density() {
    let density =
        Density::new().bandwidth(Bandwidth::Scott).smoothing(Smoothing::new().grid([20, 20]));
    assert_same(
        "pp density datasets/cells.csv --window 0,1,0,1 --bandwidth scott --grid 20,20",
        &density.window(SQUARE).run(dataset("cells.csv")).unwrap(),
    );
}

#[test]
fn risk() {
    let risk = Risk::new("type").case("on").smoothing(Smoothing::new().grid([20, 20]));
    assert_same(
        "pp risk datasets/amacrine.csv --marks type --case on --grid 20,20",
        &risk.environment(as_command()).run(dataset("amacrine.csv")).unwrap(),
    );
}

#[test]
fn fit() {
    let fit = Fit::new().model(FitModel::Strauss).quadrature(32).window(SQUARE);
    assert_same(
        "pp fit datasets/japanesepines.csv --window 0,1,0,1 --model strauss --quadrature 32",
        &fit.run(dataset("japanesepines.csv")).unwrap(),
    );
}

#[test]
fn predict_and_diagnose() {
    let (folder, cells) = (crate::Folder::new(), dataset("cells.csv"));
    folder.text("pp fit datasets/cells.csv --window 0,1,0,1 --trend x -o model.json");
    let fit = Fit::new().trend("x").window(SQUARE).run(&cells).unwrap();
    assert_eq!(fit.saved().unwrap().as_json(), folder.read("model.json"));
    let model = format!("--model \"{}\"", folder.path("model.json").display());
    assert_same(
        &format!("pp predict {model} --grid 8,8"),
        &Predict::new(&fit).grid([8, 8]).run().unwrap(),
    );
    assert_same(
        &format!("pp diagnose datasets/cells.csv {model} --nsim 3 --quadrature 32"),
        &Diagnose::new(&fit).nsim(3).quadrature(32).run(&cells).unwrap(),
    );
}

#[test]
fn simulate() {
    let simulate =
        Simulate::new(Process::Thomas).param([("kappa", 9.0), ("sigma", 0.02), ("mu", 5.0)]);
    assert_same(
        "pp simulate --model thomas --param kappa=9,sigma=0.02,mu=5 --nsim 3",
        &simulate.nsim(3).run().unwrap(),
    );
}

#[test]
fn modify() {
    assert_same(
        "pp modify datasets/cells.csv --window 0,1,0,1 --thin 0.5 --jitter-all 0.01",
        &Modify::new().thin(0.5).jitter_all(0.01).window(SQUARE).run(dataset("cells.csv")).unwrap(),
    );
}

#[test]
fn report() {
    let report = PpReport::new().window(SQUARE).environment(as_command());
    assert_same(
        "pp report datasets/cells.csv --window 0,1,0,1",
        &report.run(dataset("cells.csv")).unwrap(),
    );
}
