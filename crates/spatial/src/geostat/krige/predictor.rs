//! From the settings and the data to something that predicts.

use spatial_core::{Coefficient, Monitor};
use spatial_geostat::{
    Approximation, BayesianKriging, Model, ModelDraws, Neighbourhood, Prediction,
};

use super::Krige;
use super::predicted::{Description, Predicted};
use super::result::KrigeResult;
use crate::data::Data;
use crate::error::Error;
use crate::geostat::approximation::Wishes;
use crate::geostat::measurements::Loader;
use crate::geostat::model::{GivenModel, POSTERIOR, explain, model_line};
use crate::geostat::places::Places;
use crate::geostat::survey::Survey;
use crate::run::Context;
use crate::settings::check;

/// The probability of a back-transformed interval, unless `level` is given.
const LEVEL: f64 = 0.95;

/// All that is settled before the long work begins.
pub(super) struct Plan {
    pub(super) survey: Survey,
    model: Model,
    draws: Option<ModelDraws>,
    approximation: Approximation,
    neighbourhood: Neighbourhood,
}

enum Engine {
    Model(Box<spatial_geostat::Predictor>),
    Posterior(Box<BayesianKriging>),
}

pub(super) struct Predictor {
    engine: Engine,
    pub(super) description: Description,
}

impl Krige {
    fn refuse_misplaced(&self, is_posterior: bool) -> Result<(), Error> {
        let of_one_model = [
            ("mean", self.mean.is_some()),
            ("weights", self.weights),
            ("covariance", self.covariance),
        ];
        check::refuse_unused(
            &of_one_model.map(|(name, is_given)| (name, is_given, !is_posterior)),
            POSTERIOR,
        )?;
        check::refuse_unused(
            &[("draws", self.draws.is_some(), is_posterior)],
            "a model that is not a posterior",
        )
    }

    pub(super) fn plan(
        &self,
        loader: Loader<'_>,
        data: &Data,
        context: &mut Context,
    ) -> Result<Plan, Error> {
        let given = GivenModel::read(self.model.as_ref(), context)?;
        let (model, draws) = given.field(&self.prior_coef, self.noise_free)?;
        self.refuse_misplaced(draws.is_some())?;
        let survey = loader.load(data, self.formula.as_deref(), Some(&given), context)?;
        self.back_transform.then(|| survey.transformation()).transpose()?;
        let wishes = Wishes { approx: self.approx, knots: self.knots, search: &self.search };
        let (approximation, neighbourhood) =
            wishes.choose(&given.saved, survey.shown.len(), self.is_joint())?;
        Ok(Plan { survey, model, draws, approximation, neighbourhood })
    }

    pub(super) fn predictor(
        &self,
        Plan { survey, model, draws, approximation, neighbourhood }: Plan,
        monitor: &Monitor,
        context: &Context,
    ) -> Result<Predictor, Error> {
        let mut heading =
            format!("{}\n{}\n", survey.heading(), model_line(&model, draws.is_some()));
        let (coefficients, engine) = match draws {
            Some(draws) => {
                let kriging =
                    BayesianKriging::new(draws).neighbourhood(neighbourhood).monitor(monitor);
                let kriging = self.draws.into_iter().fold(kriging, BayesianKriging::draws);
                (Vec::new(), Engine::Posterior(Box::new(kriging)))
            }
            None => {
                let kriging = self.search.kriging(&model, self.mean, context).monitor(monitor);
                let fitted = kriging
                    .neighbourhood(neighbourhood)
                    .approximation(approximation.clone())
                    .coefficient_priors(self.prior_coef.clone())
                    .fit(&survey.observations)
                    .map_err(explain)?;
                (fitted.coefficients(), Engine::Model(Box::new(fitted)))
            }
        };
        if coefficients.len() > 1
            && Coefficient::write_table(&mut heading, "trend", &coefficients).is_ok()
        {
            heading.push('\n');
        }
        let quantity = survey.response() + if self.detrended { " less its trend" } else { "" };
        let description =
            Description { survey, model, approximation, coefficients, heading, quantity };
        Ok(Predictor { engine, description })
    }

    pub(super) fn predict(
        &self,
        predictor: &Predictor,
        places: &Places,
    ) -> Result<Predicted, Error> {
        let (survey, targets) = (&predictor.description.survey, &places.targets);
        let observations = &survey.observations;
        let prediction = match (&predictor.engine, self.trend_only, self.detrended) {
            (Engine::Model(fitted), true, _) => fitted.trend(targets),
            (Engine::Model(fitted), _, true) => fitted.detrended(targets),
            (Engine::Model(fitted), ..) => fitted.predict(targets),
            (Engine::Posterior(kriging), true, _) => kriging.trend(observations, targets),
            (Engine::Posterior(kriging), _, true) => kriging.detrended(observations, targets),
            (Engine::Posterior(kriging), ..) => kriging.predict(observations, targets),
        };
        let prediction = prediction.map_err(|error| match error {
            spatial_geostat::Error::Table(_) => {
                Error::from(error).after("at the targets, ").see("⟦at FILE⟧")
            }
            spatial_geostat::Error::DuplicateSites { .. } => explain(error),
            other => other.into(),
        })?;
        let prediction = self.clip.into_iter().fold(prediction, Prediction::clipped);
        let transformation = self.back_transform.then(|| survey.transformation()).transpose()?;
        let back = transformation
            .map(|box_cox| prediction.back_transformed(box_cox, self.level.unwrap_or(LEVEL)))
            .transpose()?;
        let mut columns = Vec::new();
        if let Some(level) = self.level {
            columns.extend(
                ["lower", "upper"]
                    .map(String::from)
                    .into_iter()
                    .zip(prediction.intervals(level)?.map(|end| end.to_vec())),
            );
        }
        columns.extend(
            self.exceed
                .map(|threshold| ("exceedance".into(), prediction.exceedance(threshold).to_vec())),
        );
        Ok(Predicted { prediction, back, columns })
    }

    pub(super) fn result(
        &self,
        predictor: Predictor,
        places: Places,
        mut context: Context,
    ) -> Result<KrigeResult, Error> {
        let predicted = self.predict(&predictor, &places)?;
        context.warn(predicted.prediction.warnings().iter().chain(predicted.back_warnings()));
        let (mut weights, mut covariance) = (None, None);
        if let Engine::Model(fitted) = &predictor.engine {
            weights = self.weights.then(|| fitted.weights(&places.targets)).transpose()?;
            covariance = self.covariance.then(|| fitted.covariance(&places.targets)).transpose()?;
        }
        let (description, threshold) = (predictor.description, self.exceed);
        Ok(KrigeResult { description, places, predicted, threshold, weights, covariance, context })
    }
}
