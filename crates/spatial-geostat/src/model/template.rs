use std::fmt;
use std::str::FromStr;

use spatial_core::internal::text::significant;

use super::{Family, Model, check_parameters, text};
use crate::Error;

/// The form of a model to fit. Values that are given stay fixed, and the rest are estimated.
///
/// As text it is a sum of families, each with optional arguments: `sill`, and `range` or
/// `practical_range`, by name or in that order. Families may be cut to their first three letters. The
/// default is `nugget + exponential`.
///
/// ```
/// use spatial_geostat::{Family, Template};
///
/// let built = Template::empty().with(Family::Nugget, Some(0.1), None).with(Family::Spherical, None, None);
/// assert_eq!("nugget(0.1) + spherical".parse::<Template>()?, built);
/// # Ok::<(), spatial_geostat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Template {
    pub(crate) terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Term {
    pub(crate) family: Family,
    pub(crate) sill: Option<f64>,
    pub(crate) range: Option<f64>,
}

impl Term {
    pub(crate) fn has_free_range(&self) -> bool {
        self.family.has_range() && self.range.is_none()
    }
}

impl Template {
    /// A template with no components yet.
    pub fn empty() -> Self {
        Self { terms: Vec::new() }
    }

    /// Adds a component, with `None` for each value to estimate.
    pub fn with(mut self, family: Family, sill: Option<f64>, range: Option<f64>) -> Self {
        self.terms.push(Term { range: range.filter(|_| family.has_range()), family, sill });
        self
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.terms.iter().try_for_each(|term| check_parameters(term.sill, term.range))
    }
}

impl Default for Template {
    fn default() -> Self {
        Self::empty().with(Family::Nugget, None, None).with(Family::Exponential, None, None)
    }
}

impl From<&Model> for Template {
    fn from(model: &Model) -> Self {
        let add = |template: Self, c: &super::Component| {
            template.with(c.family.clone(), Some(c.sill), c.range)
        };
        model.components().iter().fold(Self::empty(), add)
    }
}

impl FromStr for Template {
    type Err = Error;

    fn from_str(source: &str) -> Result<Self, Error> {
        let terms = text::parse(source)
            .map_err(|reason| Error::InvalidModel { text: source.into(), reason })?;
        let template = Self { terms };
        template.check().map(|()| template)
    }
}

/// A precision, as in `{:.4}`, counts significant digits. Without one every digit is kept.
impl fmt::Display for Template {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision();
        let show = |value: f64| digits.map_or_else(|| value.to_string(), |n| significant(value, n));
        let spell = |term: &Term| {
            let sill_name = if term.family.has_range() { "sill=" } else { "" };
            let named = [(sill_name, term.sill), ("range=", term.range)];
            let given: Vec<String> = named
                .iter()
                .filter_map(|(name, value)| Some(format!("{name}{}", show((*value)?))))
                .collect();
            match given.is_empty() {
                true => term.family.to_string(),
                false => format!("{}({})", term.family, given.join(", ")),
            }
        };
        f.write_str(&self.terms.iter().map(spell).collect::<Vec<_>>().join(" + "))
    }
}
