use serde::Serialize;

/// A parameter of the effect or of the likelihood, with its default prior.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Hyperparameter {
    /// The effect's standard deviation. Its penalised-complexity prior has a probability of 0.01 above a threshold: 1
    /// for log and probit links, 2 for the logit, and otherwise three standard deviations of the (transformed) data.
    Sigma,
    /// The standard deviation of the independent part of [`Effect::Bym`](crate::Effect::Bym), with the default of
    /// [`Hyperparameter::Sigma`].
    SigmaIndependent,
    /// The spatial share, from 0 to 1. For [`Effect::Bym2`](crate::Effect::Bym2) a penalised-complexity prior gives the probability of being
    /// *below* the threshold, by default 0.67 below 0.5. For [`Effect::Leroux`](crate::Effect::Leroux) the default is uniform.
    Mixing,
    /// An autoregression's coefficient. The default is uniform on its [valid range](crate::Weights::valid_range).
    Rho,
    /// The negative binomial's `d`, in the variance `μ + d μ²`. A penalised-complexity prior is exponential in `√d`, by
    /// default with a probability of 0.01 that `d` is above 1.
    Dispersion,
    /// The standard deviation of Gaussian noise, with the default of [`Hyperparameter::Sigma`].
    Noise,
}

impl Hyperparameter {
    /// Its name in results.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Sigma => "sigma",
            Self::SigmaIndependent => "sigma_independent",
            Self::Mixing => "mixing",
            Self::Rho => "rho",
            Self::Dispersion => "dispersion",
            Self::Noise => "noise",
        }
    }
}
