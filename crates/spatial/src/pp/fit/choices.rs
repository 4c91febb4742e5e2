//! The models that can be fitted, and the methods of fitting them.

use crate::settings::choice::choice;

choice! {
    /// The point process that a fit estimates.
    pub enum FitModel {
        /// Independent points.
        Poisson = "poisson",
        /// A factor gamma, at most 1, for each pair within `radius`.
        Strauss = "strauss",
        /// No pair within `hard_core`.
        Hardcore = "hardcore" | "hard-core",
        /// Both of those.
        StraussHardcore = "strauss-hardcore" | "strauss-hard-core",
        /// A factor for the ring up to each of the radii.
        Piecewise = "piecewise",
        /// A Strauss factor for each two types in `marks`, with one radius, or one for each of 1-1, 1-2, ..., 2-2, ...
        MultitypeStrauss = "multitype-strauss",
        /// A factor for each neighbour, up to `saturation`; it may attract.
        Geyer = "geyer",
        /// A factor for the overlap of discs of `radius`; it may attract.
        Area = "area" | "area-interaction",
        /// Normal clusters.
        Thomas = "thomas",
        /// Clusters in discs.
        MaternCluster = "matern-cluster" | "matclust",
        /// Clusters with any `dispersal`.
        NeymanScott = "neyman-scott",
        /// The same with gamma weights of a given `shape`.
        ShotNoise = "shot-noise",
        /// The log-Gaussian Cox process.
        Lgcp = "lgcp",
        /// A stationary Strauss process, thinned to a kernel estimate of the intensity.
        ThinnedStrauss = "thinned-strauss",
    }
}

choice! {
    /// How a point process is fitted.
    pub enum FitMethod {
        /// Poisson and Gibbs models: the (pseudo)likelihood by quadrature.
        Pseudolikelihood = "pseudolikelihood" | "mpl" | "quadrature",
        /// Poisson and Gibbs models: regression against random dummy points.
        Logistic = "logistic" | "logi",
        /// Gibbs models: residuals of several test functions.
        TakacsFiksel = "takacs-fiksel",
        /// Gibbs models: Monte Carlo maximum likelihood, which for a Poisson model is the quadrature's.
        Mcml = "mcml" | "ml" | "mcmle",
        /// Cluster and Cox models: minimum contrast on K.
        Contrast = "contrast" | "mincon",
        /// The same on the pair correlation.
        ContrastPcf = "contrast-pcf",
        /// Cluster and Cox models: second-order composite likelihood.
        Composite = "composite" | "clik2",
        /// Cluster and Cox models: Palm likelihood.
        Palm = "palm",
    }
}
