//! Covariance models: the one description of dependence that fitting and kriging share.

mod family;
mod saved;
mod template;
mod text;

use std::fmt;
use std::str::FromStr;

use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};
use spatial_core::internal::check;
use spatial_core::internal::lanes::{self, Block, SimdBase, SimdFloat};
use spatial_core::internal::text::{number, table};
use spatial_core::vectorised;

pub use self::family::Family;
pub use self::saved::SavedModel;
pub use self::template::Template;
use crate::Error;

/// One term of a [`Model`]: a partial sill times a correlation function.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub struct Component {
    family: Family,
    sill: f64,
    range: Option<f64>,
}

impl Component {
    /// A component with this partial sill. `range` is the scale that divides distances, as in gstat,
    /// and means nothing to a nugget.
    pub fn new(family: Family, sill: f64, range: f64) -> Self {
        Self { range: family.has_range().then_some(range), family, sill }
    }

    /// A component given by the distance at which its correlation has fallen to 0.05, or to 0 for the
    /// spherical family.
    pub fn with_practical_range(family: Family, sill: f64, practical_range: f64) -> Self {
        let range = practical_range / family.practical_factor();
        Self::new(family, sill, range)
    }

    /// Variation at distances too short to resolve. Kriging still reproduces the data.
    pub fn nugget(sill: f64) -> Self {
        Self::new(Family::Nugget, sill, 0.0)
    }

    /// The shape.
    pub fn family(&self) -> &Family {
        &self.family
    }

    /// The partial sill: the variance that this component contributes.
    pub fn sill(&self) -> f64 {
        self.sill
    }

    /// The scale that divides distances; none for a nugget.
    pub fn range(&self) -> Option<f64> {
        self.range
    }

    /// See [`Component::with_practical_range`].
    pub fn practical_range(&self) -> Option<f64> {
        self.range.map(|range| range * self.family.practical_factor())
    }

    /// The share of the sill that is reached at `distance`.
    pub(crate) fn share(&self, distance: f64) -> f64 {
        self.family.semivariance(distance.abs() / self.range.unwrap_or(1.0))
    }
}

/// A nugget has range 0, as in gstat, so that every component has the same keys.
impl Serialize for Component {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Component", 4)?;
        fields.serialize_field("family", &self.family)?;
        fields.serialize_field("sill", &self.sill)?;
        fields.serialize_field("range", &self.range.or(Some(0.0)))?;
        fields.serialize_field("practical_range", &self.practical_range().or(Some(0.0)))?;
        fields.end()
    }
}

/// A stationary isotropic covariance: the sum of some [`Component`]s.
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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Model {
    components: Vec<Component>,
}

#[derive(Deserialize)]
struct Unchecked {
    components: Vec<Component>,
}

impl TryFrom<Unchecked> for Model {
    type Error = Error;

    fn try_from(unchecked: Unchecked) -> Result<Self, Error> {
        let tidy = |c: Component| Component::new(c.family, c.sill, c.range.unwrap_or(f64::NAN));
        Self::new(unchecked.components.into_iter().map(tidy))
    }
}

impl Model {
    /// Sums the components.
    ///
    /// # Errors
    /// Fails unless ranges are positive, sills are not negative, and some sill is positive.
    pub fn new(components: impl IntoIterator<Item = Component>) -> Result<Self, Error> {
        let model = Self { components: components.into_iter().collect() };
        for component in &model.components {
            check_parameters(Some(component.sill), component.range)?;
        }
        check::positive("total sill", model.total_sill())?;
        Ok(model)
    }

    /// The components, in the order given.
    pub fn components(&self) -> &[Component] {
        &self.components
    }

    /// The variance of the field, the nugget included.
    pub fn total_sill(&self) -> f64 {
        self.components.iter().fold(0.0, |total, component| total + component.sill)
    }

    /// Half the expected squared difference of values this far apart.
    pub fn semivariance(&self, distance: f64) -> f64 {
        self.components.iter().map(|component| component.sill * component.share(distance)).sum()
    }

    /// The covariance of values this far apart.
    pub fn covariance(&self, distance: f64) -> f64 {
        self.components.iter().map(|part| part.sill * (1.0 - part.share(distance))).sum()
    }

    /// Replaces squared distances by correlations.
    pub(crate) fn correlate_squares(&self, squares: &mut [Block]) {
        let total = self.total_sill();
        let scaled =
            |c: &Component| (c.family.clone(), c.sill / total, 1.0 / c.range.unwrap_or(1.0));
        let components: Vec<_> = self.components.iter().map(scaled).collect();
        vectorised!(simd => for block in squares {
            let distance = lanes::load(simd, block).sqrt();
            let mut sum = lanes::splat(simd, 0.0);
            for (family, share, rate) in &components {
                sum += family.correlation(distance * *rate) * *share;
            }
            sum.store_array(block);
        });
    }

    pub(crate) fn write_table(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |component: &Component| {
            let ranges = [component.range, component.practical_range()];
            let [range, practical] =
                ranges.map(|range| range.map(number).unwrap_or_else(|| "-".into()));
            vec![component.family.to_string(), number(component.sill), range, practical]
        };
        let headings = ["family", "partial sill", "range (scale)", "practical range"];
        table(f, &headings, self.components.iter().map(row))?;
        write!(f, "\nTotal sill {}", number(self.total_sill()))
    }
}

fn check_parameters(sill: Option<f64>, range: Option<f64>) -> Result<(), Error> {
    sill.map(|sill| check::non_negative("sill", sill)).transpose()?;
    if let Some(range) = range {
        check::that(range.is_normal() && range > 0.0, "range", "positive and finite", range)?;
    }
    Ok(())
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let template: Template = text.parse()?;
        let complete = |term: &template::Term| match (term.sill, term.range) {
            (Some(sill), range) if range.is_some() || !term.family.has_range() => {
                Ok(Component::new(term.family.clone(), sill, range.unwrap_or(0.0)))
            }
            (sill, _) => Err(Error::InvalidModel {
                text: text.into(),
                reason: format!(
                    "the {} component has no {}; give every value, as in `nugget(0.05) + \
                     spherical(sill=0.59, range=897)`, or fit the model first",
                    term.family,
                    if sill.is_none() { "sill" } else { "range" },
                ),
            }),
        };
        Self::new(template.terms.iter().map(complete).collect::<Result<Vec<_>, _>>()?)
    }
}

/// A precision, as in `{:.4}`, counts significant digits. Without one every digit is kept.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Template::from(self).fmt(f)
    }
}
