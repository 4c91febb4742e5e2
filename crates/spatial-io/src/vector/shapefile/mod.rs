//! Esri shapefiles.
//!
//! The `shapefile` and `dbase` crates give holes to the outline before them rather than the one around them, cannot
//! write null shapes, and lose step with deleted records and clashing names, so the format is handled here.

mod attributes;
mod fault;
mod shapes;

use std::cell::RefCell;
use std::io::Read;
use std::path::Path;

use spatial_core::{Warning, WarningKind};

use self::fault::{FORMAT, malformed};
use crate::file::{Companions, beside};
use crate::options::ReadOptions;
use crate::{Error, Files, Layer, archive};

const INDEXES: [&str; 4] = ["qix", "sbn", "sbx", "qpj"];

pub(crate) fn read(
    contents: &[u8],
    companions: Companions<'_>,
    options: &ReadOptions,
) -> Result<Layer, Error> {
    if contents.starts_with(b"PK") {
        return read_zipped(contents, options);
    }
    options.choose(&[], "layer")?;
    read_parts(contents, companions, options)
}

fn read_parts(
    main: &[u8],
    companions: Companions<'_>,
    options: &ReadOptions,
) -> Result<Layer, Error> {
    let (mut shapes, mut warnings) =
        (shapes::read(main, companions("shx")?.as_deref())?, Vec::new());
    let mut columns = Vec::new();
    match companions("dbf")? {
        Some(table) => {
            let is_live;
            (columns, is_live) =
                attributes::read(&table, companions("cpg")?.as_deref(), options, &mut warnings)?;
            if is_live.len() != shapes.len() {
                return Err(malformed(format!(
                    "there are {} shapes, but the .dbf file has {} records",
                    shapes.len(),
                    is_live.len()
                )));
            }
            let mut is_live = is_live.into_iter();
            shapes.retain(|_| is_live.next() == Some(true));
        }
        None => warnings.push(Warning::new(
            WarningKind::InputIgnored,
            "the shapefile has no .dbf file beside it, so its shapes have no attributes",
        )),
    }
    let crs = crate::crs::of_companion(companions, &mut warnings)?;
    Layer::from_features(columns, shapes, crs, options, warnings)
}

fn read_zipped(contents: &[u8], options: &ReadOptions) -> Result<Layer, Error> {
    let mut archive = archive::open(contents, FORMAT)?;
    let count = archive.len();
    let name = |index| {
        Some(archive.by_index_raw(index).ok()?.enclosed_name()?.to_string_lossy().into_owned())
            .filter(|name| !name.starts_with("__MACOSX"))
    };
    let members = Vec::from_iter((0..count).map(name));
    let stems = Vec::from_iter(members.iter().flatten().filter_map(|name| {
        name.rsplit_once('.')
            .filter(|parts| parts.1.eq_ignore_ascii_case("shp"))
            .map(|parts| parts.0.to_owned())
    }));
    if stems.is_empty() {
        let reason = "the archive holds neither a shapefile nor an .xlsx workbook; unpack it, or save the data as CSV".into();
        return Err(Error::Unsupported { reason });
    }
    let (stem, archive) = (&stems[options.choose_one(&stems, "layer")?], RefCell::new(archive));
    let member = |extension: &str| {
        let wanted = format!("{stem}.{extension}");
        let unpack = |index| {
            let mut bytes = Vec::new();
            archive
                .borrow_mut()
                .by_index(index)
                .map_err(malformed)?
                .read_to_end(&mut bytes)
                .map_err(malformed)?;
            Ok(bytes)
        };
        members
            .iter()
            .position(|name| name.as_ref().is_some_and(|name| name.eq_ignore_ascii_case(&wanted)))
            .map(unpack)
            .transpose()
    };
    read_parts(&member("shp")?.unwrap_or_default(), &member, options)
}

pub(crate) fn write(layer: &Layer, path: &Path) -> Result<Files, Error> {
    let (shapes, are_areas) = layer.uniform_shapes()?;
    let ([main, index], (table, changes)) =
        (shapes::write(shapes, are_areas), attributes::write(&layer.table)?);
    if main.len().max(table.len()) > i32::MAX as usize {
        return Err(Error::Unsupported {
            reason: "a shapefile holds at most 2 GB; write a GeoPackage".into(),
        });
    }
    let companions = [("shx", index), ("dbf", table), ("cpg", b"UTF-8".into())];
    let add = |files: Files, (extension, contents)| {
        files.with(
            beside(path, extension).unwrap_or_else(|| path.with_extension(extension)),
            contents,
        )
    };
    let files = companions.into_iter().fold(Files::new().with(path, main), add);
    let files = changes.into_iter().fold(files, Files::with_warning);
    files
        .without(INDEXES.iter().filter_map(|ending| beside(path, ending)))
        .with_prj(path, layer.written_crs().as_ref())
}
