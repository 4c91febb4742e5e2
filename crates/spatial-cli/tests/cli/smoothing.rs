//! `lattice rates` and `lattice smooth`.

use crate::{Folder, numbers, warning_kinds};

const COUNTIES: &str =
    "lattice smooth datasets/nc-sids.geojson --formula SID74~1 --population BIR74";
const VILLAGES: &str = "x,y,young,old,a,b,cases,e,share
1,1,300,100,3,10,13,13,0.5
2,1,100,300,1,30,NA,20,0.1
3,1,200,200,2,20,22,NA,0.2
4,1,400,0,4,0,4,4,0.9
5,1,100,100,1,10,11,0,0.3
";

#[test]
fn both_methods_give_the_documented_keys_and_the_same_answer() {
    let folder = Folder::new();
    let priors = "--prior-coef normal:0,5 --prior-sigma half-normal:1 --prior-mixing beta:0.5,0.5";
    let fast = folder.json(&format!("{COUNTIES} {priors} -o risks.csv"));
    let exact = folder.json(&format!("{COUNTIES} {priors} --method mcmc --draws 500"));
    for (path, mean, sd) in [
        ("/coefficients/0", "estimate", "std_error"),
        ("/hyperparameters/sigma", "mean", "sd"),
        ("/hyperparameters/mixing", "mean", "sd"),
    ] {
        let [[a, spread], [b, _]] = [&fast, &exact].map(|result| {
            [mean, sd].map(|key| result.pointer(path).unwrap()[key].as_f64().unwrap())
        });
        assert!((a - b).abs() < 0.15 * spread, "{path}");
    }
    let [ours, theirs, sd] =
        [&fast["fitted"]["mean"], &exact["fitted"]["mean"], &fast["fitted"]["sd"]].map(numbers);
    assert!((0..100).all(|area| (ours[area] - theirs[area]).abs() < 0.15 * sd[area]));
    assert_eq!(fast["priors"]["mixing"], "beta:0.5,0.5");
    assert!(
        fast["chains"].is_null()
            && exact["chains"]["diagnostics"][1]["r_hat"].as_f64().unwrap() < 1.02
    );
    assert!(
        folder.read("risks.csv").contains("fitted_mean,fitted_sd,lower,median,upper,exceedance")
    );
    assert!(
        warning_kinds(&folder.json(&format!("{COUNTIES} --method mcmc --draws 10")))
            .contains(&"poor_mixing")
    );
}

#[test]
fn missing_responses_are_predicted_and_faults_count_the_rows_of_the_file() {
    let folder = Folder::new().with("v.csv", VILLAGES);
    let smooth = "lattice smooth v.csv --neighbours distance:2.1";
    let fit = folder.json(&format!(
        "{smooth} --formula cases~1 --population young --model besag --prior-sigma fixed:0.3"
    ));
    let predicted = fit["prediction"]["mean"].as_array().unwrap();
    assert!(predicted[0].is_null() && predicted[1].as_f64().unwrap() > 0.0);
    folder.assert_fails(&format!("{smooth} --formula cases~1 --expected e"), 1, "cases in row 5");
    folder.assert_fails(
        &format!("{smooth} --formula cases~1 --expected e --model none"),
        1,
        "cases in row 5",
    );
    folder.assert_fails(
        &format!("{smooth} --formula share~1 --expected young"),
        1,
        "whole numbers",
    );
    folder.assert_fails(
        &COUNTIES.replace("--population", "--neighbours knn:3 --population"),
        1,
        "--symmetrise",
    );
    folder.assert_fails(
        &format!("{COUNTIES} --model besag --prior-mixing beta:1,1"),
        2,
        "--prior-mixing does not go",
    );
    folder.assert_fails(&format!("{COUNTIES} --draws 100"), 2, "--draws does not go");
    folder.assert_fails(&format!("{COUNTIES} --prior-sigma cauchy:1"), 2, "half-normal:SD");
}

#[test]
fn standardising_by_age_explains_differences_in_crude_rates() {
    let folder = Folder::new().with("v.csv", VILLAGES);
    let rates = folder.json("lattice rates v.csv --cases a,b --population young,old");
    assert_eq!(numbers(&rates["reference_rates"]), [0.01, 0.1]);
    assert!(numbers(&rates["ratio"]).iter().all(|ratio| (ratio - 1.0).abs() < 1e-12));
    assert_eq!(numbers(&rates["rate"])[3], 0.01);
    let given =
        folder.json("lattice rates v.csv --cases cases --population young,old --rates 0.02,0.2");
    assert!(given["ratio"][1].is_null() && given["ratio"][0] == 0.5);
    folder.assert_fails("lattice rates v.csv --cases cases --expected e", 1, "cases in row 5");
    folder.assert_fails(
        "lattice rates v.csv --cases cases --population young,old",
        2,
        "for each column",
    );
}
