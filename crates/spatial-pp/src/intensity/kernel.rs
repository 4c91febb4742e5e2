//! Smoothing kernels, and how much of one lies in a window. Lengths are in bandwidths.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use serde::Serialize;
use spatial_core::maths::normal_cdf;
use spatial_geom::Window;

/// The shape of a smoothing kernel. Its bandwidth is always its standard deviation along an axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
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
    0.75 / 5f64.sqrt() * (1.0 - x * x / 5.0).max(0.0)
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
            Self::Gaussian => (-0.5 * square).exp() / TAU,
            Self::Epanechnikov => (1.0 - square / 6.0).max(0.0) / (3.0 * PI),
            Self::ProductEpanechnikov => parabola(x) * parabola(y),
            Self::Disc => f64::from(square <= 4.0) / (4.0 * PI),
        }
    }

    /// The share inside `window` of the kernel at a `centre` that the window contains.
    pub(super) fn mass(self, window: &Window, centre: [f64; 2], bandwidth: f64) -> f64 {
        if window.boundary_distance(centre) >= self.reach() * bandwidth {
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
        let share = |edge| {
            if self == Self::ProductEpanechnikov {
                product_below(edge)
            } else {
                self.in_triangle(edge)
            }
        };
        window.edges().map(local).map(share).sum()
    }

    /// The signed mass of a round kernel in the triangle between its centre and an edge.
    fn in_triangle(self, [from, to]: [[f64; 2]; 2]) -> f64 {
        let length = (to[0] - from[0]).hypot(to[1] - from[1]);
        let unit = [0, 1].map(|axis| (to[axis] - from[axis]) / length);
        let offset = from[0] * unit[1] - from[1] * unit[0];
        if offset == 0.0 {
            return 0.0;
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
        (angle(ends) - angle(chord) + offset * integral(chord, mass_per_square)) / TAU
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

/// Eight-point Gauss–Legendre quadrature on pieces at most two bandwidths long.
fn integral([start, end]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    static RULE: LazyLock<[(f64, f64); 8]> = LazyLock::new(|| std::array::from_fn(legendre_node));
    let pieces = ((end - start) / 2.0).ceil();
    let half = (end - start) / pieces / 2.0;
    let piece = |index: u32| {
        let middle = start + (2.0 * f64::from(index) + 1.0) * half;
        RULE.iter().map(|(node, weight)| weight * function(middle + half * node)).sum::<f64>()
            * half
    };
    (0..pieces as u32).map(piece).sum()
}

/// A root of the eighth Legendre polynomial by Newton's method, and its weight.
fn legendre_node(index: usize) -> (f64, f64) {
    let (mut x, mut slope) = ((PI * (index as f64 + 0.75) / 8.5).cos(), 0.0);
    for _ in 0..8 {
        let next = |(lower, value): (f64, f64), n: f64| {
            (value, ((2.0 * n + 1.0) * x * value - n * lower) / (n + 1.0))
        };
        let (lower, value) = (1..8).map(f64::from).fold((1.0, x), next);
        slope = 8.0 * (x * value - lower) / (x * x - 1.0);
        x -= value / slope;
    }
    (x, 2.0 / ((1.0 - x * x) * slope * slope))
}
