//! The map of a fitted model's intensity.

use serde_json::{Map, Value, json};
use spatial_core::internal::text::number;
use spatial_geom::{Grid, Raster};
use spatial_plot::Figure;
use spatial_pp::PatternModel;

use super::model::{marks_for, open_model, saved_model};
use super::points::Points;
use super::smoothing::usual_cells;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::{Contents, Forms, columns, fields, outcome};
use crate::output::Kind;
use crate::run::{Context, Environment, analysis};
use crate::saved::ModelSource;
use crate::settings::check;

analysis! {
    /// Maps a fitted model's intensity.
    #[doc(alias = "predict.ppm", alias = "intensity.ppm")]
    pub struct Predict {
        /// Sets some points, to map instead the intensity of a further point given them.
        data: Option<Data>,
        /// Sets the model: a fit, or a saved one.
        model: Option<ModelSource>,
        /// Maps the trend, which differs from the intensity in a Gibbs model.
        trend: bool,
        /// Sets the grid's columns and rows. The default is 256 along the longer side.
        grid: Option<[usize; 2]>,
        /// Sets the column of each point's type, for a model with types.
        marks: Option<String>,
        /// Sets which columns of the points are the coordinates.
        coordinates: Coordinates,
    }
    fn new(model: impl Into<ModelSource>);
    fn run() -> PredictResult = "pp predict";
}

impl Predict {
    fn analyse(&self, mut context: Context) -> Result<PredictResult, Error> {
        let data = ("data", self.data.is_some());
        check::excludes(("trend", self.trend), &[data])?;
        check::needs(("marks", self.marks.is_some()), data)?;
        check::count("grid", self.grid.into_iter().flatten())?;
        context.expect_output(Kind::MAPPED)?;
        let saved = saved_model(self.model.as_ref(), &mut context)?;
        let model = open_model(&saved, &mut context)?;
        let [columns, rows] = self.grid.unwrap_or(usual_cells(model.window()));
        let grid = Grid::new(model.window().bounds(), columns, rows)?;
        let (title, raster) = match &self.data {
            Some(data) => {
                let points = Points { marks: self.marks.clone(), ..Points::new() }
                    .coordinates(self.coordinates.clone())
                    .drop_outside(true);
                let data =
                    points.load(data, marks_for(&model), Some(model.window()), &mut context)?;

                context.warn(data.only_pattern()?.warnings());
                ("Conditional intensity", model.predict_conditional(data.only_pattern()?, grid)?)
            }
            None if self.trend => ("Trend", model.predict_trend(grid)),
            None => ("Intensity", model.predict_intensity(grid, context.seed())?),
        };
        if raster.values().iter().any(|value| value.is_infinite()) {
            return Err(Error::data("the intensity overflows; check the model's coefficients")
                .within(&saved));
        }
        Ok(PredictResult { title, model, raster, context })
    }
}

/// What a [`Predict`] mapped. It is written as a table, features, a raster or `.json`.
#[derive(Clone, Debug)]
pub struct PredictResult {
    title: &'static str,
    model: PatternModel,
    raster: Raster,
    context: Context,
}

impl PredictResult {
    /// The map, in points per unit area. Cells outside the window are NaN.
    pub fn raster(&self) -> &Raster {
        &self.raster
    }

    fn values(&self) -> Vec<f64> {
        self.raster.values().iter().copied().collect()
    }

    /// The integral of the map over the window, which for an intensity is the expected number of points.
    pub fn integral(&self) -> f64 {
        let inside = Vec::from_iter(self.values().into_iter().filter(|value| !value.is_nan()));
        inside.iter().sum::<f64>() / inside.len() as f64 * self.model.window().area()
    }
}

outcome!(PredictResult);

impl Forms for PredictResult {
    fn kinds(&self) -> &[Kind] {
        Kind::MAPPED
    }

    fn text(&self) -> String {
        let ([least, greatest], grid) = (
            [f64::min, f64::max].map(|pick| number(self.values().into_iter().fold(f64::NAN, pick))),
            self.raster.grid(),
        );
        let (title, model, columns, rows, total) =
            (self.title, &self.model, grid.columns(), grid.rows(), number(self.integral()));
        format!(
            "{title} of {model}\nOn {columns} by {rows} cells: from {least} to {greatest} per unit area, and {total} over the window"
        )
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        fields(
            json!({"grid": self.raster.grid(), "integral": self.integral(), "intensity": self.values()}),
            (),
        )
    }

    fn file(&self, kind: Kind) -> Result<Contents, Error> {
        if kind == Kind::Raster {
            return Ok(Contents::raster("intensity", &self.raster));
        }
        let sites = self.raster.grid().centres();
        let table = columns([
            ("x", sites.x().to_vec()),
            ("y", sites.y().to_vec()),
            ("intensity", self.values()),
        ])?;
        Ok(Contents::Points(table, sites))
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        let map = spatial_plot::Map::new(self.title)
            .subtitle(format!("Of {}", self.model))
            .axes(context.length_label("x"), context.length_label("y"));
        Ok(map
            .legend(context.unit_label("points per area", "⁻²"))
            .window(self.model.window())
            .raster(&self.raster)
            .into())
    }
}
