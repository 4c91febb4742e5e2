use std::fs;
use std::path::{Path, PathBuf};

use spatial_core::Table;
use spatial_geom::Sites;
use spatial_io::{Error, Layer, Reader};

use crate::{Outcome, assert_refused, assert_warns, cells, sites};

/// Points at x = 0, 1 and so on, with a `.dbf` of fields six bytes wide.
fn shapefile(
    folder: &Path,
    driver: u8,
    fields: &[(&str, u8)],
    records: &[&[u8]],
) -> Result<PathBuf, Error> {
    let (path, x) =
        (folder.join("map.shp"), Vec::from_iter((0..records.len()).map(|row| row as f64)));
    let points = Sites::from_points(x.iter().map(|&x| [x, 0.0]))?;
    Layer::new(Table::new().with_numbers("n", x)?)
        .with_points(&points)?
        .to_files(&path)?
        .write()?;
    let mut table = vec![0; 32];
    [table[0], table[4], table[29]] = [3, records.len() as u8, driver];
    [table[8], table[10]] = [33 + 32 * fields.len(), 1 + 6 * fields.len()].map(|size| size as u8);
    for (name, kind) in fields {
        table.extend(
            [name.as_bytes(), &[0; 11][name.len()..], &[*kind, 0, 0, 0, 0, 6], &[0; 15]].concat(),
        );
    }
    fs::write(path.with_extension("dbf"), [table, vec![0x0d], records.concat()].concat()).unwrap();
    fs::remove_file(path.with_extension("cpg")).unwrap();
    Ok(path)
}

#[test]
fn the_encoding_is_the_users_then_the_code_page_files_then_the_headers() -> Outcome {
    let (latin, chinese) = (b" K\xf6ln  ", b" \xb1\xb1\xbe\xa9\xca\xd0");
    let cases = [
        (latin, None, None, 0x57, "Köln", ""),
        (latin, None, Some("1252"), 0, "Köln", ""),
        (latin, None, None, 0, "Köln", "guessed"),
        (latin, None, Some("UTF-8"), 0, "Köln", "which the text is not"),
        (latin, None, Some("1252"), 0xc9, "Köln", "header says windows-1251"),
        (chinese, None, None, 0x4d, "北京市", ""),
        (chinese, Some("gbk"), Some("1252"), 0x57, "北京市", ""),
    ];
    for (record, chosen, page, driver, name, warning) in cases {
        let folder = tempfile::tempdir()?;
        let path = shapefile(folder.path(), driver, &[("name", b'C')], &[record])?;
        page.iter().try_for_each(|page| fs::write(path.with_extension("cpg"), page))?;
        let layer =
            chosen.into_iter().fold(Reader::new(), Reader::encoding).read(&path)?.into_layer()?;
        assert_eq!((cells(&layer, "name").concat(), sites(&layer)?.len()), (name.into(), 1));
        match warning {
            "" => assert_eq!(layer.warnings(), []),
            _ => assert_warns(layer.warnings(), warning),
        }
    }
    Ok(())
}

#[test]
fn gaps_deleted_records_and_clashing_names_are_told_apart() -> Outcome {
    let folder = tempfile::tempdir()?;
    let records: [&[u8]; 3] = [b" ******     1", b"*     7     2", b"           30"];
    let layer = Layer::read(shapefile(folder.path(), 0, &[("population", b'N'); 2], &records)?)?;
    assert_eq!(
        [cells(&layer, "population"), cells(&layer, "population_2")],
        [["-", "-"], ["1", "30"]]
    );
    assert_eq!(sites(&layer)?.x(), [0.0, 2.0]);
    assert_warns(layer.warnings(), "1 record marked as deleted");
    assert_warns(layer.warnings(), "`population` as `population_2`");

    let long = Table::new()
        .with_numbers("population_1990", [1.0, 2.0])?
        .with_numbers("population_2000", [3.0, 4.0])?;
    let files = layer.with_table(long)?.to_files(folder.path().join("long.shp"))?;
    assert_warns(files.warnings(), "`population_2000` as `populati_2`");
    Ok(())
}

#[test]
fn a_header_that_claims_too_much_is_refused() -> Outcome {
    for (extension, place) in [("dbf", 7), ("shp", 24)] {
        let folder = tempfile::tempdir()?;
        let path = shapefile(folder.path(), 0, &[("v", b'N')], &[b"      1"])?;
        let mut bytes = fs::read(path.with_extension(extension))?;
        bytes[place] = 0x7f;
        fs::write(path.with_extension(extension), bytes)?;
        assert_refused(Layer::read(path), "claims");
    }
    Ok(())
}
