//! `spatial pp predict`.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Map, Value, json};
use spatial_core::internal::text::number;
use spatial_geom::{Grid, Raster};
use spatial_plot::Figure;
use spatial_pp::PatternModel;

use super::pattern::{Marks, PatternOptions};
use super::smoothing::usual_cells;
use crate::context::Context;
use crate::coordinates::CoordinateOptions;
use crate::failure::Failure;
use crate::options;
use crate::output::{Contents, Kind};
use crate::report::{Report, columns, fields};

/// Map a fitted model's intensity
///
/// -o writes a table, features, a raster or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp fit datasets/bei.csv --window 0,1000,0,500 --trend \"x * y\" -o slope.json
  spatial pp predict --model slope.json --plot intensity.png")]
pub(crate) struct Options {
    /// Points, to map instead the intensity of a further point given them
    file: Option<PathBuf>,
    /// A model saved by `pp fit`
    #[arg(long, value_name = "MODEL.json")]
    model: PathBuf,
    /// Map the trend, which differs from the intensity in a Gibbs model
    #[arg(long, conflicts_with = "file")]
    trend: bool,
    /// The grid's columns and rows [default: 256 along the longer side]
    #[arg(long, value_name = "NX,NY", value_parser = options::cell_counts)]
    grid: Option<[usize; 2]>,
    /// The column of each point's type, for a model with types
    #[arg(long, value_name = "COL", requires = "file")]
    marks: Option<String>,
    #[command(flatten)]
    coordinates: CoordinateOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&Kind::MAPPED)?;
        let model = context.read_pattern_model(&self.model)?;
        let [columns, rows] = self.grid.unwrap_or(usual_cells(model.window()));
        let grid = Grid::new(model.window().bounds(), columns, rows)?;
        let (title, raster) = match self.file {
            Some(file) => {
                let marks = if model.trend().type_names().is_empty() {
                    Marks::Unused
                } else {
                    Marks::Types
                };
                let data =
                    PatternOptions::plain(file, self.marks, self.coordinates, model.window())
                        .load(marks, context)?;
                context.warn(data.only_pattern()?.warnings());
                ("Conditional intensity", model.predict_conditional(data.only_pattern()?, grid)?)
            }
            None if self.trend => ("Trend", model.predict_trend(grid)),
            None => ("Intensity", model.predict_intensity(grid, context.seed())?),
        };
        if raster.values().iter().any(|value| value.is_infinite()) {
            return Err(Failure::data("the intensity overflows; check the model's coefficients")
                .within(&self.model));
        }
        context.deliver(&Predicted { title, model, raster })
    }
}

struct Predicted {
    title: &'static str,
    model: PatternModel,
    raster: Raster,
}

impl Predicted {
    fn values(&self) -> Vec<f64> {
        self.raster.values().iter().copied().collect()
    }

    fn integral(&self) -> f64 {
        let inside = Vec::from_iter(self.values().into_iter().filter(|value| !value.is_nan()));
        inside.iter().sum::<f64>() / inside.len() as f64 * self.model.window().area()
    }
}

impl Report for Predicted {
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

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        fields(
            json!({"grid": self.raster.grid(), "integral": self.integral(), "intensity": self.values()}),
            (),
        )
    }

    fn file(&self, kind: Kind) -> Result<Contents, Failure> {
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

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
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
