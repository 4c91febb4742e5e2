//! The targets of an analysis, and how values there are written and drawn.

use serde_json::{Map, Value};
use spatial_core::Table;
use spatial_geom::geo_types::MultiPolygon;
use spatial_geom::{Grid, Raster, Sites};
use spatial_geostat::{Prediction, Targets};
use spatial_io::Layer;
use spatial_plot::{Figure, Palette};

use super::survey::Frame;
use crate::error::Error;
use crate::outcome::{Contents, columns};
use crate::output::Kind;
use crate::run::Context;

/// Named values at each target.
pub(super) type Columns = Vec<(String, Vec<f64>)>;

#[derive(Clone, Debug)]
pub(super) struct Places {
    pub(super) targets: Targets,
    /// Whether they are blocks or polygons.
    pub(super) are_means: bool,
    /// The sites as the user gave them.
    pub(super) shown: Sites,
    pub(super) grid: Option<Grid>,
    pub(super) areas: Option<Vec<MultiPolygon>>,
    pub(super) frame: Frame,
}

impl Places {
    fn raster(&self, values: &[f64]) -> Option<Raster> {
        match self.grid {
            Some(grid) => Raster::new(grid, values.iter().copied()).ok(),
            None => Raster::detect(&self.frame.unbroken(&self.shown), values.iter().copied()),
        }
    }

    fn coordinates(&self) -> impl Iterator<Item = (&str, Vec<f64>)> {
        self.frame
            .axes
            .iter()
            .map(String::as_str)
            .zip([self.shown.x(), self.shown.y(), self.shown.z()].map(<[f64]>::to_vec))
    }

    /// Adds the keys `x`, `y` and `z`.
    pub(super) fn located(&self, mut fields: Map<String, Value>) -> Map<String, Value> {
        fields.extend(
            ["x", "y", "z"]
                .into_iter()
                .zip(self.coordinates())
                .map(|(key, (_, axis))| (key.into(), axis.into())),
        );
        fields
    }

    pub(super) fn table(&self, values: &[(String, Vec<f64>)]) -> Result<Table, Error> {
        columns(
            self.coordinates()
                .chain(values.iter().map(|(name, values)| (name.as_str(), values.clone()))),
        )
    }

    pub(super) fn file(
        &self,
        kind: Kind,
        values: &[(String, Vec<f64>)],
    ) -> Result<Contents, Error> {
        if kind == Kind::Raster {
            let scattered =
                || Error::data("the targets are not on a grid; write .csv, or use ⟦grid⟧");
            let bands =
                values.iter().map(|(name, values)| Some((name.clone(), self.raster(values)?)));
            return bands.collect::<Option<_>>().map(Contents::Rasters).ok_or_else(scattered);
        }
        Ok(match &self.areas {
            Some(areas) => {
                Contents::Layer(Layer::new(self.table(values)?).with_areas(areas.clone())?)
            }
            None => Contents::Points(self.table(values)?, self.shown.clone()),
        })
    }

    pub(super) fn map(
        &self,
        labels: [&str; 2],
        palette: Palette,
        values: Vec<f64>,
        context: &Context,
    ) -> Figure {
        self.frame.picture(labels, context, &self.shown, values, |map, sites, values| {
            match (&self.areas, self.raster(&values)) {
                (Some(areas), _) => map.palette(palette).choropleth(areas, values),
                (_, Some(raster)) => map.palette(palette).raster(&raster),
                _ => map.palette(palette).valued_points(sites, values),
            }
        })
    }

    /// Draws the means beside their standard errors.
    pub(super) fn prediction_maps(
        &self,
        prediction: &Prediction,
        [title, legend]: [&str; 2],
        context: &Context,
    ) -> Figure {
        let errors = prediction.variance().mapv(f64::sqrt).to_vec();
        self.map([title, legend], Palette::Sequential, prediction.mean().to_vec(), context)
            .beside(self.map(["Standard error", legend], Palette::Heat, errors, context))
    }
}
