//! The feature and attribute tables of a GeoPackage (OGC 12-128).
//!
//! The database is worked on in memory, so reading never alters the file. Values reach SQL only as parameters, and
//! names only in quotes.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rusqlite::config::DbConfig;
use rusqlite::limits::Limit;
use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, MAIN_DB, OptionalExtension, params, params_from_iter};
use spatial_core::Warning;

use super::{Family, Shape, wkb};
use crate::file::with_ending;
use crate::options::ReadOptions;
use crate::table::cell::tidy;
use crate::table::column::Column;
use crate::table::csv::{self, Values};
use crate::{Crs, Error, Files, Layer, foreign, limits};

/// SQLite allows 2000 columns, of which the key and the geometry take two.
const MOST_COLUMNS: usize = 1998;
/// The id of a system without an EPSG code.
const CUSTOM_SYSTEM: i32 = 100_000;

const SCHEMA: &str = "
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
  organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
  description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
  min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name),
  column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
  srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL,
  PRIMARY KEY (table_name, column_name));
INSERT INTO gpkg_spatial_ref_sys VALUES ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
  ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
";

fn malformed(reason: impl std::fmt::Display) -> Error {
    Error::malformed("as a GeoPackage", format!("{reason}; export the layer again"))
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

/// The log of changes that a program has not yet moved into the file. It lies beside the file, not beside a link to it.
fn open_log(path: &Path) -> Option<PathBuf> {
    let log = with_ending(&path.canonicalize().ok()?, "-wal");
    log.metadata().is_ok_and(|metadata| metadata.len() > 0).then_some(log)
}

/// Decodes a geometry, which is a short header and then well-known binary.
fn shape_of(blob: &[u8]) -> Option<Shape> {
    let [b'G', b'P', _, flags, ..] = *blob else { return None };
    let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7))?;
    let rest = blob.get(8 + envelope..)?;
    // A flag marks the types of extensions.
    let unknown = || (flags & 32 != 0).then(|| Shape { is_unknown: true, ..Shape::default() });
    wkb::read(rest).map(|read| read.0).or_else(unknown)
}

fn refuse_if_open(path: &Path) -> Result<(), Error> {
    open_log(path).map_or(Ok(()), |log| {
        let reason = format!(
            "another program has unsaved changes in `{}`; close the layer there first",
            log.display()
        );
        Err(Error::Unsupported { reason })
    })
}

fn open(contents: &[u8]) -> rusqlite::Result<Connection> {
    use std::io::Read;
    let mut database = Connection::open_in_memory()?;
    // A database in memory cannot be in the write-ahead mode that these two bytes may ask for.
    let (start, rest) = (&contents[..18], &contents[20..]);
    database.deserialize_read_exact(
        MAIN_DB,
        start.chain(&[1, 1][..]).chain(rest),
        contents.len(),
        true,
    )?;
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    database
        .set_limit(Limit::SQLITE_LIMIT_LENGTH, contents.len().try_into().unwrap_or(i32::MAX))?;
    // A view can run for ever, so the steps are limited in proportion to the file.
    let mut allowed = 1000 + contents.len() / 100;
    let is_spent = move || {
        allowed = allowed.saturating_sub(1);
        allowed == 0
    };
    database.progress_handler(1000, Some(is_spent))?;
    Ok(database)
}

fn system(
    database: &Connection,
    id: i64,
    warnings: &mut Vec<Warning>,
) -> rusqlite::Result<Option<Crs>> {
    let query = "SELECT upper(organization), organization_coordsys_id, definition FROM gpkg_spatial_ref_sys WHERE srs_id = ?";
    let entry: Option<(String, i64, String)> =
        database.query_row(query, [id], |row| row.try_into()).optional()?;
    // A system that the first version of well-known text cannot state is in the column of an extension.
    let query = "SELECT definition_12_063 FROM gpkg_spatial_ref_sys WHERE srs_id = ? AND definition_12_063 <> 'undefined'";
    let newer: Option<String> = database.query_row(query, [id], |row| row.get(0)).ok();
    Ok(entry.and_then(|(authority, code, text)| {
        let coded = u32::try_from(code).ok().filter(|_| authority == "EPSG").map(Crs::from_epsg);
        let is_undefined = text == "undefined" || text.contains("Undefined");
        // GDAL gives the undefined geographic system to any layer that has none, so that says nothing.
        match coded {
            Some(crs) if crs.is_defined() => Some(crs),
            _ if text == "undefined"
                && let Some(newer) = &newer =>
            {
                Crs::stated(newer, warnings)
            }
            coded if is_undefined => coded,
            _ => Crs::stated(&text, warnings),
        }
    }))
}

fn column(values: Vec<Value>, options: &ReadOptions) -> Column {
    let number = |value: &Value| match *value {
        Value::Null => Some(f64::NAN),
        Value::Integer(whole) if whole.unsigned_abs() < 10u64.pow(15) => Some(whole as f64),
        Value::Real(real) => Some(real),
        _ => None,
    };
    let text = |value: Value| match value {
        Value::Integer(whole) => whole.to_string(),
        Value::Real(real) => real.to_string(),
        Value::Text(text) => text,
        Value::Null | Value::Blob(_) => String::new(),
    };
    match values.iter().map(number).collect() {
        Some(numbers) => Column::Numbers(numbers),
        None => Column::from_text(&Vec::from_iter(values.into_iter().map(text)), &options.missing),
    }
}

pub(crate) fn read(
    contents: &[u8],
    path: Option<&Path>,
    options: &ReadOptions,
) -> Result<Layer, Error> {
    path.map_or(Ok(()), refuse_if_open)?;
    if contents.len() < 100 {
        return Err(malformed("the file is cut short"));
    }
    let database = open(contents).map_err(malformed)?;
    let query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes') AND table_name <> 'layer_styles' LIMIT 100000";
    let names: rusqlite::Result<Vec<String>> = database
        .prepare(query)
        .and_then(|mut statement| statement.query_map([], |row| row.get(0))?.collect());
    let is_plain_database =
        database.prepare("SELECT 1 FROM sqlite_master").and_then(|mut all| all.exists([])).is_ok()
            && database.prepare("SELECT 1 FROM gpkg_contents").is_err();
    if is_plain_database {
        return Err(foreign::SQLITE.refusal());
    }
    let names = names.map_err(malformed)?;
    if names.is_empty() {
        return Err(Error::Unsupported {
            reason: "the GeoPackage has no features; export a raster as GeoTIFF".into(),
        });
    }
    let name = &names[options.choose_one(&names, "layer")?];
    let query =
        "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE";
    let geometry: Option<(String, i64)> =
        database.query_row(query, [name], |row| row.try_into()).ok();
    let mut warnings = Vec::new();
    let crs = geometry
        .as_ref()
        .map_or(Ok(None), |geometry| system(&database, geometry.1, &mut warnings))
        .map_err(malformed)?;

    let mut statement =
        database.prepare(&format!("SELECT * FROM {}", quoted(name))).map_err(malformed)?;
    let mut columns =
        Vec::from_iter(statement.column_names().map(|name| (name.to_owned(), Vec::new())));
    let place = |geometry: &(String, i64)| {
        columns
            .iter()
            .position(|column| column.0.eq_ignore_ascii_case(&geometry.0))
            .ok_or_else(|| malformed("its column of geometries is missing"))
    };
    let place = geometry.as_ref().map(place).transpose()?;
    let (mut rows, mut shapes, mut size) = (statement.query([]).map_err(malformed)?, Vec::new(), 0);
    while let Some(row) = rows.next().map_err(malformed)? {
        let mut shape = Shape::default();
        for (index, (_, values)) in columns.iter_mut().enumerate() {
            let value = row.get_ref(index).map_err(malformed)?;
            size += 8 + value.as_bytes().map_or(0, <[u8]>::len);
            match value {
                ValueRef::Null if place == Some(index) => {}
                _ if place == Some(index) => {
                    let damaged = || {
                        malformed(format!("the geometry of row {} is damaged", shapes.len() + 1))
                    };
                    shape = value.as_blob().ok().and_then(shape_of).ok_or_else(damaged)?;
                }
                ValueRef::Null | ValueRef::Blob(_) => values.push(Value::Null),
                ValueRef::Integer(whole) => values.push(whole.into()),
                ValueRef::Real(real) => values.push(real.into()),
                ValueRef::Text(text) => {
                    values.push(String::from_utf8_lossy(text).into_owned().into())
                }
            }
        }
        limits::bytes(size as f64)?;
        shapes.push(shape);
    }
    place.map(|index| columns.remove(index));
    let columns = columns
        .into_iter()
        .map(|(name, values)| (tidy(&name).into_owned(), column(values, options)))
        .collect();
    if place.is_some() {
        return Layer::from_features(columns, shapes, crs, options, warnings);
    }
    let table = crate::table::column::table(columns, shapes.len(), options, &mut warnings)?;
    Ok(Layer { warnings, ..Layer::new(table) })
}

/// A name that SQLite, which ignores letter case, does not confuse with one that is taken.
fn free_name(name: &str, taken: &mut HashSet<String>) -> String {
    let mut name = name.replace('\0', " ");
    while !taken.insert(name.to_lowercase()) {
        name.push('_');
    }
    name
}

fn is_whole(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_nan() || value.fract() == 0.0 && value.abs() < 2e9)
}

pub(crate) fn write(layer: &Layer, path: &Path) -> Result<Files, Error> {
    refuse_if_open(path)?;
    let ((shapes, family), mut columns) = (layer.uniform_shapes()?, csv::columns(&layer.table));
    if columns.len() > MOST_COLUMNS {
        return Err(Error::TooManyColumns { found: columns.len(), most: MOST_COLUMNS });
    }
    // The keys of a layer that was read from a GeoPackage stay its keys.
    let is_key = |column: &(&str, Values<'_>)| matches!(column, ("fid", Values::Numbers(keys)) if is_whole(keys) && keys.is_sorted_by(|a, b| a < b) && keys.first().is_some_and(|&first| first >= 1.0));
    let keys = columns.iter().position(is_key).map(|index| columns.remove(index).1);
    let (mut files, mut taken, mut fields) = (Files::new(), HashSet::new(), String::new());
    for (name, values) in &columns {
        let free = free_name(name, &mut taken);
        if free != *name {
            files = files.with_warning(format!(
                "a GeoPackage ignores letter case in names, so `{name}` is written as `{free}`"
            ));
        }
        let kind = match values {
            Values::Numbers(numbers) if is_whole(numbers) => "MEDIUMINT",
            Values::Numbers(_) => "REAL",
            Values::Text(_) => "TEXT",
        };
        fields += &format!(", {} {kind}", quoted(&free));
    }
    let (key, geometry) = (free_name("fid", &mut taken), free_name("geom", &mut taken));
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let is_reserved =
        ["gpkg", "sqlite_", "rtree_"].iter().any(|start| stem.to_lowercase().starts_with(start));
    let name = if is_reserved { format!("layer_{stem}") } else { stem.into() };
    let kind = match family {
        Family::Points => "POINT",
        Family::MultiPoints => "MULTIPOINT",
        Family::Lines => "MULTILINESTRING",
        Family::Areas => "MULTIPOLYGON",
    };
    let crs = layer.written_crs();
    let code = |crs: &Crs| crs.epsg().and_then(|code| i32::try_from(code).ok());
    let id = crs.as_ref().map_or(-1, |crs| code(crs).unwrap_or(CUSTOM_SYSTEM));

    let blob = |shape| {
        let mut out = [*b"GP\0\x01", id.to_le_bytes()].concat();
        wkb::write(shape, family != Family::Points, &mut out);
        out
    };
    let build = || -> rusqlite::Result<Vec<u8>> {
        let mut database = Connection::open_in_memory()?;
        database.execute_batch(SCHEMA)?;
        for (crs, id) in [(Crs::wgs84(), 4326)].into_iter().chain(crs.clone().zip(Some(id))) {
            let authority = if code(&crs).is_some() { "EPSG" } else { "NONE" };
            database.execute(
                "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?2, ?4, NULL)",
                params![
                    crs.name().unwrap_or("unnamed"),
                    id,
                    authority,
                    crs.horizontal_wkt().as_deref().or(crs.wkt()).unwrap_or("undefined")
                ],
            )?;
        }
        let bounds = super::bounds(shapes.iter().flatten());
        let [[west, east], [south, north]] =
            bounds.map_or([[f64::NAN; 2]; 2], |bounds| [bounds.x(), bounds.y()]);
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x, max_y, srs_id) VALUES (?1, 'features', ?1, ?2, ?3, ?4, ?5, ?6)",
            params![name, west, south, east, north, id],
        )?;
        database.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, 0, 0)",
            params![name, geometry, kind, id],
        )?;
        let table = quoted(&name);
        database.execute(&format!("CREATE TABLE {table} ({key} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {geometry} {kind}{fields})"), [])?;
        let transaction = database.transaction()?;
        let mut insert = transaction.prepare(&format!(
            "INSERT INTO {table} VALUES (?, ?{})",
            ", ?".repeat(columns.len())
        ))?;
        for (row, shape) in shapes.iter().enumerate() {
            // SQLite stores NaN as null, and a whole number in a column of integers as one.
            let value = |values: &Values<'_>| match values {
                Values::Numbers(numbers) => Value::Real(numbers[row]),
                Values::Text(cells) => cells[row].clone().into(),
            };
            let key_and_shape =
                [keys.as_ref().map_or(Value::Null, value), shape.as_ref().map(blob).into()];
            insert.execute(params_from_iter(
                key_and_shape.into_iter().chain(columns.iter().map(|column| value(&column.1))),
            ))?;
        }
        drop(insert);
        transaction.commit()?;
        Ok(database.serialize(MAIN_DB)?.to_vec())
    };
    let failed = |fault| Error::Unsupported {
        reason: format!(
            "the layer cannot be stored as a GeoPackage ({fault}); write CSV or GeoJSON"
        ),
    };
    refuse_other_layers(path, &name)?;
    Ok(files.with(path, build().map_err(failed)?))
}

/// Refuses to replace a file that holds other layers, since they would be lost.
fn refuse_other_layers(path: &Path, name: &str) -> Result<(), Error> {
    let others = std::fs::read(path).ok().filter(|old| old.len() >= 100).and_then(|old| {
        let query =
            "SELECT count(*) FROM gpkg_contents WHERE table_name NOT IN (?, 'layer_styles')";
        open(&old).ok()?.query_row(query, [name], |row| row.get::<_, i64>(0)).ok()
    });
    match others {
        Some(1..) => Err(Error::Unsupported {
            reason: format!(
                "`{}` holds other layers, which would be lost; choose another name, or remove the file",
                path.display()
            ),
        }),
        _ => Ok(()),
    }
}
