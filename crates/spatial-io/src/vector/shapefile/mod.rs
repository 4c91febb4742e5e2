//! Esri shapefiles.
//!
//! The `shapefile` and `dbase` crates give holes to the outline before them rather than the one around them, cannot
//! write null shapes, and lose step with deleted records and clashing names, so the format is handled here.

mod attributes;
mod charset;
mod fault;
mod shapes;

use std::path::Path;

use spatial_core::{Warning, WarningKind};

use self::fault::malformed;
use crate::file::{Companions, beside};
use crate::options::ReadOptions;
use crate::table::column;
use crate::{Error, Files, Layer};

const INDEXES: [&str; 4] = ["qix", "sbn", "sbx", "qpj"];

pub(crate) fn read(
    main: &[u8],
    companions: Companions<'_>,
    options: &ReadOptions,
) -> Result<Layer, Error> {
    options.choose(&[], "layer")?;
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

/// Reads a `.dbf` file that has no shapes beside it.
pub(crate) fn read_table(
    contents: &[u8],
    companions: Companions<'_>,
    options: &ReadOptions,
) -> Result<Layer, Error> {
    options.choose(&[], "layer")?;
    let mut warnings = Vec::new();
    let (columns, is_live) =
        attributes::read(contents, companions("cpg")?.as_deref(), options, &mut warnings)?;
    let rows = is_live.iter().filter(|is| **is).count();
    let table = column::table(columns, rows, options, &mut warnings)?;
    Ok(Layer { warnings, ..Layer::new(table) })
}

pub(crate) fn write(layer: &Layer, path: &Path) -> Result<Files, Error> {
    let (shapes, family) = layer.uniform_shapes()?;
    let ([main, index], (table, changes)) =
        (shapes::write(shapes, family), attributes::write(&layer.table)?);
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
