use approx::assert_abs_diff_eq;
use serde_json::json;

use super::{assert_warns, awkward, collection, polygon, rectangle, table, warnings};
use crate::{Folder, numbers};

#[test]
fn an_area_cut_at_the_date_line_lies_there_and_touches_across_it() {
    let y = [-0.5, 0.5];
    let cut = json!({"type": "MultiPolygon", "coordinates": [rectangle([179.5, 180.0], y), rectangle([-180.0, -179.5], y)]});
    let map = |shapes: Vec<_>| collection(shapes.into_iter().map(|shape| (json!({}), shape)));
    let folder = Folder::new()
        .with("cut.geojson", &map(vec![cut, polygon([178.5, 179.5], y), polygon([5.0, 6.0], y)]))
        .with(
            "sides.geojson",
            &map(vec![
                polygon([179.0, 180.0], y),
                polygon([-180.0, -179.0], y),
                polygon([5.0, 6.0], y),
            ]),
        );
    // A degree of the equator is 111.2 km.
    assert_eq!(folder.json("lattice weights cut.geojson --neighbours distance:111.3")["links"], 2);
    assert_eq!(folder.json("lattice weights sides.geojson")["links"], 2);
}

#[test]
fn trends_and_grids_run_on_across_the_end_of_the_longitudes() {
    // The first survey straddles the date line, and the second Greenwich with longitudes counted to 360.
    for (middle, west) in [(180.0, -180.0), (360.0, 0.0)] {
        let written = |east: f64| (middle + east - west).rem_euclid(360.0) + west;
        let survey = table("lon,lat,v", |_, a, b| {
            format!("{},{},{}", written(4.0 * a - 2.0), b - 17.0, 2.0 * (4.0 * a - 2.0))
        });
        let targets = format!(
            "lon,lat\n{},-16.5\n{},-16.5\n{},-16.5\n",
            middle - 360.1,
            written(0.1),
            (middle + 0.1) % 360.0
        );
        let cells = String::from_iter(
            (0..8).map(|k| format!("{},{},{k}\n", written((k % 4) as f64 - 1.5), k / 4)),
        );
        let folder = Folder::new()
            .with("survey.csv", &survey)
            .with("at.csv", &targets)
            .with("cells.csv", &format!("lon,lat,v\n{cells}"));
        let line =
            "geostat krige survey.csv --formula v~lon --model nugget(0.01)+exponential(0.01,50)";
        let kriged = folder.json(&format!("{line} --at at.csv"));
        assert_abs_diff_eq!(numbers(&kriged["mean"])[..], [-0.2, 0.2, 0.2][..], epsilon = 1e-7);
        assert_warns(&kriged, "the trend counts on across it");
        let gridded = numbers(&folder.json(&format!("{line} --grid 2,1"))["x"]);
        assert_abs_diff_eq!(gridded[1] - gridded[0], 1.9, epsilon = 1e-9);
        assert_eq!(folder.json("lattice weights cells.csv --neighbours rook")["links"], 20);
        folder.text(&format!("{line} --at cells.csv -o map.asc"));
        assert!(folder.read("map.asc").starts_with("ncols 4\nnrows 2\n"));
    }
    let globe = "ncols 4\nnrows 1\nxllcorner 0\nyllcorner -45\ncellsize 90\n1 2 3 5\n";
    let folder = Folder::new().with("globe.asc", globe);
    assert_eq!(
        folder.json("lattice weights globe.asc --neighbours rook --crs EPSG:4326")["links"],
        8
    );
}

#[test]
fn degrees_are_never_taken_as_planar_unremarked() {
    let states = table("x,y", |_, a, b| format!("{},{}", 50.0 * a - 121.3, 22.0 * b + 25.1));
    let folder = awkward()
        .with("states.csv", &states)
        .with("plot.csv", &table("x,y", |_, a, b| format!("{},{}", 50.1 * a, 22.0 * b)));
    assert_eq!(folder.json("pp summary degrees.tif")["projected_from"], "EPSG:9755");
    // This gives the file a code that no register has.
    let mut bytes = std::fs::read(folder.path("degrees.tif")).unwrap();
    let at = bytes.windows(2).position(|pair| pair == 9755u16.to_le_bytes()).unwrap();
    bytes[at..at + 2].copy_from_slice(&32_599u16.to_le_bytes());
    std::fs::write(folder.path("unknown.tif"), bytes).unwrap();
    let unknown = folder.json("pp summary unknown.tif");
    assert_warns(&unknown, "longitude and latitude are projected");
    assert_warns(
        &folder.json("pp summary plot.csv --crs EPSG:99123"),
        "EPSG:99123 is not in the register",
    );
    assert_warns(&folder.json("pp summary states.csv"), "look like longitude and latitude");
    assert!(!warnings(&folder.json("pp summary plot.csv")).contains("longitude"));
}

#[test]
fn a_system_is_known_by_what_it_does() {
    let folder = awkward();
    let web = folder.json("pp summary web.shp");
    assert_eq!(web["crs"], "EPSG:3857");
    assert_warns(&web, "1.27 times too long");
    assert_eq!(folder.json("pp modify twin.shp --add twin.gpkg.gz")["points"], 8);
    assert_eq!(
        folder.json("pp modify heights.gpkg.gz --add sites.gpkg.gz -o both.shp")["points"],
        8
    );
    assert!(folder.read("both.prj").starts_with("GEOGCS[\"WGS 84\""));

    let edited = folder
        .read("twin.prj")
        .replace("3500000.0", "3400000.0")
        .replace("1.0]]", "1.0],AUTHORITY[\"EPSG\",\"31467\"]]");
    folder.with("twin.prj", &edited).assert_fails(
        "pp modify twin.shp --add twin.gpkg.gz",
        1,
        "project both to one system",
    );
}

#[test]
fn datums_never_mix_silently() {
    let folder = awkward();
    folder.assert_fails("pp modify greek.shp --add sites.gpkg.gz", 1, "GGRS");
    assert_warns(
        &folder.json("pp modify table.csv.gz --crs EPSG:4258 --add sites.gpkg.gz"),
        "their datums differ by up to a few metres",
    );
}

#[test]
fn projections_agree_with_gdal() {
    let folder = awkward()
        .with("prague.csv", "lon,lat\n14.4,50.1\n14.5,50\n14.6,50.2\n")
        .with("iowa.csv", "lon,lat\n-93,42\n-93.1,42.2\n-93.2,42\n");
    // Each first point is from `gdaltransform` of GDAL 3.6.2, printed to a thousandth.
    let cases = [
        ("greek.shp", 2100, [473_660.772, 4_205_857.474]),
        ("sites.gpkg.gz", 2100, [473_511.081, 4_205_569.560]),
        ("iowa.csv", 6350, [246_757.749, 2_114_807.522]),
        ("prague.csv", 5513, [1_041_424.275, 744_125.863]),
        ("prague.csv", 5514, [-744_125.863, -1_041_424.275]),
    ];
    for (file, code, expected) in cases {
        let result = folder.json(&format!("pp modify {file} --thin 1 --project EPSG:{code}"));
        assert_abs_diff_eq!(
            ["x", "y"].map(|axis| numbers(&result[axis])[0])[..],
            expected[..],
            epsilon = 1e-3
        );
        assert_eq!(warnings(&result).contains("the datum is shifted"), file != "greek.shp");
    }
}

#[test]
fn a_system_of_parameters_keeps_them_all() {
    let folder = awkward();
    folder.text("lattice local mercator.tif --value value --permutations 0 -o copy.tif");
    folder.text("lattice local copy.tif --value statistic --permutations 0 -o copy.shp");
    let written = folder.read("copy.prj");
    for part in ["\"standard_parallel_1\",50]", "\"central_meridian\",10]", "6378388,297]"] {
        assert!(written.contains(part), "{written}");
    }
}

#[test]
fn a_saved_model_keeps_the_shift_of_its_datum() {
    // The register's shift for the middle of this zone is another than the one for Spain.
    let folder = Folder::new()
        .with("madrid.csv", &table("lon,lat", |_, a, b| format!("{},{}", a - 4.0, b + 40.0)));
    let first = folder.json("pp modify madrid.csv --thin 1 --project EPSG:23030");
    folder.text("pp fit madrid.csv --project EPSG:23030 -o model.json");
    // The window is the points' bounding rectangle, so with another shift some would fall outside it.
    let again = folder.json("pp diagnose madrid.csv --model model.json");
    assert_eq!(numbers(&again["datum_shift_at"]), numbers(&first["datum_shift_at"]));
}

#[test]
fn a_saved_model_with_the_axes_of_its_systems_twin_still_takes_its_points() {
    let folder = Folder::new()
        .with("brno.csv", &table("lon,lat", |_, a, b| format!("{},{}", a + 16.0, b + 49.0)));
    folder.text("pp fit brno.csv --project EPSG:5514 -o model.json");
    let mislabelled = folder.read("model.json").replace("EPSG:5514", "EPSG:5513");
    let result =
        folder.with("model.json", &mislabelled).json("pp diagnose brno.csv --model model.json");
    assert_eq!((&result["points"], &result["crs"]), (&json!(20), &json!("EPSG:5514")));
}
