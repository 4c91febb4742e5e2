use approx::assert_relative_eq;
use serde_json::json;

use crate::{Folder, numbers, warning_kinds};

#[test]
fn k_from_a_file_matches_spatstat() {
    let case = &spatial_datasets::cases("k", 21)[4];
    let r: Vec<String> = case.numbers("r").iter().map(f64::to_string).collect();
    let line = format!(
        "pp summary datasets/redwood.csv --window 0,1,-1,0 --correction translation --r {} -o k.csv",
        r.join(",")
    );
    let folder = Folder::new();
    let k = folder.json(&line);
    case.assert_matches("k", numbers(&k["estimate"]), 1e-9);
    assert_eq!((numbers(&k["r"]), &k["warnings"]), (case.numbers("r"), &json!([])));
    let written = spatial::io::Layer::read(folder.path("k.csv")).unwrap();
    assert_eq!(*written.table().numbers("theoretical").unwrap(), numbers(&k["theoretical"]));
}

#[test]
fn an_envelope_depends_on_the_seed_and_not_on_the_threads() {
    let run = |more: &str| {
        Folder::new().json(&format!(
            "pp envelope datasets/longleaf.csv --window 0,200,0,200 --nsim 39 {more}"
        ))
    };
    let envelope = run("--threads 1");
    assert_eq!(envelope, run("--threads 2"));
    assert_ne!(envelope["upper"], run("--seed 2")["upper"]);
    assert!(
        envelope["p_value"].as_f64().is_some_and(|p| p <= 0.05)
            && numbers(&envelope["lower"]).len() == 513
    );
    assert!(run("--test pointwise")["p_value"].is_null());
}

#[test]
fn simulated_points_can_be_read_back_in_their_window() {
    let (folder, window) = (Folder::new(), "--window datasets/chorley-window.geojson");
    let simulated = folder.json(&format!(
        "pp simulate --model poisson --param intensity=2 --nsim 2 {window} -o p.geojson"
    ));
    let total: f64 = numbers(&simulated["counts"]).iter().sum();
    assert_eq!(
        folder.json(&format!("pp summary p.geojson {window}"))["points"].as_f64(),
        Some(total)
    );
    assert_eq!(folder.json("pp simulate --model binomial --param n=7")["counts"], json!([7]));
}

#[test]
fn meuse_goes_from_csv_to_a_kriged_map() {
    let (folder, data) = (Folder::new(), r#"datasets/meuse.csv --formula "log(zinc) ~ 1""#);
    let variogram = folder.json(&format!("geostat variogram {data}"));
    for key in ["distance", "gamma", "pairs"] {
        spatial_datasets::cases("variogram", 4)[0].assert_matches(
            key,
            numbers(&variogram[key]),
            1e-12,
        );
    }
    let fit =
        folder.json(&format!(r#"geostat fit {data} --model "nugget + spherical" -o model.json"#));
    assert_eq!(fit["components"][1]["family"], "spherical");
    assert_relative_eq!(
        fit["components"][1]["range"].as_f64().unwrap(),
        897.0,
        max_relative = 1e-3
    );

    let krige = "geostat krige datasets/meuse.csv --model model.json --at datasets/meuse-grid.csv";
    let map = folder.json(&format!("{krige} -o map.asc --plot map.svg"));
    assert_eq!((&map["components"], numbers(&map["variance"]).len()), (&fit["components"], 3103));
    let raster = spatial::io::ascii_grid::read(folder.read("map.asc").as_bytes()).unwrap();
    assert_eq!(raster.value_at([181_180.0, 333_740.0]), map["mean"][0].as_f64());
    assert!(folder.read("map.svg").contains("Kriging prediction"));
    assert_eq!(
        warning_kinds(&folder.json(&format!(r#"{krige} --formula "lead ~ 1""#))),
        ["assumption"]
    );
}

#[test]
fn kriging_from_files_matches_gstat() {
    let case = &spatial_datasets::cases("kriging", 18)[2];
    let rows = case.numbers("x").into_iter().zip(case.numbers("y")).zip(case.numbers("z"));
    let rows: String = rows.map(|((x, y), z)| format!("{x},{y},{z}\n")).collect();
    let map = Folder::new().with("at.csv", &format!("Easting,Northing,dist.m\n{rows}")).json(&format!(
        r#"geostat krige datasets/meuse.csv --formula "log(zinc) ~ 1" --z dist.m --model "{}" --neighbours 32 --at at.csv"#,
        case.text("model")
    ));
    case.assert_matches("mean", numbers(&map["mean"]), 1e-9);
    case.assert_matches("variance", numbers(&map["variance"]), 1e-9);
}
