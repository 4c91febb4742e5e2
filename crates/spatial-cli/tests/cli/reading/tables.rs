use approx::assert_abs_diff_eq;
use serde_json::json;

use super::{assert_warns, awkward, collection, column, polygon, table, warnings};
use crate::{Folder, numbers};

#[test]
fn a_row_counter_is_no_coordinate_and_rivals_are_named() {
    let row = |k: usize, a, b: f64| {
        format!("{},{},{}", 10.0 + a, 50.0 + b, (3.0 * b).sin() + (k % 3) as f64)
    };
    let folder = Folder::new()
        .with("clean.csv", &table("lon,lat,y", row))
        .with("counted.csv", &table("X,lon,lat,y", |k, a, b| format!("{},{}", k + 1, row(k, a, b))))
        .with("alone.csv", &table("X,y", |k, _, b| format!("{},{b}", k + 1)));
    let line = |file| format!("lattice test {file} --value y --neighbours knn:3");
    let counted = folder.json(&line("counted.csv"));
    assert_eq!(
        counted["statistic"].as_f64().unwrap(),
        folder.json(&line("clean.csv"))["statistic"]
    );
    assert_eq!(counted["coordinate_columns"], json!(["lon", "lat"]));
    assert_warns(&counted, "the table also has `X` and `y`");
    assert_warns(&folder.json("pp summary alone.csv"), "`X` seems only to count the rows");
    assert!(!warnings(&folder.json("pp summary counted.csv --x lon --y lat")).contains("also has"));
    for line in [
        &line("counted.csv"),
        "pp summary counted.csv",
        "geostat variogram counted.csv --formula y~1",
    ] {
        assert!(folder.text(line).contains("lon, lat"), "{line}");
    }
}

#[test]
fn coordinates_are_found_under_the_names_that_instruments_give() {
    let names = [
        ["Centroid X µm", "Centroid Y µm"],
        ["CenterX_global_px", "CenterY_global_px"],
        ["Location_Center_X", "Location_Center_Y"],
        ["easting_km", "northing_km"],
        ["siteLongitude", "siteLatitude"],
    ];
    for pair in names {
        let folder = Folder::new()
            .with("cells.tsv", &table(&pair.join("\t"), |_, a, b| format!("{a}\t{b}")));
        let result = folder.json("pp summary cells.tsv --window hull");
        assert_eq!((&result["points"], &result["coordinate_columns"]), (&json!(20), &json!(pair)));
    }
    let merged =
        Folder::new().with("merged.csv", &table("income.x,income.y", |_, a, b| format!("{a},{b}")));
    merged.assert_fails("pp summary merged.csv", 1, "found no coordinate columns");
}

#[test]
fn a_literal_quote_swallows_no_rows() {
    for (separator, opening, closing) in [("\t", 4, 14), (",", 4, 5), (";", 0, 30), ("\t", 19, 30)]
    {
        let place = |k| {
            if k == opening {
                "\"Far field"
            } else if k == closing {
                "pipe 3\""
            } else {
                "ridge"
            }
        };
        let row = |k, a: f64, b: f64| {
            [place(k).to_string(), a.to_string(), b.to_string()].join(separator)
        };
        let folder =
            Folder::new().with("sites.txt", &table(&["place", "x", "y"].join(separator), row));
        let result = folder.json("pp summary sites.txt --window hull --marks place --fun K");
        assert_eq!(result["points"], 20, "{separator:?} {opening}");
    }
    let note = |k| if k == 3 { "\"two, or\nthree, lines\"" } else { "one" };
    let folder = Folder::new()
        .with("notes.csv", &table("x,note,y", |k, a, b| format!("{a},{},{b}", note(k))));
    assert_eq!(folder.json("pp summary notes.csv --window hull")["points"], 20);
}

#[test]
fn any_missing_code_draws_a_warning_and_real_extremes_do_not() {
    let incomes = |first: &[&str]| {
        let row = |k: usize, a, b| {
            format!(
                "{a},{b},{}",
                first.get(k).map_or((40_000 + 900 * k).to_string(), |code| code.to_string())
            )
        };
        Folder::new().with("t.csv", &table("x,y,income", row))
    };
    let line = "lattice test t.csv --value income --neighbours knn:3";
    let codes: [&[&str]; 6] = [
        &["-666666666"],
        &["-999999999", "-888888888", "-222222222"],
        &["-9999", "9999999"],
        &["-1", "-9"],
        &["-77", "-88"],
        &["-2147483648"],
    ];
    for codes in codes {
        let result = incomes(codes).json(line);
        codes.iter().for_each(|code| assert_warns(&result, &format!("{code} 1 time")));
        let declared =
            incomes(codes).json(&format!("{line} --missing {}", codes.join(" --missing ")));
        assert_eq!(declared["areas"], 20 - codes.len());
    }
    for real in ["0", "250000", "66666", "1234567"] {
        assert!(!warnings(&incomes(&[real]).json(line)).contains("missing"), "{real}");
    }
}

#[test]
fn detection_limits_are_named_and_can_be_substituted() {
    let soil = |limit: &'static str, every: usize| {
        let arsenic = move |k: usize| {
            if k.is_multiple_of(every) == (every == 7) {
                limit.into()
            } else {
                format!("0.{}", 1 + k % 9)
            }
        };
        table("x,y,Zn,As", |k, a, b| format!("{a},{b},{},{}", a + (k % 4) as f64, arsenic(k)))
    };
    let line = |file| format!("lattice regress {file} --formula Zn~As --neighbours knn:3");
    for every in [3, 7] {
        let folder = Folder::new()
            .with("limits.csv", &soil("<0.05", every))
            .with("half.csv", &soil("0.025", every));
        for line in [
            &line("limits.csv"),
            "geostat fit limits.csv --formula Zn~As",
            "geostat variogram limits.csv --formula log(As)~1",
        ] {
            folder.assert_fails(line, 1, "beyond a detection limit, such as \"<0.05\"");
            folder.assert_fails(line, 1, "half the limit (--below-limit 0.5)");
        }
        let substituted = folder.json(&format!("{} --below-limit half", line("limits.csv")));
        assert_eq!(
            substituted["coefficients"].as_array().unwrap(),
            folder.json(&line("half.csv"))["coefficients"].as_array().unwrap()
        );
        assert_warns(&substituted, "0.5 times that limit");
    }
    let classes =
        table("x,y,Zn,As", |k, a, b| format!("{a},{b},{},{}", a + b, ["<5", "5-10", ">10"][k % 3]));
    assert_eq!(
        Folder::new().with("c.csv", &classes).json(&line("c.csv"))["coefficients"]
            .as_array()
            .unwrap()
            .len(),
        3
    );
}

#[test]
fn either_of_two_headers_names_a_column() {
    let id = |k: usize| format!("4700{k}");
    let square = |k: usize| {
        polygon([k % 3, k % 3 + 1].map(|x| 900.0 + x as f64), [k / 3, k / 3 + 1].map(|y| y as f64))
    };
    let map = collection((0..9).map(|k| {
        (json!({"GEOID": id(k), "LONG": format!("05US{}", id(k)), "v": k * k}), square(k))
    }));
    let rows = String::from_iter((0..9).map(|k| format!("05US{},County {k},{},\n", id(k), k * k)));
    let folder = Folder::new().with("map.geojson", &map).with(
        "census.csv",
        &format!("GEO_ID,NAME,B19_01E,\nGeography,Area name,Estimate!!Total,\n{rows}"),
    );
    let expected = folder.json("lattice test map.geojson --value v")["statistic"].as_f64().unwrap();
    let line = "lattice test map.geojson --join census.csv --join-on";
    for rest in ["LONG=GEO_ID --value B19_01E", "LONG=Geography --value Estimate!!Total"] {
        assert_eq!(folder.json(&format!("{line} {rest}"))["statistic"], expected);
    }
    folder.assert_fails(&format!("{line} GEOID=GEO_ID --value B19_01E"), 1, "common prefix `05US`");
}

#[test]
fn degrees_may_have_minutes_and_seconds() {
    let spellings = [
        "x,y\n3°30'36\"W,40°15'N\n3°W,41°N\n2°45'W,40°N",
        "Longitude;Latitude\nW 3 30,6;N 40 15\nW 3 0;N 41 0\nW 2 45;N 40 0",
        "lon,lat\n-3:30:36,40:15:00\n-3:00:00,41:00:00\n-2:45:00,40:00:00",
        "lon,lat\n3.51W,40.25N\n3W,41N\n2.75W,40N",
    ];
    for text in spellings {
        let folder = Folder::new().with("t.csv", text);
        folder.text("pp modify t.csv --thin 1 -o out.csv");
        for (name, expected) in [("lon", [-3.51, -3.0, -2.75]), ("lat", [40.25, 41.0, 40.0])] {
            let found = Vec::from_iter(
                column(&folder.read("out.csv"), name)
                    .iter()
                    .map(|cell| cell.parse::<f64>().unwrap()),
            );
            assert_abs_diff_eq!(found[..], expected[..], epsilon = 1e-7);
        }
    }
    let folder = Folder::new()
        .with("bad.csv", "lon,lat\n3°30'W,40°15'N\n3°75'W,41°N")
        .with("swapped.csv", "x,y\n40°15'N,3°30'W\n41°N,3°W");
    folder.assert_fails("pp summary bad.csv", 1, "line 3 has \"3°75'W\"");
    folder.assert_fails("pp summary swapped.csv", 1, "swap them");
    let dirty = folder.with("dirty.csv", "lon,lat,v\n3°1'W,40°N,low\n3°W,41°N,2\n2°W,41°N,3\n");
    dirty.assert_fails(
        "geostat variogram dirty.csv --formula v~1",
        1,
        "line 2 (row 1) has \"low\"",
    );
}

#[test]
fn packed_tables_and_lone_dbase_files_are_tables() {
    let folder = awkward();
    let line = |file| format!("lattice test {file} --value v --neighbours knn:1");
    let expected = folder.json(&line("sites.gpkg.gz"))["statistic"].as_f64().unwrap();
    std::fs::copy(folder.path("greek.dbf"), folder.path("lone.dbf")).unwrap();
    for file in ["table.csv.gz", "table.zip", "lone.dbf"] {
        assert_eq!(folder.json(&line(file))["statistic"], expected, "{file}");
    }
    for (page, name) in [(437, "Málaga"), (850, "São João"), (852, "Łódź")] {
        folder.text(&format!(
            "pp modify dos-{page}.dbf --marks name --window 0,1,0,1 --thin 1 -o out.csv"
        ));
        assert_eq!(column(&folder.read("out.csv"), "name")[0], name);
    }
}

#[test]
fn text_reaches_a_factor_and_an_output_as_it_came() {
    let codes = ["1.1", "1.10", "1.9"];
    let row = |k: usize, a, b| {
        format!(
            "{a},{b},{},{},{},{}",
            a + b * b,
            codes[k % 3],
            ["NA", "ZA"][k % 2],
            ["1 000", "2", "-", "3b"][k % 4]
        )
    };
    let folder = awkward().with("t.csv", &table("x,y,v,unit,country,plot", row));
    let fit =
        folder.json("lattice regress t.csv --neighbours knn:3 --formula v~factor(unit) -o out.csv");
    assert_eq!(fit["coefficients"].as_array().unwrap().len(), 3);
    for name in ["unit", "country", "plot"] {
        assert_eq!(column(&folder.read("out.csv"), name), column(&folder.read("t.csv"), name));
    }
    let folder = folder.with(
        "soil.csv",
        &table("x,y,pH", |k, a, b| format!("{a},{b},{}", ["7.50", "7.5", "6.8"][k % 3])),
    );
    assert_eq!(folder.json("pp summary soil.csv --marks pH --type 7.5")["points"], 14);
    assert_eq!(folder.json("pp summary t.csv --marks country --type NA")["points"], 10);

    folder.text("lattice local sites.gpkg.gz --value unit --neighbours knn:1 --permutations 0 -o out.geojson");
    assert!(folder.read("out.geojson").contains(r#""unit":"2.10""#));
    assert_eq!(folder.json("pp summary out.geojson --marks unit --type 2.1")["points"], 2);
}

#[test]
fn parquet_keeps_its_types_and_its_system() {
    let folder = awkward();
    let result = folder.json(
        "lattice local types.parquet --value x --neighbours knn:1 --permutations 0 -o out.csv",
    );
    assert_warns(&result, "ignored columns of lists or of binary data: `genes`");
    let expected = [
        ("x", ["0.1", "2.5", "4"]),
        ("y", ["3", "4000000000", "7"]),
        ("id", ["1152921504606846977", "5", "NA"]),
        ("type", ["T", "NA", "T"]),
        ("price", ["-1.25", "NA", "3.1"]),
        ("day", ["2024-02-29", "1969-12-31", "NA"]),
        ("time", ["2000-03-01 12:30:05", "NA", "NA"]),
        ("ok", ["TRUE", "FALSE", "NA"]),
        ("cell.area", ["1.5", "NA", "NA"]),
    ];
    for (name, cells) in expected {
        assert_eq!(column(&folder.read("out.csv"), name), cells);
    }
    let first = folder.json("pp modify sites.parquet --marks unit --thin 1 -o copy.parquet");
    let second = folder.json("pp modify copy.parquet --marks unit --thin 1");
    assert_eq!(
        (&first["crs"], &first["types"]),
        (&json!("EPSG:2100"), &json!({"2.1": 2, "2.10": 1, "2.2": 1}))
    );
    assert_eq!(
        ["crs", "x", "y", "types"].map(|key| &second[key]),
        ["crs", "x", "y", "types"].map(|key| &first[key])
    );
    // PROJ made the first file from the second, and the shift of datum is only inverted to a few millimetres.
    let projected = folder.json("pp modify arrow.parquet --thin 1 --project EPSG:2100");
    assert_abs_diff_eq!(numbers(&projected["x"])[..], numbers(&first["x"])[..], epsilon = 0.005);
}

#[test]
fn other_formats_are_named_with_the_way_to_convert_them() {
    let folder = awkward()
        .with("map.grd", "DSAA\n2 2\n0 1\n0 1\n1 4\n1 2\n3 4\n")
        .with("map.kml", "<?xml version=\"1.0\"?>\n<kml><Document/></kml>")
        .with("map.json", r#"{"type": "Topology", "objects": {}, "arcs": []}"#)
        .with("data.bin", "RDX3\nX\n\0\0\0\x03");
    let named = [
        ("grid.nc", "NetCDF, which is not read; list its variables with `gdalinfo"),
        ("map.grd", "a Surfer grid, which is not read; convert it with `gdal_translate"),
        ("map.kml", "KML, which is not read; convert it with `ogr2ogr"),
        ("map.json", "TopoJSON"),
        ("data.bin", "RData"),
        ("jpeg.tif", "JPEG compression is not read"),
    ];
    for (file, expected) in named {
        folder.assert_fails(&format!("pp summary {file}"), 1, expected);
    }
}

#[test]
fn neighbours_are_read_as_geoda_pysal_and_inla_write_them() {
    let folder = Folder::new()
        .with("towns.csv", "code,v\n71,1\n72,2\n73,4\n")
        .with("a.gwt", "1 3 towns code\n71 72 1\n72 71 1\n72 73 1\n73 72 1\n")
        .with(
            "b.kwt",
            "0 3 towns code\n71 71 1\n71 72 .5\n72 71 .5\n72 72 1\n72 73 .5\n73 72 .5\n73 73 1\n",
        )
        .with("c.adj", "3\n1 1 2\n2 2 1 3\n3 1 2\n")
        .with("d.graph", "# From 0, in any order.\n3\n1 2 0 2\n0 1 1\n2 1 1\n");
    for file in ["a.gwt", "b.kwt", "c.adj --by-position", "d.graph --by-position"] {
        folder.text(&format!("lattice weights towns.csv --neighbours {file} --id code -o out.gal"));
        assert_eq!(
            folder.read("out.gal"),
            "0 3 areas code\n71 1\n72\n72 2\n71 73\n73 1\n72\n",
            "{file}"
        );
    }
}

#[test]
fn a_misspelt_key_of_a_saved_model_is_refused() {
    let model = |top: &str, inner: &str| {
        format!(
            r#"{{"format": 1, {top} "components": [{{"family": "exponential", "sill": 1, "range": 1 {inner}}}]}}"#
        )
    };
    let folder = Folder::new()
        .with("t.csv", &table("x,y,v", |k, a, b| format!("{a},{b},{}", k + 1)))
        .with("top.json", &model(r#""boxcox": 0,"#, ""))
        .with("system.json", &model(r#""CRS": "EPSG:2100","#, ""))
        .with("inner.json", &model("", r#", "anisotopy": {"ratio": 0.5}"#))
        .with("note.json", &model(r#""note": "first try","#, ""));
    let line = |file| format!("geostat krige t.csv --formula v~1 --grid 2,2 --model {file}");
    folder.assert_fails(
        &line("top.json"),
        1,
        "`boxcox` is not known, and may be meant as `box_cox`",
    );
    folder.assert_fails(&line("system.json"), 1, "may be meant as `crs`");
    folder.assert_fails(&line("inner.json"), 1, "unknown field `anisotopy`");
    assert_warns(&folder.json(&line("note.json")), "`note` is not known, and is ignored");
}
