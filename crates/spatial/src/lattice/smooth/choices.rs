//! The likelihoods, effects and methods of a latent model.

use spatial_lattice::{Effect, Integration, LaplaceCorrection};

use crate::settings::choice::choice;

choice! {
    /// How [`Smooth`](super::Smooth) finds the posterior.
    pub enum SmoothMethod {
        /// The nested Laplace approximation, which is fast.
        Laplace = "laplace",
        /// Block Markov chains, which are exact.
        Mcmc = "mcmc",
    }
}

choice! {
    impl Integration {
        /// As far as the hyperparameters' posterior reaches.
        Grid = "grid",
        /// Three points along each axis.
        Quadrature = "quadrature",
    }
}

choice! {
    impl LaplaceCorrection {
        /// Match the true likelihood's moments.
        Moments = "moments",
        /// Keep the Gaussian at the mode, which is biased for small counts.
        None = "none",
    }
}

choice! {
    /// The likelihood of the response in [`Smooth`](super::Smooth).
    pub enum SmoothFamily {
        /// Counts, beside those expected.
        Poisson = "poisson",
        /// Counts with extra variance.
        NegativeBinomial = "negative-binomial" | "nbinomial",
        /// Successes among trials, with the logit link.
        Binomial = "binomial" | "logit",
        /// The same with the probit link.
        Probit = "probit",
        /// Measurements with noise.
        Gaussian = "gaussian",
        /// Rainfall: a power of the amount is Gaussian, censored at 0.
        Censored = "censored",
    }
}

choice! {
    impl Effect {
        /// Covariates alone.
        None = "none",
        /// Unrelated effects.
        Independent = "independent" | "iid",
        /// The scaled intrinsic CAR.
        Besag = "besag" | "icar",
        /// Intrinsic and independent effects, each with its own sd.
        Bym = "bym",
        /// The same with one sd, and the spatial share as ``mixing``.
        Bym2 = "bym2",
        /// A precision between the intrinsic and the independent.
        Leroux = "leroux",
        /// The proper CAR.
        Car = "car",
        /// A simultaneous autoregression.
        Sar = "sar",
    }
}
