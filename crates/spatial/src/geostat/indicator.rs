//! Indicator kriging.

use serde_json::{Map, Value, json};
use spatial_geostat::{IndicatorKriging, LeastSquares, Model, Probabilities, Sites};
use spatial_plot::{Figure, Palette};

use super::bins::Bins;
use super::measurements::{Loader, Measurements};
use super::model::explain;
use super::places::Places;
use super::search::Search;
use super::survey::Survey;
use super::targets::Targets;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::{Contents, Forms, fields, outcome, panels};
use crate::output::Kind;
use crate::run::{Context, Environment, analysis};
use crate::settings::check;

const KINDS: &[Kind] = &[Kind::Table, Kind::Features];

analysis! {
    /// Maps the probability of being at most each threshold. Each threshold gets its own least squares fit.
    pub struct Indicator {
        /// Sets the thresholds, in increasing order.
        thresholds: Vec<f64>,
        /// Sets the form of each indicator's model, in which given values stay fixed. The default is
        /// `nugget + spherical`.
        model: String = "nugget + spherical".into(),
        /// Sets the bins of the variogram.
        bins: Bins,
        /// Sets the quantity to analyse and its trend, as in `log(zinc) ~ 1` or `log(zinc) ~ sqrt(dist)`.
        formula: Option<String>,
        /// Sets how the rows become measurements.
        measurements: Measurements,
        /// Sets which columns are the coordinates.
        coordinates: Coordinates,
        /// Sets the places to predict.
        targets: Targets,
        /// Sets the neighbourhood of each target.
        search: Search,
    }
    fn new(formula: impl Into<String>, thresholds: impl IntoIterator<Item = f64>);
    fn run(data) -> IndicatorResult = "geostat indicator";
}

/// What [`Indicator`] found. It is written as a table, features or `.json`.
#[derive(Clone, Debug)]
pub struct IndicatorResult {
    survey: Survey,
    models: Vec<Model>,
    places: Places,
    result: Probabilities,
    context: Context,
}

impl Indicator {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<IndicatorResult, Error> {
        let loader = Loader::new(&self.measurements, &self.coordinates)?;
        self.bins.check()?;
        self.targets.check(loader)?;
        let template = check::parsed("model", &self.model)?;
        context.expect_output(KINDS)?;
        let survey = loader.load(data, self.formula.as_deref(), None, &mut context)?;
        let places = self.targets.load(loader, Some(&survey), &mut context)?;
        let settings = LeastSquares::new(template).variogram(self.bins.variogram(&context));
        let mut models = Vec::new();
        for &threshold in &self.thresholds {
            let place = format!("at the threshold {threshold}, ");
            let indicators = survey.observations.indicators(threshold);
            let fit = indicators.and_then(|indicators| settings.fit(&indicators));
            let fit = fit.map_err(|error| Error::from(error).after(&place))?;
            for warning in fit.warnings() {
                context.warn_that(warning.kind(), &format!("{place}{warning}"));
            }
            models.push(fit.model().clone());
        }
        let krigings = models.iter().map(|model| self.search.kriging(model, None, &context));
        let result = IndicatorKriging::new(self.thresholds.iter().copied().zip(krigings))
            .predict(&survey.observations, &places.targets)
            .map_err(explain)?;
        context.warn(result.warnings());
        Ok(IndicatorResult { survey, models, places, result, context })
    }
}

impl IndicatorResult {
    /// The probability of being at most each threshold, at each target.
    pub fn probabilities(&self) -> &Probabilities {
        &self.result
    }

    /// The model that was fitted at each threshold.
    pub fn models(&self) -> &[Model] {
        &self.models
    }

    /// The targets, in the coordinates that they were given in.
    pub fn sites(&self) -> &Sites {
        &self.places.shown
    }

    fn columns(&self, prefix: &str) -> Vec<(String, Vec<f64>)> {
        self.result
            .thresholds()
            .iter()
            .zip(self.result.values().columns())
            .map(|(threshold, column)| (format!("{prefix}{threshold}"), column.to_vec()))
            .collect()
    }
}

outcome!(IndicatorResult);

impl Forms for IndicatorResult {
    fn kinds(&self) -> &[Kind] {
        KINDS
    }

    fn text(&self) -> String {
        let models = Vec::from_iter(
            self.result
                .thresholds()
                .iter()
                .zip(&self.models)
                .map(|(threshold, model)| format!("Model at {threshold}: {model:.4}")),
        );
        format!("{}\n{}\n{}", self.survey.heading(), models.join("\n"), self.result)
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        fields(
            self.places.located(fields(self.survey.json(), json!({"models": self.models}))?).into(),
            &self.result,
        )
    }

    fn file(&self, kind: Kind) -> Result<Contents, Error> {
        self.places.file(kind, &self.columns("at_most_"))
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        let columns = self.columns(&format!("{} at most ", self.survey.response()));
        panels(columns.into_iter().take(8).map(|(title, values)| {
            self.places.map([&title, "probability"], Palette::Sequential, values, context)
        }))
    }
}
