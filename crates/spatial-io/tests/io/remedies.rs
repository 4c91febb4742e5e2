use spatial_core::{Remedy, Warning};
use spatial_io::{Coordinates, Error, Join, Reader};

use crate::{Outcome, parse, sites};

fn remedies(warnings: &[Warning]) -> Vec<Option<Remedy>> {
    warnings.iter().map(Warning::remedy).collect()
}

#[track_caller]
fn remedy<T>(result: Result<T, Error>) -> Option<Remedy> {
    result.map(drop).unwrap_err().remedy()
}

#[test]
fn an_error_carries_the_remedy_that_it_proposes() -> Outcome {
    let legacy = Reader::new().encoding("utf-8").parse(b"x,y,name\n1,2,K\xf6ln\n");
    assert_eq!(remedy(legacy), Some(Remedy::NameEncoding));
    assert_eq!(remedy(parse("x\ty\n1,234\t5\n")), Some(Remedy::StateDecimalMark));
    assert_eq!(remedy(sites(&parse("a,b\n1,2\n")?)), Some(Remedy::NameCoordinates));
    assert_eq!(remedy(parse("x,y\n1,\0\n2,3")), None);

    let map = parse("fips,n\n01001,1\n01003,2\n")?;
    let join = |table: &str| Join::on("fips").apply(&map, parse(table)?.table());
    assert_eq!(remedy(join("fips,v\n1003,7\n1001,5\n")), Some(Remedy::PadIds));
    assert_eq!(remedy(join("fips,v\n2003,7\n2001,5\n")), None);
    Ok(())
}

#[cfg(feature = "xlsx")]
#[test]
fn an_unknown_sheet_asks_for_another() {
    let book = Reader::new().part("absent").parse(include_bytes!("../foreign/points.xlsx"));
    assert_eq!(remedy(book), Some(Remedy::NamePart));
}

#[test]
fn a_warning_carries_the_remedy_that_it_proposes() -> Outcome {
    let tables: [(&[u8], _); 4] = [
        (b"x,y,name\n1,2,K\xf6ln\n", Some(Remedy::NameEncoding)),
        (b"x;y\n1.234;5\n", Some(Remedy::UseDecimalComma)),
        (b"x,v\n1,12\n2,-999\n4,-999\n5,7.5\n", Some(Remedy::DeclareMissingCode)),
        (b"1,2\n3,4\n", None),
    ];
    for (contents, expected) in tables {
        let found = remedies(parse(contents)?.warnings());
        assert_eq!(found.last(), Some(&expected), "{}", contents.escape_ascii());
    }
    let located = Coordinates::new().locate(&parse("x,y\n5.71,50.96\n5.76,50.99\n")?)?;
    assert_eq!(remedies(located.warnings()), [Some(Remedy::DeclareSystem)]);
    Ok(())
}
