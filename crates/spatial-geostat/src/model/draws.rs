//! Covariance models drawn from a posterior.

use serde::{Deserialize, Serialize};
use spatial_core::internal::text::count;
use spatial_core::{Warning, WarningKind};
use spatial_mcmc::Prior;

use super::{Model, Parameter, Unknown};
use crate::variogram::mean_square;
use crate::{Error, Observations};

/// Draws of a covariance model from its posterior, with the prior on the trend: all that prediction needs of a
/// [`Posterior`](crate::Posterior).
///
/// [`BayesianKriging`](crate::BayesianKriging) and [`Simulation::from_draws`](crate::Simulation::from_draws) take
/// them, and a [`SavedModel`](crate::SavedModel) stores them.
#[derive(Clone, Debug, PartialEq)]
pub struct ModelDraws {
    pub(crate) medians: Model,
    pub(crate) stored: StoredDraws,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredDraws {
    pub(crate) coefficient_priors: Vec<Prior>,
    pub(crate) mixed: bool,
    pub(crate) data: Fingerprint,
    pub(crate) parameters: Vec<Column>,
}

/// A summary of the data, enough to notice when other data are given.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    sites: usize,
    mean_square: f64,
}

impl Fingerprint {
    pub(crate) fn of(data: &Observations) -> Self {
        Self { sites: data.values.len(), mean_square: mean_square(&data.values) }
    }
}

/// The draws of one unknown, chain after chain.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Column {
    component: usize,
    factor: usize,
    #[serde(with = "by_name")]
    parameter: Parameter,
    draws: Vec<f64>,
}

mod by_name {
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::{Family, Parameter};

    pub(super) fn serialize<S: Serializer>(
        parameter: &Parameter,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        to.serialize_str(parameter.name(&Family::Nugget))
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Parameter, D::Error> {
        let name = String::deserialize(from)?;
        let found =
            Parameter::ALL.into_iter().find(|parameter| parameter.name(&Family::Nugget) == name);
        found.ok_or_else(|| serde::de::Error::custom(format!("`{name}` is not a parameter")))
    }
}

impl Column {
    pub(crate) fn new(
        Unknown { component, factor, parameter, .. }: Unknown,
        draws: Vec<f64>,
    ) -> Self {
        Self { component, factor, parameter, draws }
    }
}

impl ModelDraws {
    /// Checks draws that were read from a file.
    pub(super) fn check(&self) -> Result<(), Error> {
        let columns = &self.stored.parameters;
        let fits = |column: &Column| {
            let component = self.medians.components.get(column.component);
            let factor = component.and_then(|component| component.factors.get(column.factor));
            factor.is_some_and(|factor| factor.has(column.parameter))
                && column.draws.len() == self.count().max(1)
        };
        if columns.is_empty() || !columns.iter().all(fits) {
            let reason =
                "its posterior needs equally many draws of some of the components' parameters";
            return Err(Error::InvalidSavedModel { reason: reason.into() });
        }
        let invalid =
            |error| Error::InvalidSavedModel { reason: format!("in its posterior, {error}") };
        self.models().try_for_each(|model| Model::new(model.components).map(drop)).map_err(invalid)
    }

    pub(crate) fn count(&self) -> usize {
        self.stored.parameters.first().map_or(0, |first| first.draws.len())
    }

    pub(crate) fn get(&self, draw: usize) -> Model {
        let mut model = self.medians.clone();
        for column in &self.stored.parameters {
            *model.components[column.component].slot(column.factor, column.parameter) =
                column.draws[draw];
        }
        model
    }

    /// Every draw, chain after chain.
    pub fn models(&self) -> impl ExactSizeIterator<Item = Model> + '_ {
        (0..self.count()).map(|draw| self.get(draw))
    }

    /// The priors on the trend, as [`Kriging::coefficient_priors`](crate::Kriging::coefficient_priors) takes them.
    pub fn coefficient_priors(&self) -> &[Prior] {
        &self.stored.coefficient_priors
    }

    /// Applies [`Model::nugget_as_error`] to every draw, so that predictions recover the noise-free field.
    #[must_use]
    pub fn nugget_as_error(self) -> Self {
        Self { medians: self.medians.nugget_as_error(), ..self }
    }

    /// Warns of any reason why the draws may not stand for the posterior given `data`.
    pub(crate) fn warnings(&self, data: Option<&Observations>) -> Vec<Warning> {
        let fitted = self.stored.data;
        // The order of the rows changes the sum's rounding.
        let is_other = |given: &Fingerprint| {
            given.sites != fitted.sites
                || (given.mean_square - fitted.mean_square).abs() > 1e-10 * fitted.mean_square
        };
        let other = data.map(Fingerprint::of).filter(is_other).map(|_| {
            let message = format!(
                "the posterior was drawn given other data, at {}, so these do not inform the covariance; \
                 fit again if they should",
                count(fitted.sites, "site")
            );
            Warning::new(WarningKind::Assumption, message)
        });
        let unmixed = (!self.stored.mixed).then(|| {
            let message = "the chains of this posterior had not mixed; fit again with longer ones";
            Warning::new(WarningKind::PoorMixing, message)
        });
        other.into_iter().chain(unmixed).collect()
    }
}
