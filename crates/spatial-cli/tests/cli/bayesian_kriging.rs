use approx::assert_relative_eq;

use crate::{Folder, numbers, warning_kinds};

const DRIFT: &str = r#"datasets/meuse.csv --formula "log(zinc) ~ sqrt(dist)""#;
const KNOWN: &str = r#"--model "nugget(0.05) + exponential(0.15, 200)""#;
const SHORT: &str = "--method bayes --chains 2 --draws 20 --burn-in 100 --thin 1";

fn folder() -> Folder {
    Folder::new().with("at.csv", "x,y,dist\n181072,333611,0.00135803\n179500,331000,0.3\n")
}

#[test]
fn a_prior_on_the_trend_reaches_kriging_validation_and_simulation() {
    let folder = folder();
    let krige =
        |more: &str| folder.json(&format!("geostat krige {DRIFT} {KNOWN} --at at.csv {more}"));
    assert_eq!(krige("--prior-coef flat"), krige(""));
    let pinned = "--prior-coef flat --prior-coef normal:-2,1e-6";
    assert_relative_eq!(
        krige(pinned)["coefficients"][1]["estimate"].as_f64().unwrap(),
        -2.0,
        epsilon = 1e-9
    );
    for (command, key) in [("cv", "rmse"), ("simulate --at at.csv", "fields")] {
        let run = |more: &str| folder.json(&format!("geostat {command} {DRIFT} {KNOWN} {more}"));
        assert_ne!(run(pinned)[key], run("")[key]);
    }
}

#[test]
fn a_saved_posterior_serves_every_command() {
    let folder = folder();
    let fit = folder.json(&format!(
        "geostat fit {DRIFT} {SHORT} --prior-range uniform:50,900 -o p.json --plot p.svg"
    ));
    assert_eq!(warning_kinds(&fit), ["poor_mixing"]);
    assert_eq!(
        fit["components"][1]["range"],
        fit["hyperparameters"]["exponential.range"]["median"]
    );
    assert_eq!(fit["priors"]["exponential.range"], "uniform:50,900");
    assert_eq!(fit["coefficients"][1]["name"], "sqrt(dist)");
    assert!(
        ["Posterior of nugget", "Trace of exponential.range"]
            .iter()
            .all(|title| folder.read("p.svg").contains(title))
    );

    let saved = "datasets/meuse.csv --model p.json";
    let krige = |more: &str| folder.json(&format!("geostat krige {saved} --at at.csv {more}"));
    let (kriged, datum) = (krige("--level 0.9"), 1022f64.ln());
    assert_eq!(warning_kinds(&kriged), ["poor_mixing"]);
    assert_eq!([&kriged["mean"], &kriged["variance"]].map(|list| numbers(list)[0]), [datum, 0.0]);
    let above = krige(&format!("--exceed {}", numbers(&kriged["upper"])[1]));
    assert_relative_eq!(numbers(&above["exceedance"])[1], 0.05, epsilon = 1e-9);
    let [signal, trend, rest] = ["", "--trend-only", "--detrended"]
        .map(|part| numbers(&krige(&format!("--noise-free {part}"))["mean"])[0]);
    assert_relative_eq!(signal, trend + rest, epsilon = 1e-9);
    assert!((signal - datum).abs() > 1e-3);
    let drawn = folder.json(&format!("geostat simulate {saved} --at at.csv --nsim 2"));
    assert_relative_eq!(numbers(&drawn["fields"][1])[0], datum, epsilon = 1e-9);
    for command in [format!("cv {saved}"), "model --model p.json".into()] {
        assert!(
            folder.json(&format!("geostat {command}"))["warnings"]
                .to_string()
                .contains("only its medians")
        );
    }
    for flag in ["--mean 5", "--weights", "--covariance", "--prior-coef flat"] {
        folder.assert_fails(
            &format!("geostat krige {saved} --at at.csv {flag}"),
            2,
            "a saved posterior",
        );
    }
}

#[test]
fn the_draws_are_listed_as_csv() {
    let folder = folder();
    folder.text(&format!("geostat fit {DRIFT} {SHORT} -o draws.csv"));
    let text = folder.read("draws.csv");
    assert!(text.starts_with(
        "chain,draw,nugget,exponential.sill,exponential.range,(Intercept),sqrt(dist)\n1,1,"
    ));
    assert!(text.lines().count() == 41 && text.contains("\n2,20,"));
}

#[test]
fn flags_that_do_not_apply_are_refused() {
    let folder = folder();
    for (line, status, expected) in [
        (format!("fit {DRIFT} --prior-sill pc:1,0.05"), 2, "--prior-sill does not go with"),
        (format!("fit {DRIFT} --method reml --chains 2"), 2, "--chains does not go with"),
        (format!("fit {DRIFT} {SHORT} --approx subsets"), 2, "need --method ml or reml"),
        (format!("fit {DRIFT} {SHORT} --prior range"), 2, "NAME=PRIOR"),
        (format!("fit {DRIFT} {SHORT} --prior range=flat"), 1, "exponential.range"),
        (format!("krige {DRIFT} {KNOWN} --at at.csv --draws 9"), 2, "not a posterior"),
        (
            format!("krige {DRIFT} --model gaussian(1,9) --at at.csv --noise-free"),
            2,
            "without a nugget",
        ),
        (format!("simulate {KNOWN} --grid 2,2 --prior-coef flat"), 2, "<FILE>"),
    ] {
        folder.assert_fails(&format!("geostat {line}"), status, expected);
    }
}
