//! Smoothed values on a grid or at the points, as intensities and risks report them.

use std::path::Path;

use serde::Serialize;
use serde_json::{Value, json};
use spatial_core::Warning;
use spatial_core::internal::text::number;
use spatial_geom::{Grid, Raster, Sites};
use spatial_plot::Figure;
use spatial_pp::{PointPattern, SmoothedIntensity, TypeProbabilities};

use super::curves::in_rows;
use super::input::Captions;
use super::pattern_forms::{Columns, PatternForms, named};
use super::smoothing::no_grid_at_points;
use crate::error::Error;
use crate::outcome::Contents;
use crate::output::{Kind, extension};
use crate::run::Context;

const MOST_MAPS: usize = 14;

#[derive(Clone, Debug)]
pub(super) enum Values {
    OnGrid(Raster),
    AtPoints(Vec<f64>),
}

/// One smoothed quantity: an intensity, the probability of a type, or a relative risk.
#[derive(Clone, Debug)]
pub struct Surface {
    /// Its JSON key and, if several share that, its name under it.
    pub(super) key: &'static str,
    pub(super) name: Option<String>,
    pub(super) title: String,
    pub(super) legend: String,
    pub(super) values: Values,
}

impl Surface {
    /// Its column in a table, and its band in a raster.
    pub fn column(&self) -> String {
        self.name.as_ref().map_or(self.key.into(), |name| format!("{}_{name}", self.key))
    }

    /// Its values at the points in their order, or in the cells of the grid row by row.
    pub fn values(&self) -> Vec<f64> {
        match &self.values {
            Values::OnGrid(raster) => raster.values().iter().copied().collect(),
            Values::AtPoints(values) => values.clone(),
        }
    }

    /// Its grid of values, unless it was estimated at the points.
    pub fn raster(&self) -> Option<&Raster> {
        if let Values::OnGrid(raster) = &self.values { Some(raster) } else { None }
    }

    fn range(&self) -> [f64; 2] {
        [f64::min, f64::max].map(|pick| self.values().into_iter().fold(f64::NAN, pick))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Surfaces {
    pub(super) pattern: PointPattern,
    pub(super) fit: Smoother,
    /// There is at least one.
    pub(super) surfaces: Vec<Surface>,
    pub(super) warnings: Vec<Warning>,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub(super) enum Smoother {
    Points(Box<SmoothedIntensity>),
    Types(Box<TypeProbabilities>),
}

pub(super) fn one_grid_only() -> Error {
    Error::usage("an .asc file holds one grid; choose it with ⟦case⟧, or write .tif")
}

impl Surfaces {
    pub(super) fn bandwidth(&self) -> f64 {
        match &self.fit {
            Smoother::Points(fit) => fit.bandwidth(),
            Smoother::Types(fit) => fit.bandwidth(),
        }
    }

    fn method(&self) -> String {
        match &self.fit {
            Smoother::Points(fit) => fit.to_string(),
            Smoother::Types(fit) => fit.to_string(),
        }
    }

    fn grid(&self) -> Option<Grid> {
        self.surfaces[0].raster().map(Raster::grid)
    }

    fn sites(&self) -> Sites {
        self.grid().map_or_else(|| self.pattern.sites().clone(), |grid| grid.centres())
    }
}

impl PatternForms for Surfaces {
    fn has_places(&self) -> bool {
        true
    }

    fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }

    fn text(&self) -> String {
        let places = self.grid().map_or("at the points".into(), |grid| {
            format!("on {} by {} cells", grid.columns(), grid.rows())
        });
        let line = |surface: &Surface| {
            let [least, greatest] = surface.range().map(number);
            let unit = if surface.key == "intensity" { " per unit area" } else { "" };
            format!("\n{} {places}: from {least} to {greatest}{unit}", surface.title)
        };
        self.method() + &String::from_iter(self.surfaces.iter().map(line))
    }

    fn headline(&self) -> Vec<(&'static str, f64)> {
        vec![("bandwidth", self.bandwidth())]
    }

    fn json(&self) -> Result<Value, Error> {
        let mut json = json!(self.fit);
        json["grid"] = json!(self.grid());
        for surface in &self.surfaces {
            let slot =
                surface.name.iter().fold(&mut json[surface.key], |slot, name| &mut slot[name]);
            *slot = surface.values().into();
        }
        Ok(json)
    }

    fn columns(&self) -> Columns {
        let column = |surface: &Surface| (surface.column(), surface.values());
        let sites = self.sites();
        named([("x", sites.x().to_vec()), ("y", sites.y().to_vec())])
            .into_iter()
            .chain(self.surfaces.iter().map(column))
            .collect()
    }

    fn other_file(&self, kind: Kind) -> Result<Option<Contents>, Error> {
        let band = |surface: &Surface| Some((surface.column(), surface.raster()?.clone()));
        Ok((kind == Kind::Raster)
            .then(|| Contents::Rasters(self.surfaces.iter().filter_map(band).collect())))
    }

    fn check_file(&self, kind: Kind, path: &Path) -> Result<(), Error> {
        match kind {
            Kind::Raster if self.grid().is_none() => Err(no_grid_at_points()),
            Kind::Raster if self.surfaces.len() > 1 && extension(path) == "asc" => {
                Err(one_grid_only())
            }
            _ => Ok(()),
        }
    }

    fn figure(&self, map: Figure, captions: &Captions, context: &Context) -> Figure {
        let draw = |surface: &Surface| {
            let map = captions.blank_map(&surface.title, context).subtitle(self.method());
            let map = map.legend(&surface.legend).window(self.pattern.window());
            match surface.raster() {
                Some(raster) => map.raster(raster),
                None => map.valued_points(self.pattern.sites(), surface.values()),
            }
        };
        in_rows(map, self.surfaces.iter().take(MOST_MAPS).map(draw), 3)
    }
}
