use approx::assert_relative_eq;

use crate::{Folder, numbers, warning_kinds};

const MEUSE: &str = r#"datasets/meuse.csv --model "nugget(0.05) + spherical(0.59, 897)""#;

#[test]
fn cross_validation_and_reml_match_their_peers() {
    let (folder, drift) = (Folder::new(), r#"--formula "log(zinc) ~ sqrt(dist)""#);
    let result = folder.json(&format!("geostat cv {MEUSE} {drift} --neighbours 20"));
    spatial_datasets::cases("cross_validation", 4)[3].assert_matches(
        "residual",
        numbers(&result["residual"]),
        1e-9,
    );
    let fit = folder.json(&format!("geostat fit datasets/meuse.csv {drift} --method reml"));
    spatial_datasets::cases("likelihood", 6)[1].assert_matches(
        "log_likelihood",
        fit["log_likelihood"].as_f64(),
        1e-8,
    );
}

#[test]
fn a_saved_transformation_is_applied_and_undone() {
    let folder = Folder::new();
    folder.text("geostat fit datasets/meuse.csv --formula zinc~1 --lambda 0.5 -o root.json");
    let at_sites = "datasets/meuse.csv --model root.json --at datasets/meuse.csv --back-transform";
    let kriged = folder.json(&format!("geostat krige {at_sites}"));
    assert_relative_eq!(
        numbers(&kriged["mean"])[0],
        2.0 * (1022f64.sqrt() - 1.0),
        max_relative = 1e-12
    );
    assert_relative_eq!(
        numbers(&kriged["back_transformed"]["mean"])[0],
        1022.0,
        max_relative = 1e-9
    );
    let drawn = folder.json(&format!("geostat simulate {at_sites} --nsim 2"));
    assert_relative_eq!(numbers(&drawn["fields"][1])[0], 1022.0, max_relative = 1e-9);
}

#[test]
fn longitude_and_latitude_are_on_the_sphere_in_every_variant() {
    let folder = Folder::new()
        .with("data.csv", "lon,lat,v\n179.9,0,1\n170,0,0\n")
        .with("at.csv", "lon,lat\n-179.9,0\n");
    let krige = "geostat krige data.csv --formula v~1 --at at.csv";
    for variant in [
        "--neighbours 1",
        "--radius 23",
        "--radius 23 --block 0.1,0.1 --mean 0",
        "--mean 0 --chordal",
    ] {
        let result = folder.json(&format!("{krige} --model exponential(1,100) {variant}"));
        let correlation = if variant.contains("--mean") {
            numbers(&result["mean"])[0]
        } else {
            1.0 - numbers(&result["variance"])[0] / 2.0
        };
        assert_relative_eq!(-100.0 * correlation.ln(), 22.239, epsilon = 1e-3);
        assert!(warning_kinds(&result).contains(&"assumption"));
    }
    folder.assert_fails(&format!("{krige} --model gaussian(1,100)"), 1, "great-circle");
}

#[test]
fn negative_predictions_are_clipped_only_on_request() {
    let folder = Folder::new().with("data.csv", "t,v\n0,0\n1,0\n2,9\n").with("at.csv", "t\n0.5\n");
    let krige =
        "geostat krige data.csv --line --x t --formula v~1 --model gaussian(1,2) --at at.csv";
    let plain = folder.json(krige);
    assert!(numbers(&plain["mean"])[0] < 0.0 && warning_kinds(&plain) == ["negative_predictions"]);
    assert_eq!(numbers(&folder.json(&format!("{krige} --clip 0"))["mean"]), [0.0]);
}

#[test]
fn a_default_grid_crosses_the_date_line_with_the_data() {
    let folder = Folder::new().with("data.csv", "lon,lat,v\n178,0,1\n-178,2,0\n");
    let result = folder.json("geostat krige data.csv --formula v~1 --model exp(1,100) --grid 2,1");
    assert_eq!(numbers(&result["x"]), [179.0, 181.0]);
}

#[test]
fn what_would_be_silently_wrong_is_refused() {
    let (folder, data) = (Folder::new(), "datasets/meuse.csv --formula log(zinc)~1");
    folder.text(&format!("geostat fit {data} --z elev -o solid.json"));
    folder.assert_fails("geostat cv datasets/meuse.csv --model solid.json", 1, "three-dimensional");
    folder.assert_fails(
        &format!("geostat fit {data} --model exp(anisotropic) --direction 45"),
        1,
        "at least 3",
    );
    folder.assert_fails(
        &format!(
            "geostat simulate {data} --model exp(1,300) --grid 2,2 --block 9,9 --back-transform"
        ),
        2,
        "simulate points",
    );
    folder.assert_fails(
        &format!("geostat cokrige {data} --formula lead~1 --lambda 0 --grid 2,2"),
        2,
        "--lambda",
    );
}
