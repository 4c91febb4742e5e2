use spatial_core::internal::{check, kernel_profile};
use spatial_geom::{Graph, Sites};

use crate::{Error, Style, Weights};

/// As in PySAL, a default bandwidth is widened so that the furthest neighbour keeps some weight.
const WIDENING: f64 = 1.000_000_1;

/// A weight as a function of `u`, the distance over the bandwidth. The constants are PySAL's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// `1/2`, up to `u = 1`.
    Uniform,
    /// `1 - u`.
    Triangular,
    /// `3/4 (1 - u²)`.
    Epanechnikov,
    /// `15/16 (1 - u²)²`.
    Quartic,
    /// The standard normal density, on every link however long.
    Gaussian,
}

impl Kernel {
    fn at(self, u: f64) -> f64 {
        match self {
            Self::Uniform => 0.5 * kernel_profile::uniform(u * u),
            Self::Triangular => (1.0 - u).max(0.0),
            Self::Epanechnikov => 0.75 * kernel_profile::epanechnikov(u * u),
            Self::Quartic => 0.9375 * kernel_profile::epanechnikov(u * u).powi(2),
            Self::Gaussian => kernel_profile::gaussian(u * u) / std::f64::consts::TAU.sqrt(),
        }
    }
}

/// Weights that fall with the length of each link of a graph.
///
/// ```
/// use spatial_lattice::{Decay, Proximity, Sites, Style};
///
/// let sites = Sites::from_points([[0.0, 0.0], [1.0, 0.0], [4.0, 0.0]])?;
/// let weights = Decay::inverse_distance(1.0).weights(Proximity::within(3.0).graph(&sites)?, &sites, Style::Row)?;
/// assert_eq!(weights.lag([8.0, 0.0, 4.0])?[1], 7.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Decay(Shape);

#[derive(Clone, Copy, Debug)]
enum Shape {
    Inverse(f64),
    Fixed(Kernel, Option<f64>),
    Adaptive(Kernel),
}

impl Decay {
    /// `1 / distance^power`.
    #[doc(alias = "nb2listwdist")]
    pub fn inverse_distance(power: f64) -> Self {
        Self(Shape::Inverse(power))
    }

    /// A kernel with one bandwidth for all areas. Without one, it is the length of the longest link.
    pub fn kernel(kernel: Kernel, bandwidth: Option<f64>) -> Self {
        Self(Shape::Fixed(kernel, bandwidth))
    }

    /// A kernel whose bandwidth at each area is the distance to its furthest neighbour.
    pub fn adaptive_kernel(kernel: Kernel) -> Self {
        Self(Shape::Adaptive(kernel))
    }

    /// Weights the links, and scales them by `style`. Links beyond a kernel's reach are removed.
    ///
    /// # Errors
    /// Fails unless each area has a site and the power or bandwidth is positive; and if an inverse distance is
    /// infinite, naming the pair.
    pub fn weights(&self, graph: Graph, sites: &Sites, style: Style) -> Result<Weights, Error> {
        check::length("sites", sites.len(), graph.areas())?;
        let length = |link| sites.distance(link).unwrap_or(f64::NAN);
        let mut reach = vec![f64::MIN_POSITIVE; graph.areas()];
        graph.iter().for_each(|link| reach[link[0]] = reach[link[0]].max(WIDENING * length(link)));
        let weights: Vec<f64> = match self.0 {
            Shape::Inverse(power) => {
                check::positive("power", power)?;
                if let Some(link) = graph.iter().find(|&link| length(link) == 0.0) {
                    return Err(Error::ZeroDistance { rows: graph.rows(link) });
                }
                graph.iter().map(|link| length(link).powf(-power)).collect()
            }
            Shape::Fixed(kernel, bandwidth) => {
                let longest = reach.into_iter().fold(f64::MIN_POSITIVE, f64::max);
                let bandwidth = check::positive("bandwidth", bandwidth.unwrap_or(longest))?;
                graph.iter().map(|link| kernel.at(length(link) / bandwidth)).collect()
            }
            Shape::Adaptive(kernel) => {
                graph.iter().map(|link| kernel.at(length(link) / reach[link[0]])).collect()
            }
        };
        Weights::from_values(graph, weights, style)
    }
}
