//! A model as JSON. It holds its window and rasters, so that it needs no other file.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use spatial_core::Formula;
use spatial_geom::geo_types::{LineString, MultiPolygon, Polygon};
use spatial_geom::{Bounds, Grid, Raster, Window};

use super::{PatternModel, Smoothing, Source, Structure};
use crate::Error;
use crate::gibbs::Kind;
use crate::simulate::Shape;
use crate::trend::{Covariate, Terms};

const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
struct Stored {
    format: u64,
    point_process: Process,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Process {
    structure: Structure,
    trend: StoredTrend,
    /// Polygons, each of its outline and then its holes.
    window: Vec<Vec<Vec<[f64; 2]>>>,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
enum StoredTrend {
    LogLinear {
        formula: Formula,
        coefficients: Vec<f64>,
        types: Vec<String>,
        classes: BTreeMap<String, Vec<f64>>,
        covariates: Vec<StoredCovariate>,
    },
    Smoothed {
        smoothing: Smoothing,
        intensity: StoredRaster,
    },
}

#[derive(Serialize, Deserialize)]
struct StoredCovariate {
    name: String,
    extends: bool,
    raster: StoredRaster,
}

#[derive(Serialize, Deserialize)]
struct StoredRaster {
    x: [f64; 2],
    y: [f64; 2],
    columns: usize,
    rows: usize,
    values: Vec<Option<f64>>,
}

impl StoredRaster {
    fn new(raster: &Raster) -> Self {
        let (grid, values) = (
            raster.grid(),
            raster.values().iter().map(|&value| value.is_finite().then_some(value)).collect(),
        );
        Self {
            x: grid.bounds().x(),
            y: grid.bounds().y(),
            columns: grid.columns(),
            rows: grid.rows(),
            values,
        }
    }

    fn open(self) -> Result<Raster, Error> {
        let grid = Grid::new(Bounds::new(self.x, self.y)?, self.columns, self.rows)?;
        Ok(Raster::new(grid, self.values.into_iter().map(|value| value.unwrap_or(f64::NAN)))?)
    }
}

impl PatternModel {
    /// The text to store. Every number keeps all its bits.
    ///
    /// # Errors
    /// Fails if the model has an interaction, dispersal or covariance of your own.
    pub fn to_json(&self) -> Result<String, Error> {
        match &self.structure {
            Structure::Gibbs { interaction: Kind::Custom(_), .. } => {
                return Err(Error::Unsavable { part: "interaction" });
            }
            Structure::Cluster { dispersal: Shape::Custom(_), .. } => {
                return Err(Error::Unsavable { part: "dispersal" });
            }
            _ => {}
        }
        let trend = match &self.source {
            Source::LogLinear(terms, coefficients) => {
                let store = |covariate: &Covariate| StoredCovariate {
                    name: covariate.name.clone(),
                    extends: covariate.extends,
                    raster: StoredRaster::new(&covariate.raster),
                };
                StoredTrend::LogLinear {
                    formula: terms.formula.clone(),
                    coefficients: coefficients.clone(),
                    types: terms.types.clone(),
                    classes: terms.classes.clone(),
                    covariates: terms.covariates.iter().map(store).collect(),
                }
            }
            Source::Smoothed(intensity, smoothing) => StoredTrend::Smoothed {
                smoothing: *smoothing,
                intensity: StoredRaster::new(intensity),
            },
        };
        let rings = |polygon: Polygon| {
            [polygon.exterior()]
                .into_iter()
                .chain(polygon.interiors())
                .map(|ring| ring.coords().map(|vertex| [vertex.x, vertex.y]).collect())
                .collect()
        };
        let window = self.window.to_polygons().into_iter().map(rings).collect();
        let stored = Stored {
            format: FORMAT,
            point_process: Process { structure: self.structure.clone(), trend, window },
        };
        serde_json::to_string(&stored)
            .map(|text| text + "\n")
            .map_err(|_| Error::Unsavable { part: "covariance" })
    }

    /// Reads what this or any earlier version stored.
    ///
    /// # Errors
    /// Fails if the text is not a valid saved model, or has a later format.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Header {
            format: std::num::NonZeroU64,
        }
        let text = text.trim_start_matches('\u{feff}');
        let invalid =
            |error: serde_json::Error| Error::InvalidSavedModel { reason: error.to_string() };
        let found = serde_json::from_str::<Header>(text).map_err(invalid)?.format.get();
        if found > FORMAT {
            return Err(Error::NewerFormat { found, supported: FORMAT });
        }
        let Process { structure, trend, window } =
            serde_json::from_str::<Stored>(text).map_err(invalid)?.point_process;
        let polygon = |rings: Vec<Vec<[f64; 2]>>| {
            let mut rings = rings.into_iter().map(LineString::from);
            Polygon::new(
                rings.next().unwrap_or_else(|| LineString::new(Vec::new())),
                rings.collect(),
            )
        };
        let window =
            Window::from_polygons(MultiPolygon::from_iter(window.into_iter().map(polygon)))?;
        match trend {
            StoredTrend::LogLinear { formula, coefficients, types, classes, covariates } => {
                let open = |stored: StoredCovariate| {
                    Ok(Covariate {
                        name: stored.name,
                        raster: stored.raster.open()?,
                        extends: stored.extends,
                    })
                };
                let covariates = covariates.into_iter().map(open).collect::<Result<_, Error>>()?;
                Self::log_linear(
                    &window,
                    Arc::new(Terms::new(formula, covariates, classes, types)?),
                    coefficients,
                    structure,
                )
            }
            StoredTrend::Smoothed { smoothing, intensity } => {
                Ok(Self::smoothed(&window, intensity.open()?, smoothing, structure))
            }
        }
    }
}
