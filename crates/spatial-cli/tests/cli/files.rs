use std::fs::File;

use spatial::io::{Crs, Layer, Reader};

use crate::{Folder, numbers};

const LONDON: &str = "lon,lat\n0,51.5\n0.01,51.5\n0.02,51.53\n-0.01,51.52\n";
const KRIGE: &str = "--formula v~1 --model exponential(1,2)";
const SITES: &str = "x,y,v\n0,0,1\n1,0,2\n0,1,3\n1,1,5\n";

fn square(code: u32) -> String {
    format!("shape,id\n\"SRID={code};POLYGON ((-1 -1, 2 -1, 2 2, -1 2, -1 -1))\",a\n")
}

#[test]
fn degrees_are_projected_and_the_unit_is_stated() {
    let folder = Folder::new()
        .with("london.csv", LONDON)
        .with("world.csv", "lon,lat\n0,0\n100,60\n-120,-40\n");
    // The first two points are 694.4 m apart on the ellipsoid.
    let k = folder.json("pp summary london.csv --window -0.1,0.1,51.4,51.6 --r 694,695");
    let estimate = numbers(&k["estimate"]);
    assert!(estimate[0] == 0.0 && estimate[1] > 0.0);
    let line = k["warnings"][0]["message"].as_str().unwrap();
    assert!(line.contains("projected to \"Lambert") && line.contains("r are in metres"), "{line}");
    assert_eq!(folder.json("pp summary london.csv --project EPSG:27700")["crs"], "EPSG:27700");
    assert!(folder.json("pp summary london.csv --planar")["crs"].is_null());
    folder.assert_fails("pp summary world.csv", 1, "--project");
}

#[test]
fn a_model_of_projected_points_gives_back_degrees() {
    let folder = Folder::new().with("london.csv", LONDON).with("plane.csv", SITES);
    folder.text("pp fit london.csv --window -0.1,0.1,51.4,51.6 -o model.json");
    folder.text("pp simulate --model model.json --nsim 20 -o points.csv");
    let table = Layer::read(folder.path("points.csv")).unwrap().into_table();
    assert!(
        table.len() > 40
            && table.numbers("lat").unwrap().iter().all(|lat| (lat - 51.5).abs() < 0.1001)
    );
    let total = folder.json("pp diagnose london.csv --model model.json --nsim 0")["total"]
        .as_f64()
        .unwrap();
    assert!(total.abs() < 1e-6);
    folder.text("pp fit plane.csv -o flat.json");
    folder.assert_fails(
        "pp diagnose london.csv --model flat.json",
        1,
        "the model or the first pattern is planar",
    );
}

#[test]
fn a_system_is_carried_to_every_output_and_never_mixed() {
    let folder = Folder::new()
        .with("sites.csv", SITES)
        .with("utm.csv", &square(32631))
        .with("gps.csv", &square(4326));
    for name in ["map.tif", "map.asc", "map.gpkg", "points.shp", "map.geojson"] {
        folder.text(&format!(
            "geostat krige sites.csv {KRIGE} --grid 3,2 --crs EPSG:28992 -o {name}"
        ));
        let layer = Layer::read(folder.path(name)).unwrap();
        assert_eq!((layer.table().len(), layer.crs()), (6, Some(&Crs::from_epsg(28992))), "{name}");
    }
    let bands = Reader::new().read(folder.path("map.tif")).unwrap().into_bands().unwrap();
    assert_eq!(Vec::from_iter(bands.iter().map(|band| band.0)), ["mean", "variance"]);
    assert_eq!(folder.json("pp summary sites.csv --window utm.csv")["crs"], "EPSG:32631");
    folder.assert_fails(
        "pp summary map.gpkg --window utm.csv",
        1,
        "utm.csv: it is in WGS 84 / UTM zone 31N",
    );
    folder.assert_fails("pp summary sites.csv --window gps.csv", 1, "--crs or --planar");
    folder.assert_fails(
        "geostat krige points.shp --formula mean~1 --model nugget(1) --at utm.csv",
        1,
        "one system",
    );
    folder.assert_fails(
        "pp fit points.shp --trend a --covariate a=map.tif",
        1,
        "mean and variance (FILE:NAME)",
    );
    folder.text("pp summary points.shp --window map.tif:mean");
}

#[test]
fn the_readers_remedies_name_their_options() {
    let folder = Folder::new()
        .with("doubtful.csv", "x\ty\n1,234\t5\n2\t1\n")
        .with("coded.csv", &format!("{SITES}2,2,-999\n"))
        .with("map.csv", "fips,x,y\n01,0,0\n02,1,0\n03,0,1\n04,1,1\n")
        .with("counts.csv", "fips;v\n4;4,5\n3;3\n2;2\n1;1\n");
    folder.assert_fails("pp summary doubtful.csv", 1, "--decimal . or --decimal ,");
    assert_eq!(folder.json("pp summary doubtful.csv --decimal ,")["window"]["x"][0], 1.234);
    let line = format!("geostat cv coded.csv {KRIGE}");
    assert!(folder.json(&line)["warnings"].to_string().contains("--missing CODE"));
    assert_eq!(folder.json(&format!("{line} --missing -999"))["sites"], 4);
    let line = "lattice local map.csv --join counts.csv --value v --neighbours rook";
    folder.assert_fails(line, 1, "--pad-ids");
    folder.text(&format!("{line} --pad-ids -o joined.csv"));
    assert!(folder.read("joined.csv").contains("\n04,1,1,4.5,"));
}

#[test]
fn standard_input_serves_as_a_file_and_is_guarded_as_one() {
    let folder = Folder::new().with("sites.csv", SITES);
    let piped = |line: &str| {
        folder.command(line).stdin(File::open(folder.path("sites.csv")).unwrap()).output().unwrap()
    };
    assert_eq!(
        piped("pp summary - --json").stdout,
        folder.text("pp summary sites.csv --json").as_bytes()
    );
    assert_eq!(piped("pp summary - -o sites.csv").status.code(), Some(2));
    assert_eq!(folder.read("sites.csv"), SITES);
}

#[test]
fn a_run_that_fails_to_write_one_file_writes_none() {
    let folder = Folder::new().with("sites.csv", SITES).with("k.csv", "old");
    std::fs::create_dir(folder.path("taken.svg")).unwrap();
    folder.assert_fails(
        "pp summary sites.csv -o k.csv --plot taken.svg",
        1,
        "cannot write `taken.svg`",
    );
    assert_eq!(
        (folder.read("k.csv"), folder.path("").read_dir().unwrap().count()),
        ("old".into(), 3)
    );
    std::fs::hard_link(folder.path("sites.csv"), folder.path("twin.csv")).unwrap();
    folder.assert_fails("pp summary sites.csv -o twin.csv", 2, "is an input");
}
