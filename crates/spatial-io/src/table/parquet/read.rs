//! Reads a Parquet file as a layer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use parquet::basic::Compression;
use parquet::data_type::ByteArray;
use parquet::file::reader::{FileReader, SerializedFileReader};
use spatial_core::internal::text::list;
use spatial_core::{Warning, WarningKind};

use super::geometry::{self, Encoding};
use super::values::Stored;
use crate::options::ReadOptions;
use crate::table::cell::tidy;
use crate::table::column::{self, Column};
use crate::vector::{Shape, wkb, wkt};
use crate::{Error, Layer, limits};

fn malformed(reason: impl std::fmt::Display) -> Error {
    Error::malformed("Parquet", format!("{reason}; save or fetch the file again"))
}

fn shapes(blobs: &[Option<ByteArray>]) -> Result<Vec<Shape>, Error> {
    let shape = |(row, blob): (usize, &Option<ByteArray>)| match blob {
        None => Ok(Shape::default()),
        Some(blob) => wkb::read(blob.data())
            .map(|read| read.0)
            .ok_or_else(|| malformed(format_args!("the geometry of row {row} is damaged"))),
    };
    (1..).zip(blobs).map(shape).collect()
}

/// Takes the columns `NAME.x` and `NAME.y` as points.
fn points(columns: &mut Vec<(String, Column)>, name: &str) -> Option<Vec<Shape>> {
    let mut axis = |axis: &str| {
        let index = columns.iter().position(|column| column.0 == format!("{name}.{axis}"))?;
        if let Column::Numbers(values) = columns.remove(index).1 { Some(values) } else { None }
    };
    let (x, y, z) = (axis("x")?, axis("y")?, axis("z").unwrap_or_default());
    let height = |row: usize| z.get(row).copied().unwrap_or(f64::NAN);
    Some(
        x.into_iter()
            .zip(y)
            .enumerate()
            .map(|(row, (x, y))| Shape::of_point([x, y, height(row)]))
            .collect(),
    )
}

pub(crate) fn read(contents: &[u8], options: &ReadOptions) -> Result<Layer, Error> {
    options.choose(&[], "layer")?;
    if contents.ends_with(b"PARE") {
        return Err(Error::Unsupported {
            reason: "encrypted Parquet is not read; save it without encryption".into(),
        });
    }
    // The `parquet` crate asserts what a damaged page may not satisfy.
    catch_unwind(AssertUnwindSafe(|| layer(contents, options)))
        .unwrap_or_else(|_| Err(malformed("a page is damaged")))
}

fn layer(contents: &[u8], options: &ReadOptions) -> Result<Layer, Error> {
    let file =
        SerializedFileReader::new(bytes::Bytes::copy_from_slice(contents)).map_err(malformed)?;
    let (groups, schema) =
        (file.metadata().row_groups(), file.metadata().file_metadata().schema_descr());
    let chunks = || groups.iter().flat_map(|group| group.columns());
    if chunks()
        .any(|chunk| matches!(chunk.compression(), Compression::BROTLI(_) | Compression::LZO))
    {
        let reason =
            "Parquet compressed by Brotli or LZO is not read; save it with Snappy or Zstandard"
                .into();
        return Err(Error::Unsupported { reason });
    }
    if chunks().any(|chunk| {
        chunk.compressed_size() < 0
            || chunk.dictionary_page_offset().unwrap_or(0).min(chunk.data_page_offset()) < 0
    }) {
        return Err(malformed("a column has a negative size or place"));
    }
    let counts =
        Vec::from_iter(groups.iter().map(|group| usize::try_from(group.num_rows()).unwrap_or(0)));
    let rows = counts.iter().fold(0, |total: usize, &count| total.saturating_add(count));
    limits::cells(rows, schema.num_columns().max(1))?;
    limits::bytes(chunks().map(|chunk| chunk.uncompressed_size().max(0) as f64).sum())?;

    let mut warnings = Vec::new();
    let geometry = geometry::find(file.metadata().file_metadata(), &mut warnings)?;
    let (mut columns, mut found, mut ignored) = (Vec::new(), None, Vec::new());
    for (index, descriptor) in schema.columns().iter().enumerate() {
        let name = descriptor.path().string();
        if descriptor.max_rep_level() > 0 {
            ignored.push(format!("`{}`", descriptor.path().parts()[0]));
            continue;
        }
        let mut stored = Stored::default();
        for (group, &count) in counts.iter().enumerate() {
            let reader = file.get_row_group(group).and_then(|group| group.get_column_reader(index));
            reader
                .and_then(|reader| stored.extend(reader, descriptor, count))
                .map_err(malformed)?;
        }
        // One long text of a dictionary may fill every cell.
        limits::bytes(stored.bytes.iter().flatten().map(|cell| cell.len() as f64).sum())?;
        let is_shape = |blob: &ByteArray| blob.len() >= 21 && wkb::read(blob.data()).is_some();
        let is_geometry = match &geometry {
            Some(geometry) => geometry.name == name,
            None => found.is_none() && stored.bytes.iter().flatten().next().is_some_and(is_shape),
        };
        if is_geometry && stored.bytes.len() == rows {
            found = Some(shapes(&stored.bytes)?);
        } else {
            match stored.into_column(descriptor, options) {
                Some(column) => columns.push((tidy(&name).into_owned(), column)),
                None => ignored.push(format!("`{name}`")),
            }
        }
    }
    ignored.dedup();
    if !ignored.is_empty() {
        let message = format!("ignored columns of lists or of binary data: {}", list(&ignored, 10));
        warnings.push(Warning::new(WarningKind::InputIgnored, message));
    }
    if let Some(geometry) = geometry {
        let found = match geometry.encoding {
            Encoding::Binary => found,
            Encoding::Points => points(&mut columns, &geometry.name),
        };
        let found = found.ok_or_else(|| {
            malformed(format_args!("its column of shapes, `{:.40}`, is missing", geometry.name))
        })?;
        let mut layer = Layer::from_features(columns, found, geometry.crs, options, warnings)?;
        if geometry.is_unstated {
            layer.presume_degrees("GeoParquet");
        }
        return Ok(layer);
    } else if let Some(found) = found {
        return Layer::from_features(columns, found, None, options, warnings);
    } else if let Some(found) = wkt::take_shapes(&mut columns, &Vec::from_iter(1..=rows))? {
        return Layer::from_features(columns, found.shapes, found.crs, options, warnings);
    }
    let table = column::table(columns, rows, options, &mut warnings)?;
    Ok(Layer { warnings, ..Layer::new(table) })
}
