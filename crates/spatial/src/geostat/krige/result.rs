//! A kriged map, or predictions at scattered places.

use serde_json::{Map, Value, json};
use spatial_core::Coefficient;
use spatial_geostat::ndarray::{Array2, ArrayView2};
use spatial_geostat::{Approximation, BackTransformed, KrigingWeights, Prediction, Sites};
use spatial_plot::{Figure, Palette};

use super::predicted::{Description, Predicted};
use crate::error::Error;
use crate::geostat::places::Places;
use crate::outcome::{Contents, Forms, fields, outcome};
use crate::output::Kind;
use crate::run::Context;

/// What [`Krige`](super::Krige) found. It is written as a table, features or `.json`, and as a raster if the targets lie on a grid.
///
/// Its table has the coordinates, `mean` and `variance`, and any intervals and probabilities that were asked for.
#[derive(Clone, Debug)]
pub struct KrigeResult {
    pub(super) description: Description,
    pub(super) places: Places,
    pub(super) predicted: Predicted,
    pub(super) threshold: Option<f64>,
    pub(super) weights: Option<Vec<KrigingWeights>>,
    pub(super) covariance: Option<Array2<f64>>,
    pub(super) context: Context,
}

impl KrigeResult {
    /// The mean and the variance at each target.
    pub fn prediction(&self) -> &Prediction {
        &self.predicted.prediction
    }

    /// The prediction on the original scale, if `back_transform` was set.
    pub fn back_transformed(&self) -> Option<&BackTransformed> {
        self.predicted.back.as_ref()
    }

    /// The targets, in the coordinates that they were given in.
    pub fn sites(&self) -> &Sites {
        &self.places.shown
    }

    /// The estimates of the trend's coefficients. There are none under a posterior.
    pub fn coefficients(&self) -> &[Coefficient] {
        &self.description.coefficients
    }

    /// How the sites were used.
    pub fn approximation(&self) -> &Approximation {
        &self.description.approximation
    }

    /// Each target's weights, if they were asked for. They count only the sites whose rows were complete.
    pub fn weights(&self) -> Option<&[KrigingWeights]> {
        self.weights.as_deref()
    }

    /// The joint covariance of the targets, if it was asked for.
    pub fn covariance(&self) -> Option<ArrayView2<'_, f64>> {
        self.covariance.as_ref().map(|matrix| matrix.view())
    }

    /// Lists each weight with the row of the data that it belongs to.
    fn weights_json(&self, all: &[KrigingWeights]) -> Value {
        let sites = self.description.survey.observations.sites();
        let rows = sites.rows(0..sites.len());
        let listed = |weights: &KrigingWeights| {
            let (rows, values): (Vec<_>, Vec<_>) =
                weights.iter().map(|(site, weight)| (rows.indices()[site] + 1, weight)).unzip();
            json!({"rows": rows, "weights": values})
        };
        all.iter().map(listed).collect()
    }
}

outcome!(KrigeResult);

impl Forms for KrigeResult {
    fn kinds(&self) -> &[Kind] {
        Kind::MAPPED
    }

    fn text(&self) -> String {
        let Description { heading, quantity, .. } = &self.description;
        let hint = self.context.say("⟦output⟧ writes them all.");
        let back = self.back_transformed().map(|back| format!("\nOn the original scale:\n{back}"));
        format!(
            "{heading}{}\nMeans and variances are those of {quantity}; {hint}{}",
            self.prediction(),
            back.unwrap_or_default()
        )
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        let Description { survey, model, coefficients, approximation, .. } = &self.description;
        let located = self.places.located(fields(survey.json(), model)?);
        let mut all = fields(located.into(), self.prediction())?;
        let rows = |matrix: ArrayView2<'_, f64>| {
            matrix.rows().into_iter().map(|row| json!(row.to_vec())).collect()
        };
        all.extend(
            self.predicted.columns.iter().map(|(name, values)| (name.clone(), json!(values))),
        );
        all.extend(self.weights().map(|weights| ("weights".into(), self.weights_json(weights))));
        all.extend(self.covariance().map(|matrix| ("covariance".into(), rows(matrix))));
        all.insert("coefficients".into(), json!(coefficients));
        all.insert("approximation".into(), json!(approximation));
        all.extend(self.back_transformed().map(|back| ("back_transformed".into(), json!(back))));
        Ok(all)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Error> {
        self.places.file(kind, &self.predicted.all_columns(kind))
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        let labels = ["Kriging prediction", &self.description.quantity];
        let figure = self.places.prediction_maps(self.prediction(), labels, context);
        let map = |title: &str, values: Vec<f64>| {
            self.places.map([title, "original scale"], Palette::Sequential, values, context)
        };
        let exceedance = self
            .predicted
            .columns
            .iter()
            .find(|(name, _)| name == "exceedance")
            .zip(self.threshold);
        let figure = exceedance.into_iter().fold(figure, |figure, ((_, values), threshold)| {
            let title = format!("Probability of being above {threshold}");
            figure.beside(self.places.map(
                [&title, "probability"],
                Palette::Heat,
                values.clone(),
                context,
            ))
        });
        Ok(self.predicted.back.iter().fold(figure, |figure, back| {
            figure.above(
                map("Back-transformed mean", back.mean().to_vec())
                    .beside(map("Back-transformed median", back.median().to_vec())),
            )
        }))
    }
}
