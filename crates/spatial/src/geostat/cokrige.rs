//! Predicting one variable with the help of others.

use serde_json::{Map, Value, json};
use spatial_core::Formula;
use spatial_geostat::{Cokriging, Coregionalisation, CoregionalisationFit, Prediction, Sites};
use spatial_plot::{Chart, Figure};

use super::bins::{Bins, curve_distances};
use super::measurements::{Loader, Measurements};
use super::model::{explain, warn_of_other_system};
use super::places::Places;
use super::search::Search;
use super::survey::Survey;
use super::targets::Targets;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::{Contents, Forms, fields, outcome, panels};
use crate::output::Kind;
use crate::run::{Context, Environment, analysis};
use crate::saved::{ModelSource, Resolved};
use crate::settings::check;

analysis! {
    /// Predicts one variable with the help of others, under a linear model of coregionalisation.
    ///
    /// Each variable keeps the rows where it has a value.
    #[doc(alias = "fit.lmc")]
    pub struct Cokrige {
        /// Sets each variable and its trend. The first is predicted.
        formula: Vec<String>,
        /// Sets the structures to fit, or the `.json` that an earlier run wrote. The default is `nugget + spherical`.
        model: ModelSource = "nugget + spherical".into(),
        /// Sets the bins of the variogram.
        bins: Bins,
        /// Sets how the rows become measurements.
        measurements: Measurements,
        /// Sets which columns are the coordinates.
        coordinates: Coordinates,
        /// Sets the places to predict.
        targets: Targets,
        /// Sets the neighbourhood of each target.
        search: Search,
    }
    fn new(formula: impl IntoIterator<Item = impl Into<String>>);
    fn run(data) -> CokrigeResult = "geostat cokrige";
}

/// What [`Cokrige`] found. It is written as a table, features, a raster, or `.json`, which also serves as a model.
#[derive(Clone, Debug)]
pub struct CokrigeResult {
    survey: Survey,
    names: Vec<String>,
    model: Coregionalisation,
    fit: Option<CoregionalisationFit>,
    places: Places,
    prediction: Prediction,
    context: Context,
}

impl Cokrige {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<CokrigeResult, Error> {
        let loader = Loader::new(&self.measurements, &self.coordinates)?;
        self.bins.check()?;
        self.targets.check(loader)?;
        let formulas = self.formula.iter().map(|text| check::parsed("formula", text));
        let formulas: Vec<Formula> = formulas.collect::<Result<_, _>>()?;
        context.expect_output(Kind::MAPPED)?;
        if self.measurements.lambda.is_some() {
            return Err(Error::usage(
                "each variable has its own scale, so transform it in its formula and leave out ⟦lambda⟧",
            ));
        }
        let load = |formulas: &[Formula], context: &mut Context| {
            if formulas.len() < 2 {
                return Err(Error::usage("give ⟦formula⟧ once for each of at least two variables"));
            }
            let one =
                |formula: &Formula| loader.load(data, Some(&formula.to_string()), None, context);
            formulas.iter().map(one).collect::<Result<Vec<_>, _>>()
        };
        let observations =
            |all: &[Survey]| Vec::from_iter(all.iter().map(|survey| survey.observations.clone()));
        let source = self.model.resolve(|text| check::parsed("model", text), &mut context)?;
        let (mut all, model, fit) = match source {
            Resolved::Saved(saved) => {
                let model = Coregionalisation::from_json(saved.as_json())
                    .map_err(|error| Error::from(error).within(&saved))?;
                let fitted = model.formulas();
                if !(formulas.is_empty() || fitted.is_empty() || formulas == fitted) {
                    let message = "the model was fitted to other formulas; leave out ⟦formula⟧";
                    return Err(Error::usage(message).within(&saved));
                }
                let all = load(if formulas.is_empty() { fitted } else { &formulas }, &mut context)?;
                warn_of_other_system(saved.crs().as_ref(), &mut context);
                (all, model, None)
            }
            Resolved::Text(template) => {
                let all = load(&formulas, &mut context)?;
                let variogram = self.bins.variogram(&context);
                let fit = Coregionalisation::fit(&template, &variogram, &observations(&all))?;
                context.warn(fit.warnings());
                (all, fit.model().clone().with_formulas(formulas)?, Some(fit))
            }
        };
        let places = self.targets.load(loader, all.first(), &mut context)?;
        let cokriging = Cokriging::new(model.clone())
            .neighbourhood(self.search.neighbourhood())
            .monitor(context.monitor());
        let prediction =
            cokriging.fit(&observations(&all)).map_err(explain)?.predict(0, &places.targets)?;
        context.warn(prediction.warnings());
        let names = all.iter().map(Survey::response).collect();
        let survey = all.swap_remove(0);
        Ok(CokrigeResult { survey, names, model, fit, places, prediction, context })
    }
}

impl CokrigeResult {
    /// The means and variances of the first variable at the targets.
    pub fn prediction(&self) -> &Prediction {
        &self.prediction
    }

    /// The model of all the variables.
    pub fn model(&self) -> &Coregionalisation {
        &self.model
    }

    /// The targets, in the coordinates that they were given in.
    pub fn sites(&self) -> &Sites {
        &self.places.shown
    }
}

outcome!(CokrigeResult);

impl Forms for CokrigeResult {
    fn kinds(&self) -> &[Kind] {
        Kind::MAPPED
    }

    fn text(&self) -> String {
        let origin = self
            .fit
            .as_ref()
            .map_or("as saved", |fit| if fit.converged() { "converged" } else { "not converged" });
        format!(
            "{}\nLinear model of coregionalisation: {origin}\n{}\n{}",
            self.survey.heading(),
            self.model,
            self.prediction
        )
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        let fitted = fields(
            json!({"converged": self.fit.as_ref().map(CoregionalisationFit::converged)}),
            &self.model,
        )?;
        fields(self.places.located(fitted).into(), &self.prediction)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Error> {
        self.places.file(
            kind,
            &[
                ("mean".into(), self.prediction.mean().to_vec()),
                ("variance".into(), self.prediction.variance().to_vec()),
            ],
        )
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        let charts = self.fit.iter().flat_map(CoregionalisationFit::variograms).take(6).map(
            |(pair @ [i, j], variogram)| {
                let title = if i == j {
                    self.names[i].clone()
                } else {
                    format!("{} with {}", self.names[i], self.names[j])
                };
                let distances = curve_distances(variogram.cutoff());
                let chart =
                    Chart::new(title, self.survey.frame.distance_label(context), "semivariance")
                        .including([0.0, 0.0]);
                let chart = chart.points(
                    "binned estimate",
                    variogram.distances().to_vec(),
                    variogram.values().to_vec(),
                );
                chart
                    .line(
                        "fitted model",
                        distances.clone(),
                        distances.filter_map(|h| self.model.semivariance(pair, h)),
                    )
                    .into()
            },
        );
        Ok(panels(charts).into_iter().fold(
            self.places.prediction_maps(
                &self.prediction,
                ["Cokriging prediction", &self.names[0]],
                context,
            ),
            Figure::above,
        ))
    }
}
