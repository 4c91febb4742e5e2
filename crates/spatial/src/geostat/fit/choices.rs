//! The methods of fitting, and the likelihoods that they can maximise.

use spatial_geostat::Weighting;

use crate::output::Kind;
use crate::settings::choice::choice;

choice! {
    /// How a covariance model is fitted.
    pub enum FitMethod {
        /// Least squares on the variogram, weighted by pairs over squared distance.
        Wls = "wls",
        /// The same, weighted by pairs.
        WlsPairs = "wls-pairs",
        /// The same, with Cressie's weights.
        WlsCressie = "wls-cressie",
        /// The same, unweighted.
        Ols = "ols",
        /// The same, allowing for the correlation of the bins.
        Gls = "gls",
        /// Maximum likelihood.
        Ml = "ml",
        /// Restricted maximum likelihood.
        Reml = "reml",
        /// The posterior, by Markov chains.
        Bayes = "bayes",
    }
}

choice! {
    /// The likelihood that a fit maximises.
    pub enum FitApproximation {
        /// All the data together.
        Exact = "exact",
        /// Each site given its `neighbours` nearest earlier ones, in linear time.
        Vecchia = "vecchia",
        /// The field kriged from `knots` of the sites.
        PredictiveProcess = "predictive-process",
        /// Smoothed white noise on a lattice of `knots`.
        Convolution = "convolution",
        /// Compact subsets of the sites, as if independent.
        Subsets = "subsets",
        /// The differences of the pairs within `cutoff`, as if independent.
        Pairwise = "pairwise",
    }
}

impl FitMethod {
    /// The weights of the bins, if this is a method of least squares.
    pub(super) fn weighting(self) -> Option<Weighting> {
        match self {
            Self::Wls => Some(Weighting::PairsOverSquaredDistance),
            Self::WlsPairs => Some(Weighting::Pairs),
            Self::WlsCressie => Some(Weighting::Cressie),
            Self::Ols => Some(Weighting::Equal),
            Self::Gls => Some(Weighting::Generalised),
            Self::Ml | Self::Reml | Self::Bayes => None,
        }
    }

    /// Besides its model, only a posterior has anything to write: its draws.
    pub(super) fn kinds(self) -> &'static [Kind] {
        if self == Self::Bayes { &[Kind::Table] } else { &[] }
    }
}
