//! Data among serialised settings: a file that is only named goes as its path, and anything else with its contents.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use spatial_core::Table;
use spatial_geom::{Bounds, Grid, Raster};
use spatial_io::{Bands, Crs, Dataset, Layer, Reader};

use super::source::Data;
use crate::error::Error;

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Stored {
    Path(String),
    InMemory { path: Option<String>, crs: Option<String>, contents: Contents },
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Contents {
    /// The shapes are a GeoJSON document.
    Layer {
        columns: Vec<(String, Column)>,
        shapes: Option<String>,
    },
    Bands {
        bounds: [[f64; 2]; 2],
        cells: [usize; 2],
        bands: Vec<(String, Vec<Option<f64>>)>,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Column {
    Numbers(Vec<Option<f64>>),
    Text(Vec<Option<String>>),
    Spelt(Vec<Option<(f64, String)>>),
}

/// JSON has no NaN, so a missing value goes as `null`.
fn with_gaps<'a>(values: impl IntoIterator<Item = &'a f64>) -> Vec<Option<f64>> {
    values.into_iter().map(|&value| (!value.is_nan()).then_some(value)).collect()
}

fn filled(values: Vec<Option<f64>>) -> impl Iterator<Item = f64> {
    values.into_iter().map(|value| value.unwrap_or(f64::NAN))
}

impl Contents {
    fn of(dataset: &Dataset) -> Result<Self, Error> {
        if let Dataset::Bands(bands) = dataset {
            let (grid, bounds) = (bands.grid(), bands.grid().bounds());
            let band = |(name, raster): (&str, &Raster)| (name.into(), with_gaps(raster.values()));
            return Ok(Self::Bands {
                bounds: [bounds.x(), bounds.y()],
                cells: [grid.columns(), grid.rows()],
                bands: bands.iter().map(band).collect(),
            });
        }
        let layer = dataset.clone().into_layer()?;
        let table = layer.table();
        let column = |name: &String| match table.is_numeric(name) {
            true if let Some(cells) = table.spellings(name) => {
                let numbers = table.numbers(name)?;
                let pairs =
                    numbers.iter().zip(cells).map(|(&number, cell)| Some((number, cell.clone()?)));
                Ok((name.clone(), Column::Spelt(pairs.collect())))
            }
            true => Ok((name.clone(), Column::Numbers(with_gaps(&*table.numbers(name)?)))),
            false => Ok((name.clone(), Column::Text(table.text(name)?.into_owned()))),
        };
        let columns = table.names().iter().map(column).collect::<Result<_, Error>>()?;
        Ok(Self::Layer { columns, shapes: layer.has_shapes().then(|| layer.to_geojson()) })
    }

    fn into_dataset(self, crs: Option<Crs>) -> Result<Dataset, Error> {
        match self {
            Self::Layer { columns, shapes } => {
                let add = |table: Table, (name, column)| match column {
                    Column::Numbers(values) => table.with_numbers(name, filled(values)),
                    Column::Text(values) => table.with_text(name, values),
                    Column::Spelt(values) => table.with_spelt_numbers(name, values),
                };
                let table = columns.into_iter().try_fold(Table::new(), add)?;
                let layer = match shapes {
                    Some(text) => {
                        let shapes = Reader::new().parse_layer(text.as_bytes())?;
                        if table.names().is_empty() { shapes } else { shapes.with_table(table)? }
                    }
                    None => Layer::new(table),
                };
                Ok(Dataset::Layer(if crs.is_some() { layer.with_crs(crs) } else { layer }))
            }
            Self::Bands { bounds: [x, y], cells: [columns, rows], bands } => {
                let grid = Grid::new(Bounds::new(x, y)?, columns, rows)?;
                let mut all: Option<Bands> = None;
                for (name, values) in bands {
                    let raster = Raster::new(grid, filled(values))?;
                    all = Some(match all {
                        Some(earlier) => earlier.with(name, raster)?,
                        None => Bands::new(name, raster),
                    });
                }
                let all = all.ok_or_else(|| Error::data("a raster has no band; give it one"))?;
                Ok(Dataset::Bands(all.with_crs(crs)))
            }
        }
    }
}

impl Serialize for Data {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let path = self.path().map(|path| path.to_string_lossy().into_owned());
        match &self.contents {
            None => Stored::Path(path.unwrap_or_default()),
            Some(dataset) => Stored::InMemory {
                path,
                crs: self.crs().map(Crs::identifier),
                contents: Contents::of(dataset).map_err(ser::Error::custom)?,
            },
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Data {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Stored::deserialize(deserializer)? {
            Stored::Path(path) => Ok(path.into()),
            Stored::InMemory { path, crs, contents } => {
                let crs = crs.as_deref().map(str::parse).transpose().map_err(de::Error::custom)?;
                let dataset = contents.into_dataset(crs).map_err(de::Error::custom)?;
                let (path, contents) = (path.map(PathBuf::from), Some(Arc::new(dataset)));
                Ok(Self { path, contents, reading: Arc::default() })
            }
        }
    }
}
