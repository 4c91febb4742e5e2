//! A fitted model, and the steps that follow from it.

use serde_json::{Map, Value, json};
use spatial_core::Table;
use spatial_geostat::ndarray::Axis;
use spatial_geostat::{Model, Posterior, Profile};
use spatial_plot::Figure;

use super::choices::FitMethod;
use super::figure;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::geostat::bins::Bins;
use crate::geostat::cross_validate::{CrossValidate, CrossValidateResult};
use crate::geostat::krige::{Krige, KrigeResult};
use crate::geostat::measurements::Measurements;
use crate::geostat::survey::Survey;
use crate::geostat::targets::Targets;
use crate::outcome::{Contents, Forms, columns, estimates_table, fields, outcome};
use crate::output::Kind;
use crate::posterior;
use crate::run::Context;
use crate::saved::{ModelSource, SavedModel};

/// What a [`Fit`](super::Fit) found. Writing it as `.json` saves the model, and a posterior also lists its draws as `.csv`.
///
/// Its table has the estimates, or a posterior's draws. A reference to it serves wherever a model is needed.
#[derive(Clone, Debug)]
pub struct FitResult {
    inputs: Inputs,
    survey: Survey,
    estimate: Estimate,
    saved: SavedModel,
    context: Context,
}

/// What the fit was given, as far as its figure and its next steps need it.
#[derive(Clone, Debug)]
pub(super) struct Inputs {
    pub(super) data: Data,
    pub(super) method: FitMethod,
    pub(super) bins: Bins,
    pub(super) measurements: Measurements,
    pub(super) coordinates: Coordinates,
}

#[derive(Clone, Debug)]
pub(super) enum Estimate {
    Point(Box<spatial_geostat::Fit>, Option<Profile>),
    Posterior(Box<Posterior>),
}

impl FitResult {
    pub(super) fn new(
        inputs: Inputs,
        survey: Survey,
        estimate: Estimate,
        context: Context,
    ) -> Result<Self, Error> {
        use spatial_geostat::SavedModel as Stored;
        let stored = match &estimate {
            Estimate::Point(fit, _) => {
                let stored = Stored::new(fit.model().clone())?;
                fit.approximation().cloned().into_iter().fold(stored, Stored::with_approximation)
            }
            Estimate::Posterior(posterior) => Stored::from_draws(posterior.draws().clone())?,
        };
        let saved = SavedModel::new(survey.saved(stored).to_json(), &context.system)?;
        Ok(Self { inputs, survey, estimate, saved, context })
    }

    /// The covariance model, which for a posterior is its medians.
    pub fn model(&self) -> &Model {
        match &self.estimate {
            Estimate::Point(fit, _) => fit.model(),
            Estimate::Posterior(posterior) => posterior.model(),
        }
    }

    /// The estimates, their standard errors and the likelihood, unless the fit is Bayesian.
    pub fn fit(&self) -> Option<&spatial_geostat::Fit> {
        if let Estimate::Point(fit, _) = &self.estimate { Some(fit) } else { None }
    }

    /// The profile likelihood, if one was asked for.
    pub fn profile(&self) -> Option<&Profile> {
        if let Estimate::Point(_, profile) = &self.estimate { profile.as_ref() } else { None }
    }

    /// The posterior, if the fit is Bayesian.
    pub fn posterior(&self) -> Option<&Posterior> {
        if let Estimate::Posterior(posterior) = &self.estimate { Some(posterior) } else { None }
    }

    /// The model with its formula and coordinate system, as it is stored.
    pub fn saved(&self) -> &SavedModel {
        &self.saved
    }

    /// The settings that krige with this model, and read the data as the fit did. They can be added to.
    pub fn kriging(&self, targets: impl Into<Targets>) -> Krige {
        Krige::new(self, targets)
            .measurements(self.inputs.measurements.clone())
            .coordinates(self.inputs.coordinates.clone())
            .environment(self.context.for_next_step())
    }

    /// Kriges the fitted data at some targets. [`kriging`](Self::kriging) offers intervals and more.
    ///
    /// # Errors
    /// Fails if the targets lack a covariate of the trend, or are in another coordinate system.
    pub fn predict(&self, targets: impl Into<Targets>) -> Result<KrigeResult, Error> {
        self.kriging(targets).run(&self.inputs.data)
    }

    /// Predicts each of the fitted data from the others. [`CrossValidate`] offers folds and blocks.
    ///
    /// # Errors
    /// Fails if the kriging system cannot be solved.
    pub fn cross_validate(&self) -> Result<CrossValidateResult, Error> {
        CrossValidate::new(self)
            .measurements(self.inputs.measurements.clone())
            .coordinates(self.inputs.coordinates.clone())
            .environment(self.context.for_next_step())
            .run(&self.inputs.data)
    }
}

impl From<&FitResult> for ModelSource {
    fn from(fit: &FitResult) -> Self {
        fit.saved().into()
    }
}

fn draws_table(posterior: &Posterior) -> Result<Table, Error> {
    let (names, draws) = (posterior.chains().names(), posterior.chains().draws());
    let (chains, each, _) = draws.dim();
    let counted = |of: &dyn Fn(usize) -> usize| {
        Vec::from_iter((0..chains * each).map(|row| (1 + of(row)) as f64))
    };
    let places = [("chain", counted(&|row| row / each)), ("draw", counted(&|row| row % each))];
    let values = draws.axis_iter(Axis(2)).map(|variable| variable.iter().copied().collect());
    columns(places.into_iter().chain(names.iter().map(String::as_str).zip(values)))
}

outcome!(FitResult);

impl Forms for FitResult {
    fn kinds(&self) -> &[Kind] {
        self.inputs.method.kinds()
    }

    fn text(&self) -> String {
        let heading = self.survey.heading();
        match &self.estimate {
            Estimate::Point(fit, profile) => {
                let meaning = match fit.model().is_intrinsic() {
                    true => "",
                    false => {
                        "\nValues further apart than the practical range are nearly uncorrelated."
                    }
                };
                let profile = profile.as_ref().map(|profile| format!("\n{profile}"));
                format!("{heading}\n{fit}{meaning}{}", profile.unwrap_or_default())
            }
            Estimate::Posterior(posterior) => {
                let hint = "⟦output MODEL.json⟧ saves the draws, for `krige` and `simulate` to average over.";
                format!("{heading}\n{posterior}\n{}", self.context.say(hint))
            }
        }
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        let method = self.inputs.method;
        match &self.estimate {
            Estimate::Point(fit, profile) => {
                let first = json!({"method": method, "profile": profile});
                fields(fields(self.survey.json(), first)?.into(), fit)
            }
            Estimate::Posterior(posterior) => {
                let summaries = json!({
                    "method": method,
                    "hyperparameters": posterior::by_name(posterior.hyperparameters())?,
                    "coefficients": posterior::coefficients(posterior.coefficients()),
                });
                fields(fields(self.survey.json(), posterior)?.into(), summaries)
            }
        }
    }

    fn saved_json(&self) -> Result<Contents, Error> {
        Ok(self.saved.as_json().to_owned().into())
    }

    fn file(&self, _: Kind) -> Result<Contents, Error> {
        self.rows(&self.context).map(Contents::Table)
    }

    fn rows(&self, _: &Context) -> Result<Table, Error> {
        match &self.estimate {
            Estimate::Point(fit, _) => {
                estimates_table(fit.parameters().iter().chain(fit.coefficients()))
            }
            Estimate::Posterior(posterior) => draws_table(posterior),
        }
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        let (bins, survey) = (&self.inputs.bins, &self.survey);
        match self.posterior() {
            Some(posterior) => figure::of_posterior(posterior, bins, survey, context),
            None => figure::of_estimate(self.model(), self.profile(), bins, survey, context),
        }
    }
}
