//! A flag that takes the name of a model, or the file of a saved one.

use std::ffi::OsStr;
use std::path::Path;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use spatial::{Choice, ModelSource};

use crate::bridge::{is_json, possible_values};

/// Lists the names in the help, as for a plain choice.
#[derive(Clone)]
struct NameOrSaved(PossibleValuesParser);

/// Parses one of the names of `T`, or a file that ends in `.json`.
pub(super) fn name_or_saved<T: Choice>() -> impl TypedValueParser<Value = ModelSource> {
    NameOrSaved(PossibleValuesParser::new(possible_values::<T>()))
}

impl TypedValueParser for NameOrSaved {
    type Value = ModelSource;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<ModelSource, clap::Error> {
        match Path::new(value) {
            path if is_json(path) => Ok(path.into()),
            _ => self.0.parse_ref(command, arg, value).map(Into::into),
        }
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        self.0.possible_values()
    }
}
