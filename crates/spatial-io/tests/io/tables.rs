use spatial_core::Table;
use spatial_geom::Sites;
use spatial_io::{Coordinates, Error, Join, Layer, Reader};

use crate::{Outcome, assert_refused, assert_warns, cells, parse, sites};

#[test]
fn every_spelling_of_a_table_gives_the_same_sites() -> Outcome {
    let texts = [
        "\u{feff}X,Y\r\n1.5,2\r\n3,4\r\n,\r\n\r\n",
        "x;y\r1,5;2\r3;4",
        "\"\",\"x_coord\",\"y_coord\"\n\"1\",1.5,2\n\"2\", 3 , 4 \n",
        "northing\teasting\n2\t1.5\n4\t3\n",
        "  x   y\n 1.5  2\n 3    4\n",
        "Survey of 2020\nYear,2020\n\nEasting (m),Northing (m)\n1.5,2\n\n3,4\nTotal,6\n",
        "# made by a logger\n# x y\n1.5 2\n3 4\n",
        "sep=|\nx|y\nm|m\n1.5|2\n3|4\n",
        "x,y\n-,-\n1.5,2\n3,4\n",
        "x,y\n\"1,5\",2\n3,4\n",
        "Wells\n2\nXlocation\nYlocation\n1.5 2\n3 4\n",
    ];
    let wide =
        |spell: fn(u16) -> [u8; 2], text: &str| Vec::from_iter(text.encode_utf16().flat_map(spell));
    let wide = [
        wide(u16::to_le_bytes, texts[0]),
        wide(u16::to_be_bytes, texts[0]),
        wide(u16::to_le_bytes, texts[3]),
    ];
    for contents in texts.map(Vec::from).into_iter().chain(wide) {
        let found = sites(&parse(&contents)?)?;
        assert_eq!(
            found,
            Sites::from_points([[1.5, 2.0], [3.0, 4.0]])?,
            "{}",
            contents.escape_ascii()
        );
    }
    Ok(())
}

#[test]
fn decimal_commas_are_stated_and_a_doubtful_one_is_refused() -> Outcome {
    let layer = parse("x;y;z\n1,5;2,5;3\n")?;
    assert_eq!(["x", "y", "z"].map(|name| cells(&layer, name).concat()), ["1.5", "2.5", "3"]);
    assert_warns(layer.warnings(), "semicolons, with a comma as the decimal mark");

    let doubtful = b"x\ty\n1,234\t5\n";
    assert_refused(
        parse(doubtful),
        "1234 if that mark sets off thousands and 1.234 if it is the decimal mark",
    );
    for (mark, expected) in [('.', "1234"), (',', "1.234")] {
        assert_eq!(cells(&Reader::new().decimal(mark).parse_layer(doubtful)?, "x"), [expected]);
    }
    assert_eq!(cells(&parse("x;y\n1.234;1.234,5\n")?, "x"), ["1234"]);
    Ok(())
}

#[test]
fn faults_are_placed() {
    let faults = [
        (
            "x,y\r\n1,2\r\n\r\n3,36.6N\r\n",
            "`y` must hold numbers, but line 4 (row 2) has \"36.6N\"",
        ),
        ("x,y\n1,2\nn/a,4\n", "`x` must be a number, but line 3 (row 2) has \"n/a\""),
        ("x,y\n1,2\n3\n", "line 3 has 1 field"),
        ("x,y\n1,2\n3,4,5\n6,7\n", "line 3 has 3 fields"),
        ("x,y,note\n1,2,\"a\n3,4,b\n", "quote opened on line 2"),
        ("a,b\n1,2\n", "no coordinate columns among `a` and `b`"),
        ("Lon,Lat\n0,51.5\n", "longitude and latitude"),
        ("x,y\n1,\0\n2,3", "zero byte"),
        ("\n", "empty"),
        (&"a,".repeat(30_000), "limit of 20000"),
    ];
    for (text, expected) in faults {
        assert_refused(parse(text).and_then(|layer| sites(&layer)), expected);
    }
}

#[test]
fn a_legacy_encoding_is_guessed_aloud_or_named() -> Outcome {
    let contents = b"x,y,name\n1,2,K\xf6ln\n";
    let layer = parse(contents)?;
    assert_eq!(cells(&layer, "name"), ["Köln"]);
    assert_warns(layer.warnings(), "windows-1252");
    assert_eq!(cells(&Reader::new().encoding("1251").parse_layer(contents)?, "name"), ["Kцln"]);
    Ok(())
}

#[test]
fn a_missing_code_is_honoured_if_declared_and_pointed_out_if_not() -> Outcome {
    for code in ["-999", "-999.25"] {
        let text = format!("x,v\n1,12\n2,{code}\n3,#N/A\n4,{code}\n5,7.5\n");
        assert_warns(parse(&text)?.warnings(), &format!("`v` is {code} 2 times"));
        let declared = Reader::new().missing([code]).parse_layer(text.as_bytes())?;
        assert_eq!(
            (cells(&declared, "v").concat(), declared.warnings().len()),
            ("12---7.5".into(), 0)
        );
    }
    Ok(())
}

#[test]
fn ids_stay_text_and_a_failed_join_offers_padding() -> Outcome {
    let (map, table) = (parse("fips,n\n01001,1\n01003,2\n")?, parse("fips,v\n1003,7\n1001,5\n")?);
    assert_eq!(cells(&map, "fips"), ["01001", "01003"]);
    assert_refused(Join::on("fips").apply(&map, table.table()), "lost its leading zeros");
    assert_eq!(cells(&Join::on("fips").pad_ids(true).apply(&map, table.table())?, "v"), ["5", "7"]);
    Ok(())
}

#[test]
fn a_gslib_grid_runs_from_the_south_west() -> Outcome {
    let values = "v\n1\n2\n3\n4\n5\n6\n";
    let appended = Reader::new().parse(format!("grid\n1 2 3 1\n{values}").as_bytes())?;
    let told =
        Reader::new().gslib_grid([2.0, 3.0, 1.0]).parse(format!("grid\n1\n{values}").as_bytes())?;
    for dataset in [appended, told] {
        let bands = dataset.into_bands()?;
        let corners =
            [[0.5, 0.5], [1.5, 0.5], [0.5, 2.5]].map(|place| bands.first().value_at(place));
        assert_eq!(corners, [1.0, 2.0, 5.0].map(Some));
    }
    assert_refused(
        parse(format!("grid\n1 2 4 1\n{values}")),
        "8 nodes, but the file has values for 6",
    );
    Ok(())
}

#[test]
fn text_that_a_spreadsheet_would_run_is_guarded() -> Outcome {
    let names = ["=1+1", "@SUM(A1)", "-2+3", "+cmd|x"];
    let csv =
        Layer::new(Table::new().with_text("=name", names.map(Some))?.with_numbers("v", [-1.0; 4])?)
            .to_csv();
    assert_eq!(csv, "'=name,v\n'=1+1,-1\n'@SUM(A1),-1\n'-2+3,-1\n\"'+cmd|x\",-1\n");
    assert_eq!(cells(&parse(csv)?, "=name"), names);
    Ok(())
}

#[test]
fn doubtful_coordinates_are_refused() -> Outcome {
    let table = parse("Long_DD,Lat_DD\n1,2\n")?;
    let locate = |x, y| Coordinates::new().x(x).y(y).locate(&table);
    assert!(matches!(locate("Long_DD", "Lat_DD"), Err(Error::Geographic { .. })));
    assert!(matches!(locate("Long_DD", "long_dd"), Err(Error::InvalidArgument(_))));
    assert_refused(locate("Lat_DD", "Long_DD"), "swap them");
    assert_warns(
        Coordinates::new().locate(&parse("x,y\n-0.1,51.51\n0.1,51.62\n")?)?.warnings(),
        "look like longitude",
    );
    Ok(())
}
