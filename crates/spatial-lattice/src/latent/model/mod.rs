//! What a user specifies, and the checked problem that it makes with the data.

mod hyperparameters;
mod likelihood;
mod mixing;
mod parameter;
mod problem;
mod structure;
mod term;

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;
use spatial_mcmc::Prior;

pub(super) use self::hyperparameters::Scales;
pub(super) use self::likelihood::Family;
pub use self::likelihood::ResponseFamily;
pub use self::parameter::Hyperparameter;
pub(super) use self::problem::Problem;
pub(super) use self::structure::Structure;
pub(super) use self::term::Term;

/// The random effect that each area adds to the linear predictor.
///
/// Below, `v` is white noise and `u` the [scaled intrinsic field](crate::IntrinsicField::scaled), which sums to zero
/// in each component and is white noise on islands. `R` is the graph's Laplacian, with 1 for an island.
///
/// # References
/// Besag, York and Mollié (1991), *Annals of the Institute of Statistical Mathematics* 43, 1–20. Riebler, Sørbye,
/// Simpson and Rue (2016), An intuitive Bayesian spatial model for disease mapping that accounts for scaling,
/// *Statistical Methods in Medical Research* 25, 1145–1165.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Effect {
    /// None, which leaves a generalised linear model.
    None,
    /// `σ v`.
    #[doc(alias = "iid")]
    Independent,
    /// `σ u`, the intrinsic conditional autoregression.
    #[doc(alias = "ICAR")]
    Besag,
    /// `σ u + σ_independent v`.
    #[doc(alias = "S.CARbym")]
    Bym,
    /// `σ (√φ u + √(1 - φ) v)`, where φ is the mixing.
    Bym2,
    /// The precision is `(φ R + (1 - φ) I) / σ²`, where φ is the mixing.
    #[doc(alias = "S.CARleroux")]
    Leroux,
    /// The proper autoregression of [`GaussianField::car`](crate::GaussianField::car) with coefficient ρ, times σ.
    Car,
    /// `σ (I - ρW)⁻¹ v`. It is the only spatial effect that allows one-way links.
    Sar,
}

impl Effect {
    /// Whether it depends on the weights.
    pub fn is_spatial(self) -> bool {
        !matches!(self, Self::None | Self::Independent)
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::None => "no random effect",
            Self::Independent => "independent effects",
            Self::Besag => "an intrinsic CAR effect",
            Self::Bym => "a BYM effect",
            Self::Bym2 => "a BYM2 effect",
            Self::Leroux => "a Leroux effect",
            Self::Car => "a proper CAR effect",
            Self::Sar => "a SAR effect",
        })
    }
}

/// A hierarchical model: each response depends on its area's linear predictor `η = xᵀβ + effect`, and on nothing else.
///
/// Fit it by [`Laplace`](crate::Laplace) or [`BlockSampler`](crate::BlockSampler).
///
/// ```
/// use spatial_lattice::*;
///
/// let chain = Weights::new(GridNeighbours::rook().graph(6, 1)?, Style::Row);
/// let cases = Observations::new([2.0, 4.0, f64::NAN, 11.0, 19.0, 24.0])?;
/// let model = LatentModel::new(ResponseFamily::poisson([10.0; 6]), Effect::Bym2)
///     .prior(Hyperparameter::Sigma, Prior::half_normal(1.0));
/// let posterior = Laplace::new().fit(&model, &cases, &chain)?;
/// assert!(posterior.exceedance(1.0)?[5] > 0.99);
/// assert!((0.5..1.0).contains(&posterior.quantile(0.5)?[2])); // The median risk where the count is missing.
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct LatentModel {
    likelihood: ResponseFamily,
    effect: Effect,
    coefficient_priors: Vec<Prior>,
    priors: BTreeMap<Hyperparameter, Prior>,
}

impl LatentModel {
    /// Starts with the default priors.
    pub fn new(likelihood: ResponseFamily, effect: Effect) -> Self {
        Self { likelihood, effect, coefficient_priors: Vec::new(), priors: BTreeMap::new() }
    }

    /// Gives the coefficients normal or flat priors: one for them all, or one for each with the intercept first.
    ///
    /// The default is Zellner's, which ignores the covariates' units. It is centred on a constant predictor at the
    /// data's overall level. Each orthogonal term adds a standard deviation of 10 to the predictor, or of 10 times the
    /// data's for Gaussian likelihoods.
    pub fn coefficient_priors(self, priors: impl IntoIterator<Item = Prior>) -> Self {
        Self { coefficient_priors: Vec::from_iter(priors), ..self }
    }

    /// Sets the prior of a hyperparameter, which the model must have. [`Prior::fixed`] makes it known.
    pub fn prior(mut self, hyperparameter: Hyperparameter, prior: Prior) -> Self {
        self.priors.insert(hyperparameter, prior);
        self
    }

    /// The hyperparameters that this model has.
    pub fn hyperparameters(&self) -> Vec<Hyperparameter> {
        use Hyperparameter::{Mixing, Rho, Sigma, SigmaIndependent};
        let of_effect: &[_] = match self.effect {
            Effect::None => &[],
            Effect::Independent | Effect::Besag => &[Sigma],
            Effect::Bym => &[Sigma, SigmaIndependent],
            Effect::Bym2 | Effect::Leroux => &[Sigma, Mixing],
            Effect::Car | Effect::Sar => &[Sigma, Rho],
        };
        of_effect.iter().copied().chain(self.likelihood.family.nuisance()).collect()
    }
}
