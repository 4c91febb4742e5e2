//! The parts of a result before they have a format, and their encoding as files.

use std::path::Path;

use serde::Serialize;
use serde_json::{Map, Value};
use spatial_core::{Coefficient, Table};
use spatial_geom::{Raster, Sites};
use spatial_io::{Bands, Files, Format, Layer};
use spatial_plot::Figure;

use crate::error::Error;
use crate::output::Kind;
use crate::run::Context;

/// A result, before it has a format. What has a place gets the run's coordinate system.
#[derive(Clone, Debug)]
pub(crate) enum Contents {
    Bytes(Vec<u8>),
    Object(Map<String, Value>),
    Table(Table),
    /// A row for each site, whose coordinates are among the columns.
    Points(Table, Sites),
    Layer(Layer),
    Rasters(Vec<(String, Raster)>),
    /// A raster of displacements, which lies nowhere.
    Lags(&'static str, Raster),
}

impl From<String> for Contents {
    fn from(text: String) -> Self {
        Self::Bytes(text.into())
    }
}

impl Contents {
    pub(crate) fn raster(name: &str, raster: &Raster) -> Self {
        Self::Rasters(vec![(name.into(), raster.clone())])
    }

    /// The columns that a `.csv` file of these contents has.
    pub(crate) fn into_table(self, context: &Context) -> Result<Table, Error> {
        match self {
            Self::Table(table) => Ok(table),
            Self::Points(table, sites) => Ok(context.system.as_given(table, sites)?.0),
            Self::Layer(layer) => Ok(layer.into_table()),
            _ => Err(Error::usage("this result has no table; use its accessors or its JSON")),
        }
    }

    /// Makes the files, with a column of well-known text if `has_wkt`.
    pub(crate) fn encode(
        self,
        path: &Path,
        has_wkt: bool,
        context: &Context,
    ) -> Result<Files, Error> {
        let crs = context.system.working().cloned();
        let with_wkt = |layer: Layer| if has_wkt { layer.with_wkt_column("WKT") } else { layer };
        Ok(match self {
            Self::Bytes(bytes) => Files::new().with(path, bytes),
            Self::Object(fields) => {
                Files::new().with(path, with_shared_keys(fields, context)?.to_string() + "\n")
            }
            Self::Table(_) if has_wkt => {
                return Err(Error::usage("this table has no shapes; leave out ⟦wkt⟧"));
            }
            Self::Table(table) => Layer::new(table).to_files(path)?,
            Self::Points(table, sites) => {
                let (table, sites) = context.system.as_given(table, sites)?;
                let layer = Layer::new(table).with_crs(context.system.given().cloned());
                let has_shapes = Kind::of(path) == Some(Kind::Features)
                    || Format::of(path) == Some(Format::Parquet);
                match has_wkt || has_shapes {
                    true => with_wkt(layer.with_points(&sites)?).to_files(path)?,
                    false => layer.to_files(path)?,
                }
            }
            Self::Layer(layer) if layer.crs().is_some() => with_wkt(layer).to_files(path)?,
            Self::Layer(layer) => with_wkt(layer.with_crs(crs)).to_files(path)?,
            Self::Rasters(rasters) => {
                let mut rasters = rasters.into_iter();
                let (name, first) =
                    rasters.next().ok_or_else(|| Error::data("there is no grid to write"))?;
                let add = |bands: Bands, (name, raster)| bands.with(name, raster);
                rasters.try_fold(Bands::new(name, first), add)?.with_crs(crs).to_files(path)?
            }
            Self::Lags(name, raster) => Bands::new(name, raster).to_files(path)?,
        })
    }
}

/// Adds the keys that every object has: the coordinate system and columns, and all the warnings of the run.
pub(crate) fn with_shared_keys(
    mut fields: Map<String, Value>,
    context: &Context,
) -> Result<Value, Error> {
    context.system.record(&mut fields);
    if !context.coordinate_columns.is_empty() {
        fields.insert("coordinate_columns".into(), context.coordinate_columns.clone().into());
    }
    fields.insert("warnings".into(), serde_json::to_value(&context.warnings)?);
    Ok(fields.into())
}

/// The fields of the object `first`, and then those of a family's result.
pub(crate) fn fields(first: Value, result: impl Serialize) -> Result<Map<String, Value>, Error> {
    Ok(joined(first, serde_json::to_value(result)?))
}

fn joined(first: Value, second: Value) -> Map<String, Value> {
    let members = |object| if let Value::Object(fields) = object { fields } else { Map::new() };
    members(first).into_iter().chain(members(second)).collect()
}

/// Makes a table of numbers.
pub(crate) fn columns<'a>(
    columns: impl IntoIterator<Item = (&'a str, Vec<f64>)>,
) -> Result<Table, Error> {
    let add = |table: Table, (name, values)| table.with_numbers(name, values);
    Ok(columns.into_iter().try_fold(Table::new(), add)?)
}

/// Makes a table with the columns `name`, `estimate` and `std_error`.
pub(crate) fn estimates_table<'a>(
    estimates: impl IntoIterator<Item = &'a Coefficient>,
) -> Result<Table, Error> {
    let all = Vec::from_iter(estimates);
    Ok(Table::new()
        .with_text("name", all.iter().map(|term| Some(term.name())))?
        .with_numbers("estimate", all.iter().map(|term| term.estimate()))?
        .with_numbers("std_error", all.iter().map(|term| term.std_error().unwrap_or(f64::NAN)))?)
}

/// Lays figures out two to a row.
pub(crate) fn panels(figures: impl IntoIterator<Item = Figure>) -> Result<Figure, Error> {
    let mut figures = figures.into_iter();
    let rows = std::iter::from_fn(|| {
        figures.next().map(|first| figures.next().into_iter().fold(first, Figure::beside))
    });
    rows.reduce(Figure::above).ok_or_else(|| Error::data("there is nothing to draw"))
}
