//! Models that outlive a run, and the setting that names a model.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::Value;
use spatial_io::Crs;

use crate::data::System;
use crate::error::{Error, Origin};
use crate::output::extension;
use crate::run::Context;

/// A fitted model of any family, with its formula and the coordinate system that it was fitted in.
///
/// It is JSON with a `format` number, the same as the command writes with `fit -o`. The analysis that takes it checks
/// that it is of the right family, and refuses a later format by name.
#[derive(Clone, Debug, PartialEq)]
pub struct SavedModel {
    text: String,
    path: Option<PathBuf>,
}

impl SavedModel {
    /// Reads a file that this or any earlier version wrote.
    ///
    /// # Errors
    /// Fails if the file cannot be read, or is not a saved model.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::unchecked(&spatial_io::read_file(path)?, path).checked()
    }

    /// Takes the text of a saved model.
    ///
    /// # Errors
    /// Fails if it is not JSON with a `format` number.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Self { text: text.into(), path: None }.checked()
    }

    /// The text to store. Every number keeps all its bits.
    pub fn as_json(&self) -> &str {
        &self.text
    }

    /// The coordinate system that its lengths are measured in, if that was known.
    pub fn crs(&self) -> Option<Crs> {
        self.keys()["crs"].as_str()?.parse().ok()
    }

    /// Adds the coordinate system, if one is known, to the JSON of a family's model.
    pub(crate) fn new(text: String, system: &System) -> Result<Self, Error> {
        if system.working().is_none() {
            return Ok(Self { text, path: None });
        }
        let mut fields = serde_json::from_str(&text)?;
        system.record(&mut fields);
        Ok(Self { text: format!("{:#}\n", Value::Object(fields)), path: None })
    }

    /// Takes the text of a model that already has its coordinate system.
    pub(crate) fn of_text(text: String) -> Self {
        Self { text, path: None }
    }

    /// The family's own reader finds any fault, and says more about it than could be said here.
    fn unchecked(bytes: &[u8], path: &Path) -> Self {
        Self { text: String::from_utf8_lossy(bytes).into(), path: Some(path.into()) }
    }

    fn checked(self) -> Result<Self, Error> {
        let message = "it is not a saved model, which is JSON with a `format` number; save a fit";
        match self.keys()["format"].is_u64() {
            true => Ok(self),
            false => Err(Error::data(message).within(&self)),
        }
    }

    /// The JSON object, or null if the text is not JSON.
    pub(crate) fn keys(&self) -> Value {
        serde_json::from_str(self.text.trim_start_matches('\u{feff}')).unwrap_or_default()
    }
}

impl Origin for SavedModel {
    fn origin(&self) -> Option<&Path> {
        self.path.as_deref()
    }
}

/// The setting that names a model: its text, the path of a saved one, a [`SavedModel`], or the result of a fit.
///
/// Text that is no model is taken as a path if it ends in `.json` or names a file.
#[derive(Clone, Debug, PartialEq)]
pub struct ModelSource(Source);

#[derive(Clone, Debug, PartialEq)]
enum Source {
    Text(String),
    File(PathBuf),
    Saved(SavedModel),
}

/// A model once its source has been read.
pub(crate) enum Resolved<T> {
    Text(T),
    Saved(SavedModel),
}

impl ModelSource {
    /// Reads text with `parse`, or else the saved model, whose file is then kept from being written over.
    pub(crate) fn resolve<T>(
        &self,
        parse: impl FnOnce(&str) -> Result<T, Error>,
        context: &mut Context,
    ) -> Result<Resolved<T>, Error> {
        let path = match &self.0 {
            Source::Saved(saved) => {
                saved.path.iter().try_for_each(|path| context.protect(path))?;
                return Ok(Resolved::Saved(saved.clone()));
            }
            Source::File(path) => path,
            Source::Text(text) => match (parse(text), Path::new(text)) {
                (Err(_), path) if extension(path) == "json" || path.is_file() => path,
                (parsed, _) => return parsed.map(Resolved::Text),
            },
        };
        Ok(Resolved::Saved(SavedModel::unchecked(&context.read_bytes(path)?, path)))
    }
}

impl From<&str> for ModelSource {
    fn from(text: &str) -> Self {
        Self(Source::Text(text.into()))
    }
}

impl From<String> for ModelSource {
    fn from(text: String) -> Self {
        Self(Source::Text(text))
    }
}

impl From<&Path> for ModelSource {
    fn from(path: &Path) -> Self {
        Self(Source::File(path.into()))
    }
}

impl From<PathBuf> for ModelSource {
    fn from(path: PathBuf) -> Self {
        Self(Source::File(path))
    }
}

impl From<SavedModel> for ModelSource {
    fn from(saved: SavedModel) -> Self {
        Self(Source::Saved(saved))
    }
}

impl From<&SavedModel> for ModelSource {
    fn from(saved: &SavedModel) -> Self {
        saved.clone().into()
    }
}

/// Text and paths go as strings, and a saved model as its object.
impl Serialize for ModelSource {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Source::Text(text) => serializer.serialize_str(text),
            Source::File(path) => serializer.serialize_str(&path.to_string_lossy()),
            Source::Saved(saved) => saved.keys().serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for ModelSource {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::String(text) => Ok(text.into()),
            object => SavedModel::from_json(&object.to_string())
                .map(Self::from)
                .map_err(de::Error::custom),
        }
    }
}
