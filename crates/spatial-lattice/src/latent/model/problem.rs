//! A model bound to its data, with everything checked.

use ndarray::{Array1, Array2, Axis};
use spatial_core::internal::check;
use spatial_core::{Warning, WarningKind};
use spatial_mcmc::Prior;
use spatial_mcmc::internal::normal_moments;

use super::hyperparameters::Hyperparameters;
use super::likelihood::Responses;
use super::{Effect, LatentModel, Structure, Term};
use crate::observations::orthonormal;
use crate::{Error, Observations, Weights};

/// The default prior's standard deviation for each orthogonal term, in units of the linear predictor.
const VAGUE: f64 = 10.0;

pub(in crate::latent) struct Problem {
    pub(in crate::latent) effect: Effect,
    pub(in crate::latent) responses: Responses,
    pub(in crate::latent) structure: Option<Structure>,
    pub(in crate::latent) hyperparameters: Hyperparameters,
    pub(in crate::latent) trend: Trend,
    pub(in crate::latent) warnings: Vec<Warning>,
}

/// The covariates in an orthogonal basis, and the normal prior of its coordinates.
pub(in crate::latent) struct Trend {
    pub(in crate::latent) names: Vec<String>,
    pub(in crate::latent) given_priors: Vec<Prior>,
    pub(in crate::latent) basis: Array2<f64>,
    /// The matrix that turns coordinates into coefficients.
    pub(in crate::latent) transform: Array2<f64>,
    /// The coordinates nearest to the data's overall level. Working from them keeps the digits of large responses.
    pub(in crate::latent) origin: Array1<f64>,
    pub(in crate::latent) centre: Array1<f64>,
    pub(in crate::latent) precision: Array2<f64>,
    pub(in crate::latent) log_determinant: f64,
}

impl Trend {
    fn new(
        data: &Observations,
        known: &[usize],
        priors: &[Prior],
        [level, unit]: [f64; 2],
    ) -> Result<Self, Error> {
        let (count, terms) = (known.len() as f64, data.names.len());
        let design = data.design.select(Axis(0), known);
        let found = orthonormal(&design, &data.names)?;
        let transform = &found.transform * count.sqrt();
        let coordinates = |predictor: Array1<f64>| predictor.dot(&found.basis) / count.sqrt();
        let origin = coordinates(Array1::from_elem(known.len(), level));
        let (centre, precision, log_determinant) = if priors.is_empty() {
            let precision = (VAGUE * unit).powi(-2);
            (origin.clone(), Array2::eye(terms) * precision, terms as f64 * precision.ln())
        } else {
            let moments = normal_moments(priors, &data.names)?;
            let [means, sds] =
                [0, 1].map(|part| Array1::from_iter(moments.iter().map(|law| law[part])));
            let root = &transform / &sds.insert_axis(Axis(1));
            let proper = root.diag().into_iter().filter(|&&entry| entry != 0.0);
            let log_determinant = 2.0 * proper.map(|entry| entry.abs().ln()).sum::<f64>();
            (coordinates(design.dot(&means)), root.t().dot(&root), log_determinant)
        };
        let (names, basis) = (data.names.clone(), data.design.dot(&transform));
        Ok(Self {
            names,
            given_priors: priors.to_vec(),
            basis,
            transform,
            origin,
            centre,
            precision,
            log_determinant,
        })
    }

    /// Whether the coefficients' prior is proper. If it is not, there is no marginal likelihood.
    pub(in crate::latent) fn is_proper(&self) -> bool {
        !self.given_priors.contains(&Prior::flat()) || self.names.is_empty()
    }
}

impl Problem {
    pub(in crate::latent) fn new(
        model: &LatentModel,
        data: &Observations,
        weights: &Weights,
    ) -> Result<Self, Error> {
        check::length("responses", data.values.len(), weights.graph().areas())?;
        let responses = Responses::new(&model.likelihood, &data.values.to_vec(), weights.graph())?;
        let known =
            Vec::from_iter((0..data.values.len()).filter(|&area| responses.is_observed(area)));
        check::at_least("responses", known.len(), data.names.len() + 1)?;
        let [level, unit] = responses.level_and_unit()?;
        let trend = Trend::new(data, &known, &model.coefficient_priors, [level, unit])?;
        let structure = Structure::new(model.effect, weights)?;
        let hyperparameters = Hyperparameters::new(model, structure.as_ref(), unit)?;

        let is_unknown =
            |which| hyperparameters.unknown.iter().any(|parameter| parameter.which == which);
        let has_independent =
            matches!(model.effect, Effect::Independent | Effect::Bym | Effect::Bym2);
        let rival =
            responses.family.nuisance().filter(|&which| has_independent && is_unknown(which));
        let mut warnings = Vec::from_iter(rival.filter(|_| hyperparameters.unknown.len() > 1).map(|which| {
            let message = format!(
                "the {0} and the independent effects explain the same variation, so the priors largely decide how \
                 they share it; fix the {0}, or choose an effect without an independent part",
                which.name()
            );
            Warning::new(WarningKind::Assumption, message)
        }));
        let empty = (0..data.values.len())
            .filter(|&area| !data.values[area].is_nan() && !responses.is_observed(area));
        let rows = weights.graph().rows(empty);
        if !rows.is_empty() {
            let message = format!(
                "nobody is at risk in {rows}, so the fit there comes from the other areas alone"
            );
            warnings.push(Warning::new(WarningKind::Assumption, message).with_rows(rows));
        }
        Ok(Self { effect: model.effect, responses, structure, hyperparameters, trend, warnings })
    }

    pub(in crate::latent) fn areas(&self) -> usize {
        self.trend.basis.nrows()
    }

    pub(in crate::latent) fn terms(&self, nuisance: f64) -> Vec<Option<Term>> {
        (0..self.areas()).map(|area| self.responses.term(area, nuisance)).collect()
    }
}
