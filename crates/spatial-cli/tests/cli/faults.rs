use serde_json::json;

use crate::{Folder, warning_kinds};

const SITES: &str = "x,y,v\n0,0,1\n1,0,NaN\n0,1,3\n1,1,4\n0,1,5\n";

#[test]
fn bad_data_exit_with_1_and_name_the_cause() {
    let folder = Folder::new()
        .with("text.csv", "x,y\n0.1,0.2\n0.3,n/a\n")
        .with("nan.csv", "x,y\n0.1,0.2\nNaN,0.5\n")
        .with("outside.csv", "x,y\n1,0.5\n1.2,0.5\n")
        .with("one.csv", "x,y\n0.5,0.5\n")
        .with("sites.csv", SITES)
        .with("later.json", r#"{"format": 7}"#);
    let faults = [
        ("pp summary absent.csv", "cannot read `absent.csv`"),
        ("pp summary one.csv --x east", "no column `east`; choose one of: x and y"),
        (
            "pp summary text.csv",
            "text.csv: the coordinate `y` must be a number, but line 3 (row 2) has \"n/a\"",
        ),
        ("pp summary nan.csv", "line 3 (row 2) has \"NaN\""),
        ("pp summary outside.csv --window 0,1,0,1", "by up to 0.2: row 2"),
        ("pp envelope one.csv --window 0,1,0,1", "at least 2 points"),
        ("pp summary one.csv", "too few points"),
        ("pp summary datasets/cells.csv -o absent/k.csv", "no folder `absent`"),
        ("pp simulate --model poisson --param intensity=1e15", "memory limit"),
        ("geostat variogram sites.csv --formula zinc~1", "no column `zinc`"),
        (
            "geostat krige sites.csv --formula v~1 --model nugget(1) --grid 2,2",
            "rows 3 and 5 are at the same location",
        ),
        ("geostat krige sites.csv --model later.json --grid 2,2", "format 7"),
        ("lattice test datasets/nc-sids.geojson --value NAME", "row 1 has \"Ashe\""),
        ("lattice weights sites.csv", "queen neighbours need polygons"),
    ];
    for (line, expected) in faults {
        folder.assert_fails(line, 1, expected);
    }
}

#[test]
fn bad_usage_exits_with_2() {
    let faults = [
        ("pp summary datasets/cells.csv --window 1,0,0,1", "each minimum below its maximum"),
        ("pp summary datasets/cells.csv --rmax -1", "above 0"),
        ("pp summary datasets/cells.csv --r 0.2,0.1", "must increase"),
        ("pp summary datasets/cells.csv --plot k.pdf", ".svg or .png"),
        ("pp envelope datasets/cells.csv --nsim 0", "above 0"),
        ("pp simulate --model poisson --param n=3", "it has intensity"),
        ("geostat variogram datasets/meuse.csv", "--formula"),
        ("geostat fit datasets/meuse.csv --formula zinc~ ", "expected a column"),
        (
            "geostat krige datasets/meuse.csv --formula zinc~1 --model spherical --grid 2,2",
            "fit the model first",
        ),
    ];
    for (line, expected) in faults {
        Folder::new().assert_fails(line, 2, expected);
    }
}

#[test]
fn whatever_is_left_out_or_assumed_is_a_warning() {
    let folder =
        Folder::new().with("sites.csv", SITES).with("cloud.csv", "x,y,z\n0,0,1\n1,1,2\n1,0,3\n");
    let variogram = folder.json("geostat variogram sites.csv --formula v~1 --cutoff 2");
    assert_eq!(warning_kinds(&variogram), ["rows_dropped", "duplicate_locations"]);
    assert_eq!([0, 1].map(|k| &variogram["warnings"][k]["rows"]), [&json!([2]), &json!([3, 5])]);
    assert_eq!(
        warning_kinds(&folder.json("pp summary cloud.csv")),
        ["input_ignored", "assumption"]
    );

    let output = folder.run("pp summary sites.csv --window -1,0.5,-1,2 --drop-outside");
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .contains("warning: left out 2 points outside the window: rows 2 and 4")
    );
}

#[test]
fn an_input_is_never_overwritten_and_a_replacement_is_announced() {
    let folder = Folder::new().with("sites.csv", SITES).with("k.csv", "old");
    folder.assert_fails("pp summary sites.csv -o ./sites.csv", 2, "is an input");
    assert_eq!(folder.read("sites.csv"), SITES);
    let output = folder.run("pp summary sites.csv -o k.csv --quiet");
    assert!(String::from_utf8_lossy(&output.stderr).contains("Replaced k.csv"));
}

#[test]
fn a_closed_pipe_is_not_a_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::new();
    assert!(
        folder
            .command("pp summary datasets/cells.csv --json")
            .stdout(writer)
            .status()
            .unwrap()
            .success()
    );
}
