//! Smoothed values on a grid or at the points, as `density` and `risk` report them.

use serde::Serialize;
use serde_json::{Value, json};
use spatial_core::Warning;
use spatial_core::internal::text::number;
use spatial_geom::{Grid, Raster, Sites};
use spatial_plot::Figure;
use spatial_pp::PointPattern;

use super::analysis::{Analysis, Columns, named};
use super::curves::in_rows;
use super::pattern::Captions;
use crate::context::Context;
use crate::failure::Failure;
use crate::output::{Contents, Kind};

const MOST_MAPS: usize = 14;

pub(super) enum Values {
    OnGrid(Raster),
    AtPoints(Vec<f64>),
}

pub(super) struct Surface {
    /// Its JSON key and, if several share that, its name under it.
    pub(super) key: &'static str,
    pub(super) name: Option<String>,
    pub(super) title: String,
    pub(super) legend: String,
    pub(super) values: Values,
}

impl Surface {
    fn column(&self) -> String {
        self.name.as_ref().map_or(self.key.into(), |name| format!("{}_{name}", self.key))
    }

    fn values(&self) -> Vec<f64> {
        match &self.values {
            Values::OnGrid(raster) => raster.values().iter().copied().collect(),
            Values::AtPoints(values) => values.clone(),
        }
    }

    fn raster(&self) -> Option<&Raster> {
        if let Values::OnGrid(raster) = &self.values { Some(raster) } else { None }
    }

    fn range(&self) -> [f64; 2] {
        [f64::min, f64::max].map(|pick| self.values().into_iter().fold(f64::NAN, pick))
    }
}

pub(super) struct Surfaces {
    pattern: PointPattern,
    method: String,
    settings: Value,
    bandwidth: f64,
    /// There is at least one.
    surfaces: Vec<Surface>,
    warnings: Vec<Warning>,
}

impl Surfaces {
    pub(super) fn new(
        pattern: &PointPattern,
        fit: &(impl Serialize + ToString),
        bandwidth: f64,
        surfaces: Vec<Surface>,
        warnings: Vec<Warning>,
    ) -> Self {
        Self {
            pattern: pattern.clone(),
            method: fit.to_string(),
            settings: json!(fit),
            bandwidth,
            surfaces,
            warnings,
        }
    }

    fn grid(&self) -> Option<Grid> {
        self.surfaces[0].raster().map(Raster::grid)
    }

    fn sites(&self) -> Sites {
        self.grid().map_or_else(|| self.pattern.sites().clone(), |grid| grid.centres())
    }
}

impl Analysis for Surfaces {
    const HAS_PLACES: bool = true;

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
        self.method.clone() + &String::from_iter(self.surfaces.iter().map(line))
    }

    fn headline(&self) -> Vec<(&'static str, f64)> {
        vec![("bandwidth", self.bandwidth)]
    }

    fn json(&self) -> Result<Value, Failure> {
        let mut json = self.settings.clone();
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

    fn other_file(&self, kind: Kind) -> Result<Option<Contents>, Failure> {
        let band = |surface: &Surface| Some((surface.column(), surface.raster()?.clone()));
        Ok((kind == Kind::Raster)
            .then(|| Contents::Rasters(self.surfaces.iter().filter_map(band).collect())))
    }

    fn figure(&self, map: Figure, captions: &Captions, context: &Context) -> Figure {
        let draw = |surface: &Surface| {
            let map = captions.blank_map(&surface.title, context).subtitle(&self.method);
            let map = map.legend(&surface.legend).window(self.pattern.window());
            match surface.raster() {
                Some(raster) => map.raster(raster),
                None => map.valued_points(self.pattern.sites(), surface.values()),
            }
        };
        in_rows(map, self.surfaces.iter().take(MOST_MAPS).map(draw), 3)
    }
}
