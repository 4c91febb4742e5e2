use std::fmt;

use serde::{Deserialize, Serialize};
use spatial_core::internal::lanes::{self, Select, Simd, SimdBase, f64x8};

/// The shape of a correlation function ρ of `t`, the distance divided by the range.
///
/// All are valid in up to three dimensions.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Family {
    /// 1 at distance zero and 0 elsewhere. It has no range.
    Nugget,
    /// `exp(-t)`.
    Exponential,
    /// `1 - 1.5 t + 0.5 t³` up to `t = 1`, and 0 beyond.
    Spherical,
    /// `exp(-t²)`. Without a nugget it is often too smooth to krige with.
    Gaussian,
}

impl Family {
    pub(super) const ALL: [Self; 4] =
        [Self::Nugget, Self::Exponential, Self::Spherical, Self::Gaussian];

    pub(crate) fn has_range(&self) -> bool {
        *self != Self::Nugget
    }

    /// The `t` at which the correlation is 0.05, or 0 if it ever gets there.
    pub(crate) fn practical_factor(&self) -> f64 {
        match self {
            Self::Nugget | Self::Spherical => 1.0,
            Self::Exponential => 20f64.ln(),
            Self::Gaussian => 20f64.ln().sqrt(),
        }
    }

    /// `1 - ρ(t)`, accurate for small `t`.
    pub(crate) fn semivariance(&self, t: f64) -> f64 {
        match self {
            Self::Nugget => t.clamp(0.0, 1.0).ceil(),
            Self::Exponential => -(-t).exp_m1(),
            Self::Spherical if t >= 1.0 => 1.0,
            Self::Spherical => t * (1.5 - 0.5 * t * t),
            Self::Gaussian => -(-t * t).exp_m1(),
        }
    }

    #[inline(always)]
    pub(crate) fn correlation<S: Simd>(&self, t: f64x8<S>) -> f64x8<S> {
        match self {
            Self::Nugget => {
                t.simd_eq(0.0).select(lanes::splat(t.simd, 1.0), lanes::splat(t.simd, 0.0))
            }
            Self::Exponential => lanes::exp(-t),
            Self::Spherical => {
                let t = t.min(1.0);
                (t - 1.0) * (t - 1.0) * (t * 0.5 + 1.0)
            }
            Self::Gaussian => lanes::exp(-(t * t)),
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Nugget => "nugget",
            Self::Exponential => "exponential",
            Self::Spherical => "spherical",
            Self::Gaussian => "gaussian",
        })
    }
}
