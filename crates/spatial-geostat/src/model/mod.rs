//! Covariance models: the one description of dependence that fitting, kriging and simulation share.

mod anisotropy;
mod component;
mod curve;
mod draws;
mod family;
mod kernel;
mod matern;
mod parameter;
mod saved;
mod spectrum;
mod template;
mod text;

use std::fmt;
use std::sync::Arc;

use spatial_core::internal::check;
use spatial_core::internal::text::{number, table};
use spatial_geom::Sites;
use spatial_geom::internal::EARTH_RADIUS;

pub use self::anisotropy::Anisotropy;
pub(crate) use self::anisotropy::{Matrix, length, times};
pub use self::component::Component;
pub(crate) use self::component::Factor;
pub use self::draws::ModelDraws;
pub(crate) use self::draws::{Column, Fingerprint, StoredDraws};
pub use self::family::{Correlation, CustomFamily, Family};
pub(crate) use self::kernel::{Kernel, Lags, Packed, Points};
pub use self::parameter::Parameter;
pub use self::saved::SavedModel;
pub(crate) use self::saved::{FORMAT, read_stored, space_of};
pub(crate) use self::template::Unknown;
pub use self::template::{Template, Term};
use crate::Error;

/// A user's map of space.
#[derive(Clone)]
pub(crate) struct Deformation(pub(crate) Arc<dyn Fn([f64; 3]) -> [f64; 3] + Send + Sync>);

impl PartialEq for Deformation {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Deformation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Deformation")
    }
}

/// A covariance, or an intrinsic variogram: the sum of some [`Component`]s.
///
/// It parses from the text of a [`Template`] that leaves nothing out, and displays as such text.
///
/// ```
/// use spatial_geostat::Model;
///
/// let model: Model = "nugget(1) + exponential(sill=3, range=100)".parse()?;
/// assert_eq!(model.total_sill(), 4.0);
/// assert_eq!(model.components()[1].practical_range().map(f64::round), Some(300.0));
/// assert!((model.covariance(100.0) - 3.0 / std::f64::consts::E).abs() < 1e-15);
/// assert!("nugget + exponential".parse::<Model>().is_err());
/// # Ok::<(), spatial_geostat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("vgm", "variogramModel", "CovModel"))]
pub struct Model {
    pub(crate) components: Vec<Component>,
    pub(crate) deformation: Option<Deformation>,
}

impl Model {
    /// Sums the components.
    ///
    /// # Errors
    /// Fails unless every parameter is in its range and some sill is positive.
    pub fn new(components: impl IntoIterator<Item = Component>) -> Result<Self, Error> {
        let model = Self { components: components.into_iter().collect(), deformation: None };
        model.components.iter().try_for_each(Component::check)?;
        check::positive(
            "total sill",
            model.components.iter().fold(0.0, |sum, component| sum + component.sill),
        )?;
        Ok(model)
    }

    /// Makes the field stationary only after a deformation of space: the covariance of two places becomes that of
    /// their images. Fitting, kriging and simulation apply it. Such a model cannot be saved.
    #[must_use]
    pub fn with_deformation(
        self,
        image: impl Fn([f64; 3]) -> [f64; 3] + Send + Sync + 'static,
    ) -> Self {
        Self { deformation: Some(Deformation(Arc::new(image))), ..self }
    }

    /// Counts the nugget as measurement error. The data's distribution is the same, but kriging and simulation then
    /// recover the noise-free field, even at the data's sites.
    #[must_use]
    pub fn nugget_as_error(mut self) -> Self {
        let nuggets =
            self.components.iter_mut().filter(|component| *component.family() == Family::Nugget);
        nuggets.for_each(|nugget| nugget.factors[0].family = Family::Error);
        self
    }

    /// The components, in the order given.
    pub fn components(&self) -> &[Component] {
        &self.components
    }

    /// The components that make up the field, which leaves out measurement error.
    pub(crate) fn field(&self) -> impl Iterator<Item = &Component> + Clone {
        self.components.iter().filter(|component| *component.family() != Family::Error)
    }

    /// The components that make nearby values alike.
    pub(crate) fn structures(&self) -> impl Iterator<Item = &Component> + Clone {
        self.components
            .iter()
            .filter(|component| !component.family().is_noise() && component.sill > 0.0)
    }

    /// Whether it has only a variogram, and no covariance.
    pub fn is_intrinsic(&self) -> bool {
        self.structures().any(|component| component.family().is_intrinsic())
    }

    /// The variance of the field: the nugget included, and measurement error not. It is infinite if the model is
    /// intrinsic.
    pub fn total_sill(&self) -> f64 {
        if self.is_intrinsic() {
            f64::INFINITY
        } else {
            self.field().fold(0.0, |total, component| total + component.sill)
        }
    }

    /// The variance of the measurement error that every datum has.
    pub fn measurement_error(&self) -> f64 {
        let errors =
            self.components.iter().filter(|component| *component.family() == Family::Error);
        errors.fold(0.0, |total, component| total + component.sill)
    }

    /// Half the expected squared difference of the field at this distance, along each component's long axis.
    #[doc(alias = "variogramLine")]
    pub fn semivariance(&self, distance: f64) -> f64 {
        self.field().fold(0.0, |sum, component| sum + component.sill * component.share(distance))
    }

    /// The [semivariance](Model::semivariance) at an offset east, north and up.
    pub fn semivariance_at(&self, offset: [f64; 3]) -> f64 {
        self.field().fold(0.0, |sum, component| sum + component.sill * component.share_at(offset))
    }

    /// The covariance of the field at this distance, along each component's long axis. It is infinite if the model
    /// is intrinsic.
    #[doc(alias = "cov.spatial")]
    pub fn covariance(&self, distance: f64) -> f64 {
        self.total_sill() - self.semivariance(distance)
    }

    /// The [covariance](Model::covariance) at an offset east, north and up.
    pub fn covariance_at(&self, offset: [f64; 3]) -> f64 {
        self.total_sill() - self.semivariance_at(offset)
    }

    /// Checks that it is a valid model among such sites.
    ///
    /// # Errors
    /// Fails, naming the component, if it is not.
    pub fn check_valid_for(&self, sites: &Sites) -> Result<(), Error> {
        let fault = |factor: &Factor| {
            let (family, most) = (
                &factor.family,
                if let Family::Custom(custom) = &factor.family {
                    custom.0.dimensions()
                } else {
                    2 + usize::from(factor.family != Family::Circular)
                },
            );
            if !sites.is_geographic() {
                return (sites.dimensions() > most).then(|| {
                    format!(
                        "the {family} family is not valid in {} dimensions; use the spherical one",
                        sites.dimensions()
                    )
                });
            }
            let is_valid = match family {
                Family::Gaussian | Family::Circular | Family::Wave => false,
                Family::Wendland => factor.range <= std::f64::consts::PI * EARTH_RADIUS,
                Family::Custom(custom) => custom.0.is_valid_on_sphere(),
                _ => family
                    .shape_rule()
                    .is_none_or(|rule| factor.exponent() <= rule.greatest_on_sphere),
            };
            let what = if is_valid {
                "anisotropy or a deformation".into()
            } else {
                format!("this {family} component")
            };
            (!is_valid || !factor.anisotropy.is_none() || self.deformation.is_some()).then(|| {
                format!("{what} is not valid with great-circle distances; use an isotropic exponential, spherical or Wendland one, use chordal distances, or project the sites")
            })
        };
        let reason =
            self.components.iter().flat_map(|component| &component.factors).find_map(fault);
        reason.map_or(Ok(()), |reason| {
            Err(Error::InvalidModel { text: format!("{self:.4}"), reason })
        })
    }

    pub(crate) fn write_table(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |component: &Component| {
            let [range, practical] = [component.range(), component.practical_range()]
                .map(|range| range.map_or("-".into(), number));
            let families =
                Vec::from_iter(component.factors.iter().map(|factor| factor.family.to_string()));
            vec![families.join(" * "), number(component.sill), range, practical]
        };
        table(
            f,
            &["family", "partial sill", "range (scale)", "practical range"],
            self.components.iter().map(row),
        )?;
        match self.is_intrinsic() {
            true => write!(f, "\nNo total sill: the variogram grows without limit"),
            false => write!(f, "\nTotal sill {}", number(self.total_sill())),
        }
    }
}
