//! `spatial geostat krige`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use serde_json::{Map, Value};
use spatial_geom::{Bounds, Grid, Raster, Sites};
use spatial_geostat::{Error, Kriging, Model, Prediction};
use spatial_io::ascii_grid;
use spatial_plot::{Figure, Palette};

use super::data::{Data, DataOptions, ModelChoice, read_model};
use crate::context::Context;
use crate::failure::Failure;
use crate::input::same_system;
use crate::options;
use crate::report::{Report, columns, fields};

/// Predict at new places by ordinary kriging, with variances
///
/// -o writes .csv, .geojson or .json, or the means as an .asc grid.
#[derive(Args)]
#[command(group = ArgGroup::new("targets").required(true), after_help = "Example:
  spatial geostat krige datasets/meuse.csv --formula \"log(zinc) ~ 1\" \\
    --model \"nugget(0.05) + spherical(sill=0.59, range=897)\" \\
    --at datasets/meuse-grid.csv --plot zinc.png")]
pub(crate) struct Options {
    /// A file saved by `fit -o`, or text such as "nugget(0.05) + spherical(sill=0.59, range=897)"
    #[arg(long, value_parser = ModelChoice::<Model>::parse)]
    model: ModelChoice<Model>,
    /// Predict at the points of this CSV or GeoJSON file
    #[arg(long, value_name = "FILE", group = "targets")]
    at: Option<PathBuf>,
    /// Predict at the centres of this many cells, from the south-west with x running fastest
    #[arg(long, value_name = "NX,NY", group = "targets", conflicts_with = "z", value_parser = options::cell_counts)]
    grid: Option<[usize; 2]>,
    /// The grid's outer edges, xmin,xmax,ymin,ymax [default: the sites' bounding rectangle]
    #[arg(long, conflicts_with = "at", allow_hyphen_values = true, value_parser = options::rectangle)]
    extent: Option<Bounds>,
    /// Use only each target's K nearest sites [default: all sites]
    #[arg(long, alias = "neighbors", value_name = "K", value_parser = options::count)]
    neighbours: Option<usize>,
    #[command(flatten)]
    data: DataOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&["csv", "geojson", "asc"])?;
        let (model, formula) = match &self.model {
            ModelChoice::Text(model) => (model.clone(), None),
            ModelChoice::Saved(path) => {
                read_model(path, context).map(|s| (s.model().clone(), s.formula().cloned()))?
            }
        };
        let data = self.data.load(formula.as_ref(), context)?;
        let (targets, grid) = self.targets(&data, context)?;
        let kriging = Kriging::new(model.clone()).monitor(&context.monitor);
        let predictor =
            self.neighbours.into_iter().fold(kriging, Kriging::neighbours).fit(&data.observations);
        let predictor = predictor.map_err(|error| match error {
            Error::TooLarge(_) => Failure::from(error).see("--neighbours K"),
            other => other.into(),
        })?;
        let prediction = predictor.predict(&targets)?;
        context.warn(prediction.warnings());
        context.deliver(&Kriged { data, model, targets, grid, prediction })
    }

    fn targets(
        &self,
        data: &Data,
        context: &mut Context,
    ) -> Result<(Sites, Option<Grid>), Failure> {
        if let Some(path) = &self.at {
            let layer = context.read(path)?;
            same_system(data.crs.as_deref(), &layer, path)?;
            let sites =
                self.data.coordinates.for_other(&layer).locate(&layer, path, context)?.into_sites();
            return match sites.is_empty() {
                true => {
                    Err(Failure::data("there are no rows to predict at; add some").within(path))
                }
                false => Ok((sites, None)),
            };
        }
        let [columns, rows] = self.grid.unwrap_or_default();
        let around_data = data
            .observations
            .sites()
            .bounds()
            .filter(|bounds| bounds.width().min(bounds.height()) > 0.0);
        let no_area = || {
            Failure::data(
                "the sites enclose no area to lay a grid over; give --extent, or --at FILE",
            )
        };
        let grid = Grid::new(self.extent.or(around_data).ok_or_else(no_area)?, columns, rows)?;
        Ok((grid.centres(), Some(grid)))
    }
}

struct Kriged {
    data: Data,
    model: Model,
    targets: Sites,
    grid: Option<Grid>,
    prediction: Prediction,
}

impl Kriged {
    fn raster(&self, values: &[f64]) -> Option<Raster> {
        match self.grid {
            Some(grid) => Raster::new(grid, values.iter().copied()).ok(),
            None => Raster::detect(&self.targets, values.iter().copied()),
        }
    }

    fn coordinates(&self) -> impl Iterator<Item = (&str, Vec<f64>)> {
        let axes = [self.targets.x(), self.targets.y(), self.targets.z()];
        self.data.axes.iter().map(String::as_str).zip(axes.map(<[f64]>::to_vec))
    }
}

impl Report for Kriged {
    fn text(&self) -> String {
        let Self { data, model, prediction, .. } = self;
        let meaning =
            format!("Means and variances are those of {}; -o writes them all.", data.response());
        format!("{}\nModel: {model:.6}\n{prediction}\n{meaning}", data.heading())
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        let mut own = fields(self.data.json(), &self.model)?;
        own.extend(
            ["x", "y", "z"]
                .into_iter()
                .zip(self.coordinates())
                .map(|(key, (_, axis))| (key.into(), axis.into())),
        );
        fields(own.into(), &self.prediction)
    }

    fn file(&self, format: &str) -> Result<Option<String>, Failure> {
        let (mean, variance) =
            (self.prediction.mean().to_vec(), self.prediction.variance().to_vec());
        if format == "asc" {
            let scattered =
                || Failure::data("the targets are not on a grid; write .csv, or use --grid");
            return Ok(Some(ascii_grid::write(&self.raster(&mean).ok_or_else(scattered)?)));
        }
        let layer = columns(self.coordinates().chain([("mean", mean), ("variance", variance)]))?;
        Ok(match format {
            "csv" => Some(layer.to_csv()),
            "geojson" => Some(
                layer.with_points(&self.targets)?.with_crs(self.data.crs.as_deref()).to_geojson(),
            ),
            _ => None,
        })
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let map = |title: &str, values: Vec<f64>| {
            let map = self.data.map(title, context).legend(self.data.response());
            match self.raster(&values) {
                Some(raster) => map.raster(&raster),
                None => map.valued_points(&self.targets, values),
            }
        };
        let mean = map("Kriging prediction", self.prediction.mean().to_vec())
            .subtitle(format!("{:.4}", self.model));
        let error = map("Standard error", self.prediction.variance().mapv(f64::sqrt).to_vec());
        Ok(Figure::from(mean).beside(error.palette(Palette::Heat)))
    }
}
