use std::fmt;
use std::sync::Arc;

/// The shape of a correlation function ρ of `t`, the distance divided by the range.
///
/// All are valid in up to three dimensions unless they say otherwise. With great-circle distances only some
/// are valid (Gneiting, 2013), as each says.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Family {
    /// 1 at distance zero and 0 elsewhere: variation too fine to resolve, which kriging reproduces.
    #[doc(alias = "Nug")]
    Nugget,
    /// Measurement error. It is independent for each datum, even at one site, and is no part of the field, so
    /// kriging smooths it away.
    #[doc(alias = "Err")]
    Error,
    /// `exp(-t)`. Valid on the sphere.
    #[doc(alias = "Exp")]
    Exponential,
    /// `exp(-t²)`. Without a nugget it is often too smooth to krige with.
    #[doc(alias = "Gau")]
    Gaussian,
    /// `exp(-t^α)`, with the exponent α up to 2, or on the sphere 1.
    #[doc(alias("Exc", "Stable", "powered.exponential"))]
    PoweredExponential,
    /// `1 - 1.5 t + 0.5 t³` up to `t = 1`, and 0 beyond. Valid on the sphere.
    #[doc(alias = "Sph")]
    Spherical,
    /// `(2/π) (acos t - t √(1 - t²))` up to `t = 1`. Valid in up to two dimensions.
    #[doc(alias = "Cir")]
    Circular,
    /// `2^(1-ν) t^ν K_ν(t) / Γ(ν)`, with the smoothness ν from 0.001 to 10,000, or on the sphere up to 0.5.
    #[doc(alias("Mat", "matern_isotropic"))]
    Matern,
    /// Wendland's polynomials up to `t = 1`, with the smoothness 0, 1 (the default) or 2: `(1 - t)²`,
    /// `(1 - t)⁴ (1 + 4 t)` and `(1 - t)⁶ (1 + 6 t + 35 t² / 3)`. Valid on the sphere for ranges up to half its
    /// circumference.
    Wendland,
    /// `(1 + t²)^-β`, with the exponent β, by default 1.
    Cauchy,
    /// `sin(π t) / (π t)`, as in gstat.
    #[doc(alias = "Wav")]
    Wave,
    /// The variogram `sill · h^α` of the distance h, which has no sill or covariance. The exponent α is below 2,
    /// or on the sphere up to 1.
    #[doc(alias = "Pow")]
    Power,
    /// The power variogram with exponent 1.
    #[doc(alias = "Lin")]
    Linear,
    /// Your own. Made by [`Family::custom`].
    Custom(CustomFamily),
}

/// A correlation function of your own.
///
/// ```
/// use spatial_geostat::{Component, Correlation, Family, Model};
///
/// /// Askey's function.
/// struct Cubed;
///
/// impl Correlation for Cubed {
///     fn name(&self) -> &str {
///         "cubed"
///     }
///
///     fn at(&self, t: f64) -> f64 {
///         (1.0 - t).max(0.0).powi(3)
///     }
/// }
///
/// let model = Model::new([Component::new(Family::custom(Cubed), 8.0, 10.0)])?;
/// assert_eq!(model.covariance(5.0), 1.0);
/// # Ok::<(), spatial_geostat::Error>(())
/// ```
pub trait Correlation: Send + Sync {
    /// What to call it.
    fn name(&self) -> &str;

    /// The correlation at `t ≥ 0`, the distance over the range. It must be 1 at 0, and positive definite.
    fn at(&self, t: f64) -> f64;

    /// Its derivative at `t > 0`. The default is a central difference.
    fn derivative(&self, t: f64) -> f64 {
        (self.at(t * (1.0 + 1e-5)) - self.at(t * (1.0 - 1e-5))) / (2e-5 * t)
    }

    /// The most dimensions in which it is valid. The default is 3.
    fn dimensions(&self) -> usize {
        3
    }

    /// Whether it is valid with great-circle distances. The default is that it is not.
    fn is_valid_on_sphere(&self) -> bool {
        false
    }
}

/// A shared [`Correlation`], which equals only its own clones.
#[derive(Clone)]
pub struct CustomFamily(pub(crate) Arc<dyn Correlation>);

impl PartialEq for CustomFamily {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for CustomFamily {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

/// A family's parameter of shape.
pub(crate) struct ShapeRule {
    pub(crate) name: &'static str,
    pub(crate) default: Option<f64>,
    pub(crate) valid: [f64; 2],
    pub(crate) greatest_on_sphere: f64,
    /// The range that a fit searches unless told otherwise.
    pub(crate) searched: [f64; 2],
}

impl Family {
    /// Each family, its name, and other names for it.
    pub(super) const NAMES: [(Self, &str, &str); 13] = [
        (Self::Nugget, "nugget", "nug"),
        (Self::Error, "error", "err measurement-error"),
        (Self::Exponential, "exponential", "exp"),
        (Self::Gaussian, "gaussian", "gau"),
        (Self::PoweredExponential, "powered-exponential", "exc stable"),
        (Self::Spherical, "spherical", "sph"),
        (Self::Circular, "circular", "cir"),
        (Self::Matern, "matern", "mat matérn"),
        (Self::Wendland, "wendland", "wen"),
        (Self::Cauchy, "cauchy", "cau"),
        (Self::Wave, "wave", "wav"),
        (Self::Power, "power", "pow"),
        (Self::Linear, "linear", "lin"),
    ];

    /// Wraps your own correlation function. A model with one cannot be saved.
    pub fn custom(correlation: impl Correlation + 'static) -> Self {
        Self::Custom(CustomFamily(Arc::new(correlation)))
    }

    pub(super) fn named(name: &str) -> Result<Self, String> {
        let plain = name.to_lowercase().replace(['_', ' '], "-");
        let found = Self::NAMES.into_iter().find(|(_, full_name, others)| {
            *full_name == plain || others.split(' ').any(|other| other == plain)
        });
        found.map(|(family, ..)| family).ok_or_else(|| {
            let names = spatial_core::internal::text::list(
                &Self::NAMES.map(|(_, name, _)| name),
                usize::MAX,
            );
            format!("`{name}` is not a family; the families are {names}")
        })
    }

    pub(crate) fn is_noise(&self) -> bool {
        matches!(self, Self::Nugget | Self::Error)
    }

    pub(crate) fn is_intrinsic(&self) -> bool {
        matches!(self, Self::Power | Self::Linear)
    }

    pub(crate) fn has_range(&self) -> bool {
        !self.is_noise() && !self.is_intrinsic()
    }

    pub(crate) fn shape_rule(&self) -> Option<ShapeRule> {
        let (name, default, valid, greatest_on_sphere, searched) = match self {
            Self::PoweredExponential => ("exponent", None, [1e-3, 2.0], 1.0, [0.1, 2.0]),
            Self::Matern => ("smoothness", None, [1e-3, 1e4], 0.5, [0.05, 30.0]),
            Self::Wendland => ("smoothness", Some(1.0), [0.0, 2.0], 2.0, [0.0, 2.0]),
            Self::Cauchy => ("exponent", Some(1.0), [1e-2, 1e4], 0.0, [0.05, 30.0]),
            Self::Power => ("exponent", None, [1e-3, 1.9999], 1.0, [0.05, 1.98]),
            _ => return None,
        };
        Some(ShapeRule { name, default, valid, greatest_on_sphere, searched })
    }
}

impl std::str::FromStr for Family {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::named(text.trim())
            .map_err(|reason| crate::Error::InvalidModel { text: text.into(), reason })
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Custom(custom) => f.write_str(custom.0.name()),
            _ => f.write_str(
                Self::NAMES
                    .iter()
                    .find(|(family, ..)| family == self)
                    .map_or("", |(_, name, _)| name),
            ),
        }
    }
}
