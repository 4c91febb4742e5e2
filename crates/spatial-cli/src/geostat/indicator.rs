//! `spatial geostat indicator`.

use clap::Args;
use serde_json::{Map, Value, json};
use spatial_geostat::{IndicatorKriging, LeastSquares, Model, Probabilities, Template};
use spatial_plot::{Figure, Palette};

use super::data::{Data, DataOptions, explain};
use super::search::SearchOptions;
use super::targets::{Places, TargetOptions};
use super::variogram::BinOptions;
use crate::context::Context;
use crate::failure::Failure;
use crate::output::{Contents, Kind};
use crate::report::{Report, fields, panels};

/// Map the probability of being at most each threshold, by indicator kriging
///
/// Each threshold gets its own least squares fit. -o writes a table, features or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat indicator datasets/meuse.csv --formula \"zinc ~ 1\" --thresholds 200,500 \\
    --at datasets/meuse-grid.csv --plot below.png")]
pub(crate) struct Options {
    /// The thresholds, in increasing order
    #[arg(
        long,
        required = true,
        value_name = "A,B",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    thresholds: Vec<f64>,
    /// The form of each indicator's model; values that are given stay fixed
    #[arg(long, default_value = "nugget + spherical")]
    model: Template,
    #[command(flatten)]
    bins: BinOptions,
    #[command(flatten)]
    data: DataOptions,
    #[command(flatten)]
    targets: TargetOptions,
    #[command(flatten)]
    search: SearchOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Table, Kind::Features])?;
        let data = self.data.load(None, context)?;
        let places = self.targets.load(&self.data.sites, Some(&data), context)?;
        let (settings, mut models) =
            (LeastSquares::new(self.model).variogram(self.bins.variogram(context)), Vec::new());
        for &threshold in &self.thresholds {
            let fit = data
                .observations
                .indicators(threshold)
                .and_then(|indicators| settings.fit(&indicators));
            let fit = fit
                .map_err(|error| Failure::data(format!("at the threshold {threshold}, {error}")))?;
            context.warn(&Vec::from_iter(fit.warnings().iter().map(|own| {
                spatial_core::Warning::new(
                    own.kind(),
                    format!("at the threshold {threshold}, {own}"),
                )
            })));
            models.push(fit.model().clone());
        }
        let krigings = self
            .thresholds
            .iter()
            .copied()
            .zip(models.iter().map(|model| self.search.kriging(model, None, context)));
        let result = IndicatorKriging::new(krigings)
            .predict(&data.observations, &places.targets)
            .map_err(explain)?;
        context.warn(result.warnings());
        context.deliver(&Mapped { data, models, places, result })
    }
}

struct Mapped {
    data: Data,
    models: Vec<Model>,
    places: Places,
    result: Probabilities,
}

impl Mapped {
    fn columns(&self, prefix: &str) -> Vec<(String, Vec<f64>)> {
        self.result
            .thresholds()
            .iter()
            .zip(self.result.values().columns())
            .map(|(threshold, column)| (format!("{prefix}{threshold}"), column.to_vec()))
            .collect()
    }
}

impl Report for Mapped {
    fn text(&self) -> String {
        let models = Vec::from_iter(
            self.result
                .thresholds()
                .iter()
                .zip(&self.models)
                .map(|(threshold, model)| format!("Model at {threshold}: {model:.4}")),
        );
        format!("{}\n{}\n{}", self.data.heading(), models.join("\n"), self.result)
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        fields(
            self.places.located(fields(self.data.json(), json!({"models": self.models}))?).into(),
            &self.result,
        )
    }

    fn file(&self, kind: Kind) -> Result<Contents, Failure> {
        self.places.file(kind, &self.columns("at_most_"))
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let columns = self.columns(&format!("{} at most ", self.data.response()));
        panels(columns.into_iter().take(8).map(|(title, values)| {
            self.places.map([&title, "probability"], Palette::Sequential, values, context)
        }))
    }
}
