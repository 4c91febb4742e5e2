//! The settings of a latent model.

use spatial_lattice::{Effect, Integration, LaplaceCorrection, Prior};

use super::choices::{SmoothFamily, SmoothMethod};
use super::result::SmoothResult;
use crate::data::Coordinates;
use crate::lattice::area_settings::{Joining, Linking, Weighting, area_analysis};
use crate::lattice::neighbours::Neighbours;
use crate::posterior::Sampling;
use crate::run::Environment;

area_analysis! {
    /// Maps risks or levels by a Bayesian hierarchical model, which borrows strength from neighbours.
    ///
    /// Missing responses are predicted. The neighbours play a part only if the effect is spatial.
    #[doc(alias = "inla", alias = "BYM2", alias = "S.CARbym", alias = "S.CARleroux")]
    pub struct Smooth {
        /// Sets the response and its covariates, as in `cases ~ smoking`.
        formula: Option<String>,
        /// Sets how the posterior is found. The default is the Laplace approximation.
        method: SmoothMethod = SmoothMethod::Laplace,
        /// Finds the probability that each fitted value is above this. The default is 1 for relative risks.
        exceed: Option<f64>,
        /// Sets the probability of the credible intervals. The default is 0.95.
        level: f64 = 0.95,
        /// Sets how the Laplace approximation integrates over the hyperparameters. The default is on a grid, but by
        /// quadrature beyond 5,000 areas.
        #[serde(with = "crate::settings::choice::optional")]
        integration: Option<Integration>,
        /// Sets how the Laplace approximation corrects its Gaussian. The default is by moments.
        #[serde(with = "crate::settings::choice::optional")]
        correction: Option<LaplaceCorrection>,
        /// Sets the likelihood. The default is Poisson.
        family: SmoothFamily = SmoothFamily::Poisson,
        /// Sets the column of expected counts. Without it or a population, all areas are taken to be of one size.
        expected: Option<String>,
        /// Sets the column of the numbers at risk, which give expected counts at the overall rate.
        population: Option<String>,
        /// Sets the column of the numbers of trials. The default is one trial in each area.
        trials: Option<String>,
        /// Sets the power that makes censored amounts Gaussian. The default is 0.5.
        transform_power: Option<f64>,
        /// Sets the random effect. The default is BYM2.
        #[serde(with = "crate::settings::choice")]
        model: Effect = Effect::Bym2,
        /// Sets the prior of every coefficient, or one for each, intercept first. The default is vague in any units.
        prior_coef: Vec<Prior>,
        /// Sets the prior of the effect's standard deviation. A prior that is not set is the default of
        /// [`LatentModel`](spatial_lattice::LatentModel).
        prior_sigma: Option<Prior>,
        /// Sets the prior of the standard deviation of the independent part of BYM.
        prior_sigma_independent: Option<Prior>,
        /// Sets the prior of the spatial share.
        prior_mixing: Option<Prior>,
        /// Sets the prior of the coefficient of a CAR or a SAR. The default is flat.
        prior_rho: Option<Prior>,
        /// Sets the prior of the negative binomial's d, in the variance μ + dμ².
        prior_dispersion: Option<Prior>,
        /// Sets the prior of the standard deviation of Gaussian noise.
        prior_noise: Option<Prior>,
        /// Sets how the Markov chains are run.
        sampling: Sampling,
    }
    fn new(formula: impl Into<String>);
    fn run(data) -> SmoothResult = "lattice smooth";
}
