//! The posterior of a latent model, from the Laplace approximation or from the sampler.

mod criteria;
mod skewed;
mod tally;

use std::collections::BTreeMap;
use std::fmt;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use serde::Serialize;
use spatial_core::internal::{check, parallel};
use spatial_core::{Warning, WarningKind};
use spatial_geom::Graph;
use spatial_mcmc::{Chains, Marginal, Prior};

pub use self::criteria::Criteria;
pub(super) use self::skewed::{Mixture, Skewed};
pub(super) use self::tally::{HeldOut, Quantity, Tally};
use super::model::{Family, Problem};
use super::{Effect, Hyperparameter};
use crate::Error;

/// A posterior mean and standard deviation for each area.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Moments {
    mean: Vec<f64>,
    sd: Vec<f64>,
}

impl Moments {
    /// The means.
    pub fn mean(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.mean)
    }

    /// The standard deviations.
    pub fn sd(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.sd)
    }
}

/// The whole distribution of each area's linear predictor.
#[derive(Clone, Debug)]
pub(super) enum Predictors {
    /// A weight and a distribution for each area, at each value of the hyperparameters.
    Mixtures(Vec<(f64, Vec<Skewed>)>),
    /// A row for each draw.
    Draws(Array2<f64>),
}

/// The estimates from which either method builds a [`Posterior`].
pub(super) struct Estimates {
    pub(super) method: String,
    pub(super) coefficients: Vec<Marginal>,
    pub(super) hyperparameters: Vec<Marginal>,
    pub(super) tallies: Vec<Tally>,
    pub(super) held_out: Vec<HeldOut>,
    pub(super) predictors: Predictors,
    pub(super) log_evidence: Option<f64>,
    pub(super) chains: Option<Chains>,
    pub(super) warnings: Vec<Warning>,
}

/// The posterior of a [`LatentModel`](crate::LatentModel).
#[derive(Clone, Debug, Serialize)]
pub struct Posterior {
    #[serde(skip)]
    family: Family,
    #[serde(skip)]
    method: String,
    #[serde(skip)]
    predictors: Predictors,
    model: Effect,
    coefficient_priors: Vec<Prior>,
    priors: BTreeMap<Hyperparameter, Prior>,
    coefficients: Vec<Marginal>,
    hyperparameters: Vec<Marginal>,
    fitted: Moments,
    predictor: Moments,
    effect: Moments,
    spatial_effect: Moments,
    prediction: Moments,
    cpo: Vec<f64>,
    pit: Vec<f64>,
    #[serde(flatten)]
    criteria: Criteria,
    chains: Option<Chains>,
    warnings: Vec<Warning>,
}

impl Posterior {
    pub(super) fn new(problem: &Problem, graph: &Graph, mut found: Estimates) -> Self {
        let is_risk =
            matches!(problem.responses.family, Family::Poisson | Family::NegativeBinomial);
        let has_no_mean = |area: usize| is_risk && found.tallies[area].is_dominated_by_tail();
        let rows = graph.rows((0..problem.areas()).filter(|&area| has_no_mean(area)));
        if !rows.is_empty() {
            let message = format!(
                "the risk's posterior has so long a tail in {rows} that it has no useful mean; use the median and the \
                 interval, or a tighter prior for sigma"
            );
            found
                .warnings
                .push(Warning::new(WarningKind::UndefinedValues, message).with_rows(rows));
        }
        let is_observed = |area: usize| problem.responses.is_observed(area);
        let moments = |quantity: Quantity| {
            let one = |(area, tally): (usize, &Tally)| match (quantity, tally.get(quantity)) {
                (Quantity::Prediction, _) if is_observed(area) => (f64::NAN, f64::NAN),
                (Quantity::Fitted | Quantity::Prediction, _) if has_no_mean(area) => {
                    (f64::NAN, f64::NAN)
                }
                (_, [mean, variance]) => (mean, variance.max(0.0).sqrt()),
            };
            let (mean, sd) = found.tallies.iter().enumerate().map(one).unzip();
            Moments { mean, sd }
        };
        let held_out = |of: fn(&HeldOut) -> f64| {
            found
                .held_out
                .iter()
                .enumerate()
                .map(|(area, left_out)| if is_observed(area) { of(left_out) } else { f64::NAN })
                .collect()
        };
        let priors = problem.hyperparameters.priors.clone();
        let nuisance = problem.responses.family.nuisance().and_then(|which| {
            let estimated =
                found.hyperparameters.iter().find(|marginal| marginal.name() == which.name());
            estimated.map(Marginal::mean).or(priors.get(&which)?.as_fixed())
        });
        Self {
            fitted: moments(Quantity::Fitted),
            predictor: moments(Quantity::Predictor),
            effect: moments(Quantity::Effect),
            spatial_effect: moments(Quantity::SpatialEffect),
            prediction: moments(Quantity::Prediction),
            cpo: held_out(|left_out| left_out.log_ordinate().exp()),
            pit: held_out(|left_out| left_out.rank),
            criteria: Criteria::new(
                problem,
                &found.tallies,
                &found.held_out,
                nuisance.unwrap_or(0.0),
                found.log_evidence,
            ),
            family: problem.responses.family,
            method: found.method,
            predictors: found.predictors,
            model: problem.effect,
            coefficient_priors: problem.trend.given_priors.clone(),
            priors,
            coefficients: found.coefficients,
            hyperparameters: found.hyperparameters,
            chains: found.chains,
            warnings: [problem.warnings.clone(), found.warnings].concat(),
        }
    }

    /// Sets the probability of the coefficients' and hyperparameters' intervals, which is 0.95 at first.
    ///
    /// # Errors
    /// Fails unless it is between 0 and 1.
    pub fn with_level(mut self, level: f64) -> Result<Self, Error> {
        for all in [&mut self.coefficients, &mut self.hyperparameters] {
            *all = all
                .drain(..)
                .map(|marginal| marginal.with_level(level))
                .collect::<Result<_, _>>()?;
        }
        Ok(self)
    }

    /// The coefficients, in the order of the terms.
    pub fn coefficients(&self) -> &[Marginal] {
        &self.coefficients
    }

    /// The hyperparameters that were not fixed.
    pub fn hyperparameters(&self) -> &[Marginal] {
        &self.hyperparameters
    }

    /// The marginal of one hyperparameter, if the model has it and it was not fixed.
    pub fn hyperparameter(&self, which: Hyperparameter) -> Option<&Marginal> {
        self.hyperparameters.iter().find(|marginal| marginal.name() == which.name())
    }

    /// The prior that was used for a hyperparameter, if the model has it.
    pub fn prior(&self, which: Hyperparameter) -> Option<Prior> {
        self.priors.get(&which).copied()
    }

    /// The relative risks, probabilities or levels, as the [`ResponseFamily`](crate::ResponseFamily) defines them. A risk
    /// whose moments would come from the far tail alone has NaN, and a warning.
    pub fn fitted(&self) -> &Moments {
        &self.fitted
    }

    /// The linear predictor η, without the logarithm of the expected counts.
    pub fn predictor(&self) -> &Moments {
        &self.predictor
    }

    /// The random effect: η less the covariates' part.
    pub fn effect(&self) -> &Moments {
        &self.effect
    }

    /// The random effect without its independent part.
    pub fn spatial_effect(&self) -> &Moments {
        &self.spatial_effect
    }

    /// The predictive distribution of each missing response, sampling variation included. It is NaN elsewhere.
    pub fn prediction(&self) -> &Moments {
        &self.prediction
    }

    /// A quantile of each area's fitted value.
    ///
    /// # Errors
    /// Fails unless the probability is strictly between 0 and 1.
    pub fn quantile(&self, probability: f64) -> Result<Array1<f64>, Error> {
        check::that(
            probability > 0.0 && probability < 1.0,
            "probability",
            "between 0 and 1",
            probability,
        )?;
        let of_draws = |draws: ArrayView1<'_, f64>| {
            let (mut draws, place) = (draws.to_vec(), probability * (draws.len() - 1) as f64);
            let (_, &mut below, above) =
                draws.select_nth_unstable_by(place as usize, f64::total_cmp);
            below
                + place.fract() * (above.iter().copied().reduce(f64::min).unwrap_or(below) - below)
        };
        Ok(self
            .each_area(|mixture| mixture.quantile(probability), of_draws)
            .mapv_into(|eta| self.family.fitted(eta)))
    }

    /// The probability that each area's fitted value is above `threshold`, such as a relative risk of 1.
    ///
    /// # Errors
    /// Fails unless the threshold is finite.
    pub fn exceedance(&self, threshold: f64) -> Result<Array1<f64>, Error> {
        check::that(threshold.is_finite(), "threshold", "finite", threshold)?;
        let limit = self.family.link(threshold);
        Ok(self.each_area(
            |mixture| (1.0 - mixture.at(limit)[0]).clamp(0.0, 1.0),
            |draws| draws.iter().filter(|&&eta| eta > limit).count() as f64 / draws.len() as f64,
        ))
    }

    fn each_area(
        &self,
        of_mixture: impl Fn(Mixture) -> f64 + Sync,
        of_draws: impl Fn(ArrayView1<'_, f64>) -> f64 + Sync,
    ) -> Array1<f64> {
        let one = |area: usize| match &self.predictors {
            Predictors::Mixtures(all) => of_mixture(Mixture(
                all.iter().map(|(weight, marginals)| (*weight, marginals[area])).collect(),
            )),
            Predictors::Draws(draws) => of_draws(draws.column(area)),
        };
        parallel::each(0..self.cpo.len()).map(one).into()
    }

    /// The conditional predictive ordinates: each response's probability or density given all the others. It is NaN
    /// where the response is missing.
    pub fn cpo(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.cpo)
    }

    /// The probability integral transforms: given the other responses, the probability of a smaller one, plus half that
    /// of an equal one. A good model spreads them evenly, though small counts keep them from the ends.
    pub fn pit(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.pit)
    }

    /// The marginal likelihood, DIC, WAIC and leave-one-out score.
    pub fn criteria(&self) -> &Criteria {
        &self.criteria
    }

    /// The sampler's draws of the coefficients and hyperparameters, with their diagnostics.
    pub fn chains(&self) -> Option<&Chains> {
        self.chains.as_ref()
    }

    /// The sampler's draws of the linear predictor, a row for each, chain after chain.
    pub fn predictor_draws(&self) -> Option<ArrayView2<'_, f64>> {
        if let Predictors::Draws(draws) = &self.predictors { Some(draws.view()) } else { None }
    }

    /// Warnings about the model or the computation.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Posterior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} model with {}\nBy {}", self.family, self.model, self.method)?;
        write!(
            f,
            "Priors: coefficients {}",
            if self.coefficient_priors.is_empty() {
                "vague".into()
            } else {
                spatial_core::internal::text::list(&self.coefficient_priors, 8)
            }
        )?;
        self.priors
            .iter()
            .try_for_each(|(which, prior)| write!(f, "; {} {prior}", which.name()))?;
        writeln!(f)?;
        Marginal::write_table(
            f,
            "unknown",
            &[self.coefficients.as_slice(), &self.hyperparameters].concat(),
        )?;
        write!(f, "\n\n{}", self.criteria)
    }
}
