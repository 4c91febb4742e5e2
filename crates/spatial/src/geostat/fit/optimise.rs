//! Fits by least squares and by maximum likelihood.

use spatial_geostat::{
    Approximation, LeastSquares, Likelihood, Observations, Profile, ReducedRank, Template, Vecchia,
};

use super::Fit;
use super::choices::{FitApproximation, FitMethod};
use crate::error::Error;
use crate::geostat::approximation::{KNOTS, MOST_EXACT_SITES};
use crate::geostat::model::explain;
use crate::run::Context;

const SUBSET_SIZE: usize = 100;

impl Fit {
    pub(super) fn optimise(
        &self,
        template: Template,
        observations: &Observations,
        context: &Context,
    ) -> Result<(spatial_geostat::Fit, Option<Profile>), Error> {
        if let Some(weighting) = self.method.weighting() {
            let settings = LeastSquares::new(template)
                .weighting(weighting)
                .variogram(self.bins.variogram(context))
                .iterate_trend(self.iterate_trend);
            return Ok((settings.fit(observations)?, None));
        }
        let approximation = self.approximation(&template, observations, context)?;
        let likelihood = Likelihood::new(template)
            .restricted(self.method == FitMethod::Reml)
            .approximation(approximation)
            .estimate_box_cox(self.box_cox)
            .monitor(context.monitor());
        let fit = likelihood.fit(observations).map_err(|error| match error {
            spatial_geostat::Error::TooLarge(_) => Error::from(error).see("⟦approx⟧"),
            other => explain(other),
        })?;
        let profile =
            self.profile.as_ref().map(|name| likelihood.profile(observations, &fit, name));
        Ok((fit, profile.transpose()?))
    }

    fn approximation(
        &self,
        template: &Template,
        observations: &Observations,
        context: &Context,
    ) -> Result<Approximation, Error> {
        let is_large = observations.values().len() > MOST_EXACT_SITES && !template.is_intrinsic();
        let usual = match is_large || self.neighbours.is_some() {
            true => FitApproximation::Vecchia,
            false => FitApproximation::Exact,
        };
        let knots = self.knots.unwrap_or(KNOTS);
        Ok(match self.approx.unwrap_or(usual) {
            FitApproximation::Exact => Approximation::Exact,
            FitApproximation::Vecchia => Approximation::Vecchia(
                self.neighbours.into_iter().fold(Vecchia::new(), Vecchia::neighbours),
            ),
            FitApproximation::PredictiveProcess => {
                Approximation::ReducedRank(ReducedRank::predictive_process(knots))
            }
            FitApproximation::Convolution => {
                Approximation::ReducedRank(ReducedRank::convolution(knots))
            }
            FitApproximation::Subsets => {
                Approximation::subsets(self.subset_size.unwrap_or(SUBSET_SIZE))
            }
            FitApproximation::Pairwise => Approximation::pairwise(
                self.bins.variogram(context).estimate(observations)?.cutoff(),
            ),
        })
    }
}
