use serde::Serialize;

/// The estimate that a [`Restoration`](crate::Restoration) makes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RestorationMethod {
    /// Iterated conditional modes. It finds the posterior mode under the Gaussian and Huber priors, where its steps are
    /// over-relaxed, and a local mode under the others.
    #[default]
    Icm,
    /// Simulated annealing, which can leave local modes, finished by conditional modes.
    #[serde(rename = "anneal")]
    Annealing,
    /// The posterior mean and spread by Gibbs sampling, with a slice step for each pixel under the edge-preserving
    /// priors. The noise, the weight and the levels are taken as known.
    Gibbs,
}
