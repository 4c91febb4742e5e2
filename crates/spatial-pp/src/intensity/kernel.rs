//! Smoothing kernels, and how much of one lies in a window. Lengths are in bandwidths.

use std::f64::consts::{PI, TAU};

use serde::{Deserialize, Serialize};
use spatial_core::internal::kernel_profile;
use spatial_core::maths::normal_cdf;
use spatial_geom::Window;

use super::quadrature;

/// The shape of a smoothing kernel. Its bandwidth is always its standard deviation along an axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kernel {
    /// The normal density, cut off at 8 bandwidths.
    #[default]
    Gaussian,
    /// A paraboloid on a disc whose radius is √6 bandwidths.
    Epanechnikov,
    /// A parabola in x times one in y, each with a half-width of √5 bandwidths.
    ProductEpanechnikov,
    /// Constant on a disc whose radius is 2 bandwidths.
    Disc,
}

fn parabola(x: f64) -> f64 {
    0.75 / 5f64.sqrt() * kernel_profile::epanechnikov(x * x / 5.0)
}

fn parabola_cdf(x: f64) -> f64 {
    let t = (x / 5f64.sqrt()).clamp(-1.0, 1.0);
    0.5 + t * (0.75 - 0.25 * t * t)
}

impl Kernel {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Gaussian => "Gaussian",
            Self::Epanechnikov => "Epanechnikov",
            Self::ProductEpanechnikov => "Product Epanechnikov",
            Self::Disc => "Disc",
        }
    }

    /// The distance beyond which the kernel is zero.
    pub(super) fn reach(self) -> f64 {
        match self {
            Self::Gaussian => 8.0,
            Self::Epanechnikov => 6f64.sqrt(),
            Self::ProductEpanechnikov => 10f64.sqrt(),
            Self::Disc => 2.0,
        }
    }

    #[inline]
    pub(super) fn density(self, [x, y]: [f64; 2]) -> f64 {
        let square = x * x + y * y;
        match self {
            Self::Gaussian => kernel_profile::gaussian(square) / TAU,
            Self::Epanechnikov => kernel_profile::epanechnikov(square / 6.0) / (3.0 * PI),
            Self::ProductEpanechnikov => parabola(x) * parabola(y),
            Self::Disc => kernel_profile::uniform(square / 4.0) / (4.0 * PI),
        }
    }

    /// The share inside `window` of the kernel at a `centre` that the window contains.
    pub(super) fn mass(self, window: &Window, centre: [f64; 2], bandwidth: f64) -> f64 {
        let depth = window.boundary_distance(centre);
        if depth >= self.reach() * bandwidth {
            return 1.0;
        }
        if window.is_rectangle() && self == Self::Gaussian {
            let along = |[low, high]: [f64; 2], at: f64| {
                normal_cdf((high - at) / bandwidth) - normal_cdf((low - at) / bandwidth)
            };
            return along(window.bounds().x(), centre[0]) * along(window.bounds().y(), centre[1]);
        }
        let local = |ends: [[f64; 2]; 2]| {
            ends.map(|end| [0, 1].map(|axis| (end[axis] - centre[axis]) / bandwidth))
        };
        if self == Self::ProductEpanechnikov {
            return window.edges().map(local).map(product_below).sum();
        }
        // Round a centre that is clearly inside, the triangles' angles make one turn, and far edges add no more.
        if depth <= 1e-6 * bandwidth {
            return window
                .edges()
                .map(|edge| self.in_triangle(local(edge)).iter().sum::<f64>())
                .sum();
        }
        let mut mass = 1.0;
        window.edges_near(centre, self.reach() * bandwidth, |edge| {
            mass += self.in_triangle(local(edge))[1]
        });
        mass
    }

    /// The signed mass of a round kernel in the triangle between its centre and an edge, as that of the whole
    /// sector and a correction for the part beyond the edge.
    fn in_triangle(self, [from, to]: [[f64; 2]; 2]) -> [f64; 2] {
        let length = (to[0] - from[0]).hypot(to[1] - from[1]);
        let unit = [0, 1].map(|axis| (to[axis] - from[axis]) / length);
        let offset = from[0] * unit[1] - from[1] * unit[0];
        if offset == 0.0 {
            return [0.0; 2];
        }
        let ends = [from, to].map(|end| end[0] * unit[0] + end[1] * unit[1]);
        let half_chord = (self.reach().powi(2) - offset * offset).max(0.0).sqrt();
        let chord = ends.map(|along| along.clamp(-half_chord, half_chord));
        let angle = |[start, end]: [f64; 2]| (end / offset).atan() - (start / offset).atan();
        // The mass within a radius over its square is smooth, however near the edge is.
        let mass_per_square = |along: f64| match (self, offset * offset + along * along) {
            (Self::Gaussian, square) => -(-0.5 * square).exp_m1() / square.max(f64::MIN_POSITIVE),
            (Self::Epanechnikov, square) => (2.0 - square / 6.0) / 6.0,
            _ => 0.25,
        };
        [angle(ends) / TAU, (offset * integral(chord, mass_per_square) - angle(chord)) / TAU]
    }
}

/// The signed mass of the product kernel below an edge.
fn product_below([from, to]: [[f64; 2]; 2]) -> f64 {
    let side = 5f64.sqrt();
    let [start, end] = [to[0], from[0]].map(|x| x.clamp(-side, side));
    if start == end {
        return 0.0;
    }
    let slope = (to[1] - from[1]) / (to[0] - from[0]);
    // The integrand is a polynomial between the places where the edge leaves the kernel.
    let leaves = |y: f64| (from[0] + (y - from[1]) / slope).max(start.min(end)).min(start.max(end));
    let mut cuts = [start, leaves(-side), leaves(side), end];
    cuts.sort_by(f64::total_cmp);
    let below = |x: f64| parabola(x) * parabola_cdf(from[1] + (x - from[0]) * slope);
    (end - start).signum() * cuts.array_windows().map(|&piece| integral(piece, below)).sum::<f64>()
}

/// Integrates `function` by Gauss–Legendre quadrature, on pieces at most two bandwidths long.
fn integral(ends @ [start, end]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    quadrature::nodes(ends, ((end - start) / 2.0).ceil())
        .map(|(at, weight)| weight * function(at))
        .sum()
}
