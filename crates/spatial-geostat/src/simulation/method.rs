/// How a field is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SimulationMethod {
    /// Cholesky up to 2,000 points; beyond that circulant embedding if it is exact, and otherwise sequential.
    #[default]
    Auto,
    /// Exact anywhere, in `n²` memory and `n³` time.
    Cholesky,
    /// By FFT, for points on a planar grid and a stationary model. The grid is padded until the result is exact,
    /// or a warning bounds the error. Data off the grid are drawn sequentially from it.
    #[doc(alias = "circulantEmbedding")]
    Circulant,
    /// Each point in random order, given its nearest earlier ones. It is approximate, in linear time.
    #[non_exhaustive]
    #[doc(alias = "sgsim")]
    Sequential {
        /// The number of earlier points that each is conditioned on.
        neighbours: usize,
    },
    /// The leading terms of the Karhunen–Loève expansion, by Nyström's method on up to 1,500 points. A warning
    /// gives the variance that is lost.
    #[non_exhaustive]
    KarhunenLoeve {
        /// The number of terms that are kept.
        terms: usize,
    },
    /// White noise on a lattice, smoothed by the kernel whose self-convolution is the covariance. The families
    /// must be Gaussian, spherical, circular, or Matérn with a smoothness above half the dimension.
    Convolution,
}

impl SimulationMethod {
    /// The [sequential](SimulationMethod::Sequential) method.
    pub const fn sequential(neighbours: usize) -> Self {
        Self::Sequential { neighbours }
    }

    /// The [Karhunen–Loève](SimulationMethod::KarhunenLoeve) expansion.
    pub const fn karhunen_loeve(terms: usize) -> Self {
        Self::KarhunenLoeve { terms }
    }
}
