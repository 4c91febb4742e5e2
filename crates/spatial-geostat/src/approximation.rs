//! What stands in for the covariance matrix of all the sites.

use std::fmt;

use serde::{Deserialize, Serialize};
use spatial_core::internal::check;

use crate::{Error, Model};

/// Beyond this a conditioning set is slower than the exact method on any data that it could suit.
const MOST_NEIGHBOURS: usize = 1000;

/// How a [`Likelihood`](crate::Likelihood) or [`Kriging`](crate::Kriging) treats many sites.
///
/// ```
/// use spatial_geostat::{Approximation, Kriging, Likelihood, Observations, Sites, Vecchia};
///
/// let sites = Sites::from_points((0..900).map(|k| [k % 30, k / 30].map(f64::from)))?;
/// let wave = |x: f64, y: f64| (x / 4.0).sin() + (y / 5.0).cos();
/// let data = Observations::new(sites.clone(), sites.iter().map(|[x, y, _]| wave(x, y)))?;
/// let vecchia = Approximation::Vecchia(Vecchia::new().neighbours(10));
/// let fit = Likelihood::new("exponential".parse()?).approximation(vecchia.clone()).fit(&data)?;
/// let predictor = Kriging::new(fit.model().clone()).approximation(vecchia).fit(&data)?;
/// assert!((predictor.predict(Sites::from_points([[7.5, 3.5]])?)?.mean()[0] - wave(7.5, 3.5)).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Approximation {
    /// All the data together, in `n²` memory and `n³` time.
    #[default]
    Exact,
    /// Each site given a few earlier ones, in linear time and memory.
    Vecchia(Vecchia),
    /// A field that is a combination of a few hundred basis functions.
    ReducedRank(ReducedRank),
    /// For fitting only: compact [subsets](Approximation::subsets) of the sites, as if they were independent.
    #[non_exhaustive]
    Subsets {
        /// The most sites in one.
        size: usize,
    },
    /// For fitting only: the differences between the residuals of close [pairs](Approximation::pairwise), as if they
    /// were independent.
    #[non_exhaustive]
    Pairwise {
        /// The greatest distance within a pair.
        cutoff: f64,
    },
}

/// The settings of Vecchia's approximation, which suits any model with a sill.
///
/// The sites are put in max–min order, in which each is the furthest from all before it, and the density of each is
/// taken given only its nearest earlier ones. Distances follow the anisotropy of the model's roughest structure. The
/// result is a true density, which is exact once every earlier site is a neighbour.
///
/// A prediction uses the trend of all the data, and neighbours from every scale of that order: many close sites, and
/// ever fewer further out. They therefore surround a target even in a wide gap. No target depends on another.
///
/// # References
/// Vecchia (1988), *JRSS B* 50, 297–312. Guinness (2018), Permutation and grouping methods for sharpening Gaussian
/// process approximations, *Technometrics* 60, 415–429. Guinness (2021), Gaussian process learning via Fisher scoring
/// of Vecchia's approximation, *Statistics and Computing* 31, 25.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[must_use]
#[doc(alias("GpGp", "NNGP"))]
pub struct Vecchia {
    pub(crate) neighbours: usize,
    pub(crate) prediction_neighbours: usize,
}

impl Default for Vecchia {
    fn default() -> Self {
        Self { neighbours: 30, prediction_neighbours: 100 }
    }
}

impl Vecchia {
    /// Starts with 30 neighbours in the likelihood, and 100 in predictions.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the earlier sites that each is conditioned on. Time grows with about their square.
    pub fn neighbours(self, neighbours: usize) -> Self {
        Self { neighbours, ..self }
    }

    /// Sets the sites that each target is predicted from.
    pub fn prediction_neighbours(self, prediction_neighbours: usize) -> Self {
        Self { prediction_neighbours, ..self }
    }
}

/// The settings of a reduced-rank model. With k basis functions the Woodbury identity gives the likelihood in `n k²`
/// time and `k²` memory, and a prediction takes `k²`. Detail finer than the knots' spacing is lost.
///
/// # References
/// Finley, Sang, Banerjee and Gelfand (2009), Improving the performance of predictive process modeling for large
/// datasets, *Computational Statistics & Data Analysis* 53, 2873–2884. Higdon (2002), Space and space-time modeling
/// using process convolutions, in *Quantitative Methods for Current Environmental Issues*, Springer, 37–56.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[must_use]
pub struct ReducedRank {
    pub(crate) basis: BasisKind,
    pub(crate) knots: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum BasisKind {
    PredictiveProcess,
    Convolution,
}

impl ReducedRank {
    /// The field kriged from its values at this many knots, which are the first sites in max–min order. The variance
    /// that they miss is added back as independent noise. With every site a knot it is exact.
    pub fn predictive_process(knots: usize) -> Self {
        Self { basis: BasisKind::PredictiveProcess, knots }
    }

    /// For each structure, white noise on a lattice of about this many knots, smoothed by the kernel whose
    /// self-convolution is its covariance, and scaled to its sill near the knots. The families must be Gaussian, or Matérn
    /// with a smoothness above half the dimension.
    pub fn convolution(knots: usize) -> Self {
        Self { basis: BasisKind::Convolution, knots }
    }
}

impl Approximation {
    /// Subsets of at most `size` sites.
    pub const fn subsets(size: usize) -> Self {
        Self::Subsets { size }
    }

    /// The pairs within `cutoff`.
    pub const fn pairwise(cutoff: f64) -> Self {
        Self::Pairwise { cutoff }
    }

    /// Whether it is a distribution of all the data, and so has an AIC and can predict.
    pub(crate) fn is_joint(&self) -> bool {
        !matches!(self, Self::Subsets { .. } | Self::Pairwise { .. })
    }

    pub(crate) fn check(&self, model: &Model) -> Result<(), Error> {
        let counts = match self {
            Self::Vecchia(vecchia) => vec![
                ("neighbours", vecchia.neighbours, MOST_NEIGHBOURS),
                ("prediction neighbours", vecchia.prediction_neighbours, MOST_NEIGHBOURS),
            ],
            Self::ReducedRank(reduced) => vec![("knots", reduced.knots, 20_000)],
            _ => return Ok(()),
        };
        for (name, count, most) in counts {
            check::that(
                (1..=most).contains(&count),
                name,
                format_args!("from 1 to {most}"),
                count,
            )?;
        }
        Ok(check::that(
            !model.is_intrinsic(),
            "model",
            "one with a sill, for this approximation",
            "intrinsic",
        )?)
    }
}

impl fmt::Display for Approximation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact => f.write_str("the exact method"),
            Self::Vecchia(vecchia) => {
                write!(f, "Vecchia's approximation with {} neighbours", vecchia.neighbours)
            }
            Self::ReducedRank(ReducedRank { basis: BasisKind::PredictiveProcess, knots }) => {
                write!(f, "a predictive process on {knots} knots")
            }
            Self::ReducedRank(reduced) => {
                write!(f, "a process convolution on about {} knots", reduced.knots)
            }
            Self::Subsets { size } => write!(f, "subsets of up to {size} sites"),
            Self::Pairwise { cutoff } => write!(f, "pairs within {cutoff}"),
        }
    }
}
