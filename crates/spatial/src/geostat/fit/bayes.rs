//! The posterior of a covariance model.

use spatial_geostat::{Bayes, Observations, Posterior, Template};

use super::Fit;
use crate::error::Error;
use crate::geostat::model::explain;
use crate::run::Context;
use crate::settings::check;

impl Fit {
    /// Refuses the settings of a Bayesian fit, for another method.
    pub(super) fn refuse_priors(&self) -> Result<(), Error> {
        let method = "a ⟦method⟧ other than bayes";
        let given = [
            ("prior_sill", self.prior_sill.is_some()),
            ("prior_nugget", self.prior_nugget.is_some()),
            ("prior_range", self.prior_range.is_some()),
            ("prior_coef", !self.prior_coef.is_empty()),
            ("prior", !self.prior.is_empty()),
        ];
        check::refuse_unused(&given.map(|(name, is_given)| (name, is_given, false)), method)?;
        self.sampling.refuse(method)
    }

    pub(super) fn sample(
        &self,
        template: Template,
        observations: &Observations,
        context: &Context,
    ) -> Result<Posterior, Error> {
        let mut bayes = Bayes::new(template)
            .coefficient_priors(self.prior_coef.clone())
            .seed(context.seed())
            .monitor(context.monitor());
        bayes = self.prior_sill.into_iter().fold(bayes, Bayes::sill_prior);
        bayes = self.prior_nugget.into_iter().fold(bayes, Bayes::nugget_prior);
        bayes = self.prior_range.into_iter().fold(bayes, Bayes::range_prior);
        bayes = self.prior.iter().fold(bayes, |bayes, (name, prior)| bayes.prior(name, *prior));
        bayes = self.sampling.chains.into_iter().fold(bayes, Bayes::chains);
        bayes = self.sampling.draws.into_iter().fold(bayes, Bayes::draws);
        bayes = self.sampling.burn_in.into_iter().fold(bayes, Bayes::burn_in);
        bayes = self.sampling.thin.into_iter().fold(bayes, Bayes::thin);
        bayes.fit(observations).map_err(|error| match error {
            spatial_geostat::Error::TooLarge(_) => {
                Error::from(error).see("⟦draws N⟧, or ⟦method reml⟧ ⟦approx subsets⟧")
            }
            other => explain(other),
        })
    }
}
