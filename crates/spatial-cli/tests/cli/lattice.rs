//! The lattice analyses, from files to JSON.

use serde_json::{Value, json};

use crate::{Folder, numbers};

const CRIME: &str = "datasets/columbus.geojson --formula \"CRIME ~ INC + HOVAL\"";

fn each(list: &Value, key: &str) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|item| item[key].as_f64().unwrap()).collect()
}

#[track_caller]
fn assert_near(ours: &Value, expected: f64, tolerance: f64) {
    assert!((ours.as_f64().unwrap() - expected).abs() <= tolerance, "{ours} against {expected}");
}

#[test]
fn columbus_goes_from_polygons_to_a_moran_test() {
    let folder = Folder::new();
    let weights = folder
        .json("lattice weights datasets/columbus.geojson --neighbours rook --id POLYID -o w.gal");
    assert_eq!(
        ["areas", "links", "islands", "components"].map(|key| weights[key].as_u64().unwrap()),
        [49, 200, 0, 1]
    );
    assert!(folder.read("w.gal").starts_with("0 49 areas POLYID\n1 2\n2 3\n"));

    let line =
        "lattice test datasets/columbus.geojson --value CRIME --stat moran --alternative greater";
    let (test, case) = (folder.json(line), &spatial_datasets::cases("moran", 16)[0]);
    case.assert_matches(
        "moments",
        ["statistic", "expected", "variance"].map(|key| test[key].as_f64().unwrap()),
        1e-11,
    );
    case.assert_matches("p_value", test["p_value"].as_f64(), 1e-9);
    assert_eq!(folder.json(&format!("{line} --permutations 999"))["p_value"], 0.001);
}

#[test]
fn local_statistics_match_spdep() {
    let cases = spatial_datasets::cases("local", 8);
    for (case, stat) in cases.iter().zip(["moran", "geary", "getis-ord", "getis-ord-star"]) {
        let local = Folder::new()
            .json(&format!("lattice local datasets/columbus.geojson --value CRIME --stat {stat}"));
        case.assert_matches("statistic", numbers(&local["statistic"]), 1e-10);
        assert_eq!(
            [&local["p_value"], &local["cluster"]].map(|list| list.as_array().unwrap().len()),
            [49; 2]
        );
    }
}

#[test]
fn regressions_match_spatialreg() {
    let cases = spatial_datasets::cases("regression", 26);
    for (case, key) in [(0, "rho"), (1, "lambda"), (2, "rho"), (6, "lambda"), (13, "lambda")] {
        let (case, folder) = (&cases[case], Folder::new());
        let fit = folder.json(&format!(
            "lattice regress {CRIME} --model {} --style {}",
            case.text("model"),
            case.text("style")
        ));
        // The two searches stop at different tolerances.
        case.assert_matches("coefficients", each(&fit["coefficients"], "estimate"), 1e-5);
        case.assert_matches("spatial", fit[key].as_f64(), 1e-5);
        case.assert_matches("log_likelihood", fit["log_likelihood"].as_f64(), 1e-10);
    }
    let one_way = format!("lattice regress {CRIME} --model car --neighbours knn:4");
    Folder::new().assert_fails(&one_way, 1, "--symmetrise");
    Folder::new().text(&format!("{one_way} --symmetrise intersection"));
}

/// Twelve areas in a chain.
fn chain(response: impl Fn(usize) -> Option<f64>, rows: std::ops::Range<usize>) -> String {
    let row = |k: usize| {
        format!(
            "{k},{k},0,{},{}\n",
            k * 5 % 7,
            response(k).map_or(String::new(), |v| v.to_string())
        )
    };
    rows.map(row).fold("id,x,y,c,v\n".into(), |all, row| all + &row)
}

fn wave(k: usize) -> f64 {
    (k as f64 * 0.9).sin() + (k * k % 5) as f64 / 4.0
}

#[test]
fn a_car_model_keeps_and_predicts_a_missing_response() {
    let folder = Folder::new().with("gap.csv", &chain(|k| (k != 4).then(|| wave(k)), 0..12));
    let fit =
        folder.json("lattice regress gap.csv --formula v~1 --model car --neighbours distance:1");
    assert_eq!([&fit["areas"], &fit["responses"]], [12, 11]);
    let (mean, lambda) =
        (each(&fit["coefficients"], "estimate")[0], fit["lambda"].as_f64().unwrap());
    assert_near(&fit["prediction"][4], mean + lambda * ((wave(3) + wave(5)) / 2.0 - mean), 1e-12);
    assert_near(&fit["prediction_variance"][4], fit["variance"].as_f64().unwrap() / 2.0, 1e-12);
}

#[test]
fn new_areas_need_neighbours_that_cover_them() {
    let folder = Folder::new()
        .with("old.csv", &chain(|k| Some(wave(k)), 0..10))
        .with("new.csv", &chain(|_| None, 10..12))
        .with("all.csv", &chain(|k| (k < 10).then(|| wave(k)), 0..12));
    for file in ["old", "all"] {
        folder.text(&format!(
            "lattice weights {file}.csv --neighbours distance:1 --id id -o {file}.gal"
        ));
    }
    let line = "lattice regress --formula v~c --model lag";
    let whole =
        folder.json(&format!("{line} all.csv --missing-responses drop --neighbours distance:1"));
    for neighbours in ["distance:1", "all.gal"] {
        let fit = folder.json(&format!("{line} old.csv --at new.csv --neighbours {neighbours}"));
        assert_eq!(
            (&fit["prediction"], &fit["predictor"]),
            (&whole["prediction"], &json!("conditional mean"))
        );
        assert!(numbers(&fit["prediction_variance"])[11] > 0.0);
    }
    folder.assert_fails(
        &format!("{line} old.csv --at new.csv --neighbours old.gal"),
        1,
        "cover the old and the new",
    );
}

#[test]
fn simulated_fields_give_their_parameters_back() {
    let folder = Folder::new();
    folder.text("lattice simulate --grid 40,40 --neighbours rook --model error --trend x --param lambda=0.6,x=0.1 -o error.csv");
    let fit =
        folder.json("lattice regress error.csv --neighbours rook --formula sim1~x --model error");
    assert_near(&fit["lambda"], 0.6, 3.0 * fit["lambda_std_error"].as_f64().unwrap());
    assert_near(
        &fit["coefficients"][1]["estimate"],
        0.1,
        3.0 * each(&fit["coefficients"], "std_error")[1],
    );

    folder.text("lattice simulate --grid 40,40 --neighbours rook --model potts --param interaction=0.6 --sweeps 100 -o potts.csv");
    let fit = folder.json(
        "lattice markov potts.csv --neighbours rook --formula sim1~1 --bootstrap 20 --sweeps 20",
    );
    assert_near(
        &fit["coefficients"][2]["estimate"],
        0.6,
        3.0 * each(&fit["coefficients"], "std_error")[2],
    );
}

#[test]
fn fields_are_conditioned_constrained_and_scaled() {
    let folder = Folder::new()
        .with("pair.csv", "v,w\n3,1\n,0\n")
        .with("q.csv", "row,column,value\n1,1,2\n2,2,2\n1,2,-1\n")
        .with("six.csv", "id\n1\n2\n3\n4\n5\n6\n")
        .with("six.gal", "6\n1 1\n2\n2 1\n1\n3 2\n4 5\n4 2\n3 5\n5 2\n3 4\n6 0\n\n");
    let field =
        |options: &str| folder.json(&format!("lattice field pair.csv --precision q.csv {options}"));
    for (options, mean, variance) in [
        ("", 0.0, 2.0 / 3.0),
        ("--given v", 1.5, 0.5),
        ("--sum 4", 2.0, 1.0 / 6.0),
        ("--constrain w=3", 1.5, 0.5),
    ] {
        let field = field(options);
        assert_near(&field["mean"][1], mean, 1e-14);
        assert_near(&field["variance"][1], variance, 1e-14);
    }
    assert_near(
        &field("--density w")["log_density"],
        3f64.ln() / 2.0 - std::f64::consts::TAU.ln() - 1.0,
        1e-14,
    );

    let intrinsic = folder.json("lattice field six.csv --neighbours six.gal --id id --model icar");
    assert_eq!([&intrinsic["components"], &intrinsic["rank"]], [3, 3]);
    for (component, factor) in [0.25, 2.0 / 9.0].into_iter().enumerate() {
        assert_near(&intrinsic["scaling_factors"][component], factor, 1e-14);
    }
    (0..6).for_each(|area| assert_near(&intrinsic["variance"][area], 1.0, 1e-13));
    folder.assert_fails(
        "lattice field --grid 10,10 --model car --param alpha=0.27,beta=0.26",
        1,
        "0.5211",
    );
}
