//! The point processes that can be simulated by name.

use crate::saved::ModelSource;
use crate::settings::choice::{Choice, choice};

choice! {
    /// A point process that has a name, with the parameters that it takes. It converts into a [`ModelSource`].
    pub enum Process {
        /// intensity, per unit area.
        Poisson = "poisson",
        /// n uniform points.
        Binomial = "binomial" | "uniform",
        /// kappa, sigma, mu: normal clusters.
        Thomas = "thomas",
        /// kappa, radius, mu: clusters in discs.
        MaternCluster = "matern-cluster" | "matclust",
        /// kappa, scale, and mu or a fixed size: clusters with any `dispersal`.
        NeymanScott = "neyman-scott",
        /// kappa, scale, mu, shape: the same with gamma weights.
        ShotNoise = "shot-noise",
        /// mu or intensity; variance and scale, or `covariance`: log-Gaussian Cox.
        Lgcp = "lgcp",
        /// kappa, radius: Matérn's hard core I.
        MaternOne = "matern-i" | "matern1",
        /// kappa, radius: Matérn's hard core II.
        MaternTwo = "matern-ii" | "matern2",
        /// radius, perhaps n: sequential inhibition.
        Ssi = "ssi",
        /// intensity, nx, ny: the cell process, which has a Poisson K.
        Cell = "cell",
        /// beta, gamma, radius.
        Strauss = "strauss",
        /// beta, hard_core.
        Hardcore = "hardcore" | "hard-core",
        /// beta, gamma, radius, hard_core.
        StraussHardcore = "strauss-hardcore" | "strauss-hard-core",
        /// beta, gamma1, radius1, gamma2, radius2, ...
        Piecewise = "piecewise",
        /// beta_A for each type; gamma_A_B and radius_A_B, or one radius, for each pair that interacts.
        MultitypeStrauss = "multitype-strauss",
        /// beta, gamma, radius, saturation.
        Geyer = "geyer",
        /// beta, eta, radius: area interaction.
        Area = "area" | "area-interaction",
    }
}

impl From<Process> for ModelSource {
    fn from(process: Process) -> Self {
        process.to_name().into()
    }
}
