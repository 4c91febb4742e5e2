//! The latent model that the settings describe.

use spatial_core::WarningKind;
use spatial_lattice::{Hyperparameter, LatentModel, Observations, Prior, ResponseFamily};

use super::choices::SmoothFamily;
use super::settings::Smooth;
use crate::error::Error;
use crate::lattice::areas::Areas;
use crate::run::Context;
use crate::settings::check;
use crate::settings::choice::Choice;

impl Smooth {
    fn is_count(&self) -> bool {
        matches!(self.family, SmoothFamily::Poisson | SmoothFamily::NegativeBinomial)
    }

    fn is_binomial(&self) -> bool {
        matches!(self.family, SmoothFamily::Binomial | SmoothFamily::Probit)
    }

    /// The column of expected counts, population or trials.
    pub(super) fn sizes(&self) -> Option<&str> {
        self.expected.as_deref().or(self.population.as_deref()).or(self.trials.as_deref())
    }

    pub(super) fn is_relative(&self) -> bool {
        self.is_count() && self.sizes().is_some()
    }

    /// What the fitted values are.
    pub(super) fn quantity(&self) -> &'static str {
        match self.family {
            _ if self.is_relative() => "relative risk",
            SmoothFamily::Poisson | SmoothFamily::NegativeBinomial => "mean count",
            SmoothFamily::Binomial | SmoothFamily::Probit => "probability",
            SmoothFamily::Gaussian => "level",
            SmoothFamily::Censored => "median amount",
        }
    }

    fn priors(&self) -> [(&'static str, Hyperparameter, Option<Prior>); 6] {
        [
            ("prior_sigma", Hyperparameter::Sigma, self.prior_sigma),
            (
                "prior_sigma_independent",
                Hyperparameter::SigmaIndependent,
                self.prior_sigma_independent,
            ),
            ("prior_mixing", Hyperparameter::Mixing, self.prior_mixing),
            ("prior_rho", Hyperparameter::Rho, self.prior_rho),
            ("prior_dispersion", Hyperparameter::Dispersion, self.prior_dispersion),
            ("prior_noise", Hyperparameter::Noise, self.prior_noise),
        ]
    }

    pub(super) fn check_model(&self) -> Result<(), Error> {
        let of_family = [
            ("expected", self.expected.is_some(), self.is_count()),
            ("population", self.population.is_some(), self.is_count()),
            ("trials", self.trials.is_some(), self.is_binomial()),
            (
                "transform_power",
                self.transform_power.is_some(),
                self.family == SmoothFamily::Censored,
            ),
        ];
        check::refuse_unused(&of_family, &format!("⟦family {}⟧", self.family))?;
        let has = self.with_sizes(Vec::new()).hyperparameters();
        let priors =
            self.priors().map(|(name, which, prior)| (name, prior.is_some(), has.contains(&which)));
        check::refuse_unused(
            &priors,
            &format!("⟦family {}⟧ ⟦model {}⟧", self.family, self.model.to_name()),
        )
    }

    fn with_sizes(&self, sizes: Vec<f64>) -> LatentModel {
        let likelihood = match self.family {
            SmoothFamily::Poisson => ResponseFamily::poisson(sizes),
            SmoothFamily::NegativeBinomial => ResponseFamily::negative_binomial(sizes),
            SmoothFamily::Binomial => ResponseFamily::binomial(sizes),
            SmoothFamily::Probit => ResponseFamily::probit(sizes),
            SmoothFamily::Gaussian => ResponseFamily::gaussian(),
            SmoothFamily::Censored => ResponseFamily::censored(self.transform_power.unwrap_or(0.5)),
        };
        let model =
            LatentModel::new(likelihood, self.model).coefficient_priors(self.prior_coef.clone());
        let given = self.priors().into_iter().filter_map(|(_, which, prior)| Some((which, prior?)));
        given.fold(model, |model, (which, prior)| model.prior(which, prior))
    }

    pub(super) fn build(
        &self,
        data: &Observations,
        areas: &Areas,
        context: &mut Context,
    ) -> Result<LatentModel, Error> {
        let mut sizes = match self.sizes() {
            Some(column) => areas.table.finite_numbers(column)?.into_owned(),
            None => vec![1.0; areas.table.len()],
        };
        if self.population.is_some() {
            let known =
                || data.values().into_iter().zip(&sizes).filter(|(cases, _)| !cases.is_nan());
            let rate = known().map(|(cases, _)| cases).sum::<f64>()
                / known().map(|(_, size)| size).sum::<f64>();
            if known().all(|(cases, _)| *cases == 0.0) {
                return Err(Error::data(
                    "there are no cases, so there is no overall rate; give ⟦expected⟧",
                ));
            }
            // Bad counts or populations are left as they are, for the fit to name.
            sizes
                .iter_mut()
                .filter(|_| rate > 0.0 && rate.is_finite())
                .for_each(|size| *size *= rate);
        } else if self.is_count() && !self.is_relative() {
            let message = "all areas are taken to be of one size; for relative risks give ⟦expected⟧ or ⟦population⟧";
            context.warn_that(WarningKind::Assumption, message);
        }
        Ok(self.with_sizes(sizes))
    }
}
