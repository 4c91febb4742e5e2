//! Models as JSON.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use spatial_core::Formula;

use super::{Anisotropy, Component, Family, ModelDraws, StoredDraws};
use crate::{Approximation, BoxCox, Error, Model, Sites};

pub(crate) const FORMAT: u64 = 1;

/// A family without a range has range 0, as in gstat, so that every component has the same first keys.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredComponent {
    family: String,
    sill: f64,
    range: Option<f64>,
    /// It is written for people, and follows from the rest.
    practical_range: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    smoothness: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exponent: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    anisotropy: Option<Anisotropy>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    times: Vec<Component>,
}

impl Serialize for Component {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let shape = |name: &str| {
            self.shape()
                .filter(|_| self.family().shape_rule().is_some_and(|rule| rule.name == name))
        };
        let stored = StoredComponent {
            family: self.family().to_string(),
            sill: self.sill,
            range: self.range().or(Some(0.0)),
            practical_range: self.practical_range().or(Some(0.0)),
            smoothness: shape("smoothness"),
            exponent: shape("exponent"),
            anisotropy: Some(self.anisotropy())
                .filter(|anisotropy| *anisotropy != Anisotropy::default()),
            times: self.factors().skip(1).collect(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Component {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredComponent::deserialize(deserializer)?;
        let family = Family::named(&stored.family).map_err(serde::de::Error::custom)?;
        let first = Self::new(family, stored.sill, stored.range.unwrap_or(f64::NAN))
            .with_anisotropy(stored.anisotropy.unwrap_or_default());
        let first = stored.smoothness.or(stored.exponent).into_iter().fold(first, Self::with_shape);
        Ok(stored.times.into_iter().fold(first, Self::times))
    }
}

#[derive(Serialize, Deserialize)]
struct StoredModel {
    components: Vec<Component>,
}

/// A family of your own is written by its name, and a deformation not at all. [`SavedModel`] refuses both.
impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredModel { components: self.components.clone() }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::new(StoredModel::deserialize(deserializer)?.components)
            .map_err(serde::de::Error::custom)
    }
}

impl Model {
    pub(crate) fn check_space(&self, fitted: Option<&str>, sites: &Sites) -> Result<(), Error> {
        let Some(fitted) = fitted.filter(|&fitted| fitted != space_of(sites)) else {
            return Ok(());
        };
        let reason = format!(
            "it was fitted with {fitted} distances, but these sites have {} ones; read the coordinates as for the fit",
            space_of(sites)
        );
        Err(Error::InvalidModel { text: format!("{self:.4}"), reason })
    }

    pub(crate) fn check_storable(&self) -> Result<(), Error> {
        let is_custom = self
            .components
            .iter()
            .flat_map(|component| &component.factors)
            .any(|factor| matches!(factor.family, Family::Custom(_)));
        let reason = "a family or a deformation of your own is code, which cannot be saved; store its parameters yourself";
        if is_custom || self.deformation.is_some() {
            Err(Error::InvalidModel { text: format!("{self:.4}"), reason: reason.into() })
        } else {
            Ok(())
        }
    }
}

/// A model as it is stored: JSON with a `format` number, and the quantity that it was fitted to.
///
/// ```
/// use spatial_geostat::SavedModel;
///
/// let saved = SavedModel::new("nugget(0.1) + gaussian(1, 30)".parse()?)?;
/// assert_eq!(SavedModel::from_json(&saved.to_json())?, saved);
/// assert!(SavedModel::from_json(r#"{"format": 99}"#).unwrap_err().to_string().contains("99"));
/// # Ok::<(), spatial_geostat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct SavedModel(Stored);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Stored {
    format: u64,
    formula: Option<Formula>,
    #[serde(skip_serializing_if = "Option::is_none")]
    box_cox: Option<BoxCox>,
    #[serde(skip_serializing_if = "Option::is_none")]
    space: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    approximation: Option<Approximation>,
    #[serde(flatten)]
    model: Model,
    #[serde(skip_serializing_if = "Option::is_none")]
    posterior: Option<StoredDraws>,
}

impl SavedModel {
    /// Wraps a model for saving.
    ///
    /// # Errors
    /// Fails if it has a family or a deformation of your own.
    pub fn new(model: Model) -> Result<Self, Error> {
        model.check_storable().map(|()| {
            Self(Stored {
                format: FORMAT,
                formula: None,
                box_cox: None,
                space: None,
                approximation: None,
                model,
                posterior: None,
            })
        })
    }

    /// Wraps the draws of a posterior for saving, with their medians as the [model](SavedModel::model).
    ///
    /// # Errors
    /// Fails as [`SavedModel::new`] does.
    pub fn from_draws(draws: ModelDraws) -> Result<Self, Error> {
        let plain = Self::new(draws.medians)?.0;
        Ok(Self(Stored { posterior: Some(draws.stored), ..plain }))
    }

    /// Records the formula, since a model describes one response on one scale.
    #[must_use]
    pub fn with_formula(self, formula: Formula) -> Self {
        Self(Stored { formula: Some(formula), ..self.0 })
    }

    /// Records a transformation of that response.
    #[must_use]
    pub fn with_box_cox(self, box_cox: BoxCox) -> Self {
        Self(Stored { box_cox: Some(box_cox), ..self.0 })
    }

    /// Records the likelihood that it was fitted by, so that it can be kriged the same way. One of subsets or pairs
    /// cannot, and is not recorded.
    #[must_use]
    pub fn with_approximation(self, approximation: Approximation) -> Self {
        Self(Stored {
            approximation: Some(approximation).filter(Approximation::is_joint),
            ..self.0
        })
    }

    /// What to give [`Kriging::approximation`](crate::Kriging::approximation), if one was recorded.
    pub fn approximation(&self) -> Option<&Approximation> {
        self.0.approximation.as_ref()
    }

    /// Records the kind of space that the sites lie in, since that decides what a range means.
    #[must_use]
    pub fn with_space_of(self, sites: &Sites) -> Self {
        Self(Stored { space: Some(space_of(sites).into()), ..self.0 })
    }

    /// Checks that other sites lie in that kind of space, if one was recorded.
    ///
    /// # Errors
    /// Fails, naming both, if they do not.
    pub fn check_space_of(&self, sites: &Sites) -> Result<(), Error> {
        self.0.model.check_space(self.0.space.as_deref(), sites)
    }

    /// The covariance model.
    pub fn model(&self) -> &Model {
        &self.0.model
    }

    /// The draws, if it is a posterior.
    pub fn to_draws(&self) -> Option<ModelDraws> {
        self.0.posterior.clone().map(|stored| ModelDraws { medians: self.0.model.clone(), stored })
    }

    /// The formula, if one was recorded.
    pub fn formula(&self) -> Option<&Formula> {
        self.0.formula.as_ref()
    }

    /// The transformation, if one was recorded.
    pub fn box_cox(&self) -> Option<BoxCox> {
        self.0.box_cox
    }

    /// The text to store. Every number keeps all its bits.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&self.0)
            .unwrap_or_else(|_| unreachable!("every key is a string"))
            + "\n"
    }

    /// Reads what this or any earlier version stored.
    ///
    /// # Errors
    /// Fails if the text is not a valid saved model, or has a later format.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        let keys = ["formula", "box_cox", "space", "approximation", "components", "posterior"];
        let saved = Self(read_stored(text, FORMAT, &keys)?);
        saved.to_draws().map_or(Ok(()), |draws| draws.check())?;
        Ok(saved)
    }
}

pub(crate) fn space_of(sites: &Sites) -> &'static str {
    match sites.dimensions() {
        _ if sites.is_geographic() => "great-circle",
        1 => "one-dimensional",
        2 => "planar",
        _ => "three-dimensional",
    }
}

/// Reads stored JSON, unless its format is too new or one of its `keys` is misspelt.
pub(crate) fn read_stored<T: serde::de::DeserializeOwned>(
    text: &str,
    supported: u64,
    keys: &[&str],
) -> Result<T, Error> {
    #[derive(Deserialize)]
    struct Header {
        format: std::num::NonZeroU64,
        #[serde(flatten)]
        others: std::collections::BTreeMap<String, serde::de::IgnoredAny>,
    }
    let text = text.trim_start_matches('\u{feff}');
    let invalid = |error: serde_json::Error| Error::InvalidSavedModel { reason: error.to_string() };
    let Header { format, others } = serde_json::from_str(text).map_err(invalid)?;
    let given = Vec::from_iter(others.keys().map(String::as_str));
    match (format.get(), spatial_core::internal::keys::misspelt(&given, keys)) {
        (found, _) if found > supported => Err(Error::NewerFormat { found, supported }),
        (_, Some(reason)) => Err(Error::InvalidSavedModel { reason }),
        _ => serde_json::from_str(text).map_err(invalid),
    }
}
