//! From flags to the library's settings, whose defaults and choices the flags take as they are.

use std::path::Path;
use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use serde::Serialize;
use serde_json::Value;
use spatial::{Choice, Named};

/// Passes fields of a struct of flags to the setters of the same names. One with `?` is passed only if it was given.
macro_rules! set {
    ($settings:expr, $flags:expr;) => {
        $settings
    };
    ($settings:expr, $flags:expr; $name:ident? $(, $($rest:tt)*)?) => {{
        let settings = $flags.$name.iter().cloned().fold($settings, |settings, value| settings.$name(value));
        $crate::bridge::set!(settings, $flags; $($($rest)*)?)
    }};
    ($settings:expr, $flags:expr; $name:ident $(, $($rest:tt)*)?) => {{
        let settings = $settings.$name(Clone::clone(&$flags.$name));
        $crate::bridge::set!(settings, $flags; $($($rest)*)?)
    }};
}

pub(crate) use set;

/// The default of one of the settings of `T`, as it would be typed.
pub(crate) fn default<T: Default + Serialize>(name: &str) -> String {
    typed(&serde_json::to_value(T::default()).unwrap_or_default()[name])
}

fn typed(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => Vec::from_iter(items.iter().map(typed)).join(","),
        other => other.as_f64().map_or_else(|| other.to_string(), |number| number.to_string()),
    }
}

/// Turns a description into a line of help, in which the settings that it mentions are flags.
fn help(description: &str) -> String {
    let piece = |(rank, text): (usize, &str)| match rank % 2 {
        // Double backticks keep a word as it is.
        1 if text.is_empty() => "`".into(),
        1 if text.chars().all(|letter| letter.is_ascii_lowercase() || letter == '_') => {
            format!("--{}", text.replace('_', "-"))
        }
        1 => format!("`{text}`"),
        _ => text.into(),
    };
    let sentence = description.strip_suffix('.').filter(|rest| !rest.ends_with('.'));
    sentence.unwrap_or(description).split('`').enumerate().map(piece).collect()
}

/// The values of one of the library's choices, as the help lists them.
pub(crate) fn possible_values<T: Choice>() -> impl Iterator<Item = PossibleValue> {
    T::VALUES.iter().map(|named: &Named<T>| {
        let value = PossibleValue::new(named.name()).aliases(named.aliases().iter().copied());
        if named.description().is_empty() { value } else { value.help(help(named.description())) }
    })
}

/// Parses one of the library's choices.
pub(crate) fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(possible_values::<T>()).try_map(|name| T::from_name(&name))
}

/// Keeps text that the library will parse as a `T`, but refuses it at once if it is none.
pub(crate) fn checked<T: FromStr>(text: &str) -> Result<String, T::Err> {
    text.parse::<T>().map(|_| text.into())
}

pub(crate) fn is_json(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}

/// The same for a model, which may also be the file of a saved one.
pub(crate) fn model<T: FromStr>(text: &str) -> Result<String, T::Err> {
    let path = Path::new(text);
    if is_json(path) || path.is_file() { Ok(text.into()) } else { checked::<T>(text) }
}
