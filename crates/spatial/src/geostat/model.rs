//! The model that an analysis is given: as text, or saved with what it was fitted to.

use serde_json::Value;
use spatial_core::{Warning, WarningKind};
use spatial_geostat::{Coregionalisation, Model, ModelDraws, Prior, Template};
use spatial_io::Crs;

use crate::data::System;
use crate::error::Error;
use crate::run::Context;
use crate::saved::{ModelSource, Resolved, SavedModel};
use crate::settings::check;

pub(super) const POSTERIOR: &str = "a saved posterior";

#[derive(Clone, Debug)]
pub(crate) struct GivenModel {
    pub(super) saved: spatial_geostat::SavedModel,
    /// The system that its ranges are measured in.
    pub(super) crs: Option<Crs>,
}

impl GivenModel {
    /// Reads a model whose every value is known.
    pub(super) fn read(source: Option<&ModelSource>, context: &mut Context) -> Result<Self, Error> {
        let source = source.ok_or_else(|| Error::usage("this analysis needs ⟦model⟧"))?;
        match source.resolve(|text| check::parsed::<Model>("model", text), context)? {
            Resolved::Text(model) => {
                Ok(Self { saved: spatial_geostat::SavedModel::new(model)?, crs: None })
            }
            Resolved::Saved(saved) => Self::of(&saved, context),
        }
    }

    /// Reads a model to fit. The values of a saved one stay fixed.
    pub(super) fn template(
        source: &ModelSource,
        context: &mut Context,
    ) -> Result<(Template, Option<Self>), Error> {
        match source.resolve(|text| check::parsed("model", text), context)? {
            Resolved::Text(template) => Ok((template, None)),
            Resolved::Saved(saved) => {
                Self::of(&saved, context).map(|given| (given.saved.model().into(), Some(given)))
            }
        }
    }

    fn of(saved: &SavedModel, context: &mut Context) -> Result<Self, Error> {
        if Coregionalisation::from_json(saved.as_json()).is_ok() {
            let message = "it is a model of several variables; use it with `geostat cokrige`";
            return Err(Error::data(message).within(saved));
        }
        let model = spatial_geostat::SavedModel::from_json(saved.as_json());
        let model = model.map_err(|error| Error::from(error).within(saved))?;
        let (keys, known) = (saved.keys(), serde_json::from_str::<Value>(&model.to_json())?);
        System::check_keys(&keys).map_err(|error| error.within(saved))?;
        let is_unused = |(key, value): &(&String, &Value)| {
            *key != "crs" && !value.is_null() && known.get(key).is_none()
        };
        for (key, _) in keys.as_object().into_iter().flatten().filter(is_unused) {
            let message = format!("the saved model's key `{key}` is not known, and is ignored");
            context.warn([&Warning::new(WarningKind::InputIgnored, message)]);
        }
        Ok(Self { saved: model, crs: saved.crs() })
    }

    /// Warns if an analysis that takes one model is given a posterior.
    pub(super) fn warn_of_medians(&self, context: &mut Context) {
        let message = "the model is a posterior, and only its medians are used here; `krige` and `simulate` use its draws";
        if self.saved.to_draws().is_some() {
            context.warn_that(WarningKind::Assumption, message);
        }
    }

    /// The model of the field to predict, which for a posterior is its medians, and a posterior's draws.
    pub(super) fn field(
        &self,
        coefficient_priors: &[Prior],
        is_noise_free: bool,
    ) -> Result<(Model, Option<ModelDraws>), Error> {
        let (model, draws) = (self.saved.model().clone(), self.saved.to_draws());
        let has_priors = !coefficient_priors.is_empty();
        check::refuse_unused(&[("prior_coef", has_priors, draws.is_none())], POSTERIOR)?;
        let smooth = model.clone().nugget_as_error();
        check::refuse_unused(
            &[("noise_free", is_noise_free, smooth != model)],
            "a model without a nugget",
        )?;
        Ok(match is_noise_free {
            true => (smooth, draws.map(ModelDraws::nugget_as_error)),
            false => (model, draws),
        })
    }
}

/// Warns if the data are in another system than the one that a model was fitted in.
pub(super) fn warn_of_other_system(fitted: Option<&Crs>, context: &mut Context) {
    let systems = fitted.zip(context.system.working()).filter(|(fitted, found)| fitted != found);
    if let Some((fitted, found)) = systems {
        let message = format!(
            "the model was fitted in {fitted}, but the data are in {found}; its ranges and directions hold only if \
             the two share their unit and their north"
        );
        context.warn_that(WarningKind::Assumption, &message);
    }
}

/// The line that names the model.
pub(super) fn model_line(model: &Model, is_posterior: bool) -> String {
    format!("{}: {model:.6}", if is_posterior { "Posterior medians" } else { "Model" })
}

/// Adds the settings that help to an error of kriging or of a likelihood.
pub(super) fn explain(error: spatial_geostat::Error) -> Error {
    match error {
        spatial_geostat::Error::TooLarge(_) => {
            Error::from(error).see("⟦approx vecchia⟧, or ⟦neighbours K⟧")
        }
        spatial_geostat::Error::DuplicateSites { .. } => {
            Error::from(error).see("⟦average_duplicates⟧, or an `error` component")
        }
        other => other.into(),
    }
}
