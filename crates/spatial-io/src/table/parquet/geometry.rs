//! Finds the column of shapes in a Parquet file, and its coordinate system.

use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;
use serde_json::Value;
use spatial_core::{Warning, WarningKind};

use crate::{Crs, Error};

pub(super) enum Encoding {
    Binary,
    /// The column is a pair of columns, `x` and `y`.
    Points,
}

pub(super) struct GeometryColumn {
    pub(super) name: String,
    pub(super) encoding: Encoding,
    pub(super) crs: Option<Crs>,
    /// Whether the file names no system, which by the standard means degrees.
    pub(super) is_unstated: bool,
}

fn system(stated: &Value, warnings: &mut Vec<Warning>) -> Option<Crs> {
    let id = format!(
        "{}:{}",
        stated["id"]["authority"].as_str().unwrap_or_default(),
        stated["id"]["code"]
    );
    let by_code = || id.replace('"', "").parse().ok();
    match stated {
        Value::Null => None,
        Value::String(text) if let Ok(object @ Value::Object(_)) = serde_json::from_str(text) => system(&object, warnings),
        Value::String(text) => Crs::stated(text, warnings),
        object => Crs::from_projjson(object).or_else(by_code).or_else(|| {
            let message = "the file's coordinate system is of a kind that is not read, so it is read as stating none";
            warnings.push(Warning::new(WarningKind::InputIgnored, message));
            None
        }),
    }
}

/// The primary column of GeoParquet, or else the first of Parquet's own type of geometry.
pub(super) fn find(
    file: &FileMetaData,
    warnings: &mut Vec<Warning>,
) -> Result<Option<GeometryColumn>, Error> {
    let value = |key: &str| -> Option<Value> {
        serde_json::from_str(
            file.key_value_metadata()?.iter().find(|pair| pair.key == key)?.value.as_ref()?,
        )
        .ok()
    };
    if let Some(geo) = value("geo")
        && let Some(name) = geo["primary_column"].as_str()
    {
        let column = &geo["columns"][name];
        let encoding = match column["encoding"].as_str().unwrap_or("WKB") {
            "WKB" => Encoding::Binary,
            "point" => Encoding::Points,
            other => {
                let reason = format!(
                    "GeoParquet with GeoArrow's `{other:.30}` encoding is not read; write it again with the shapes as WKB"
                );
                return Err(Error::Unsupported { reason });
            }
        };
        let (crs, is_unstated) = (system(&column["crs"], warnings), column.get("crs").is_none());
        return Ok(Some(GeometryColumn { name: name.into(), encoding, crs, is_unstated }));
    }
    Ok(file.schema_descr().columns().iter().find_map(|column| {
        let stated = match column.logical_type_ref()? {
            LogicalType::Geometry(geometry) => &geometry.crs,
            LogicalType::Geography(geography) => &geography.crs,
            _ => return None,
        };
        let crs = stated.as_ref().and_then(|text| {
            let referred = text.strip_prefix("projjson:").and_then(value);
            system(&referred.unwrap_or_else(|| text.replace("srid:", "EPSG:").into()), warnings)
        });
        Some(GeometryColumn {
            name: column.path().string(),
            encoding: Encoding::Binary,
            crs,
            is_unstated: stated.is_none(),
        })
    }))
}
