use serde::{Deserialize, Serialize};
use spatial_core::Formula;

use crate::{Error, Model};

const FORMAT: u64 = 1;

/// A model as it is stored: JSON with a `format` number, and the formula that it was fitted to.
///
/// ```
/// use spatial_geostat::SavedModel;
///
/// let saved = SavedModel::new("nugget(0.1) + gaussian(1, 30)".parse()?);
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
    #[serde(flatten)]
    model: Model,
}

impl SavedModel {
    /// Wraps a model for saving.
    pub fn new(model: Model) -> Self {
        Self(Stored { format: FORMAT, formula: None, model })
    }

    /// Records the formula, since a model describes one response on one scale.
    #[must_use]
    pub fn with_formula(self, formula: Formula) -> Self {
        Self(Stored { formula: Some(formula), ..self.0 })
    }

    /// The covariance model.
    pub fn model(&self) -> &Model {
        &self.0.model
    }

    /// The formula, if one was recorded.
    pub fn formula(&self) -> Option<&Formula> {
        self.0.formula.as_ref()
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
        #[derive(Deserialize)]
        struct Header {
            format: std::num::NonZeroU64,
        }
        let text = text.trim_start_matches('\u{feff}');
        let invalid =
            |error: serde_json::Error| Error::InvalidSavedModel { reason: error.to_string() };
        match serde_json::from_str::<Header>(text).map_err(invalid)?.format.get() {
            found if found > FORMAT => Err(Error::NewerFormat { found, supported: FORMAT }),
            _ => serde_json::from_str(text).map(Self).map_err(invalid),
        }
    }
}
