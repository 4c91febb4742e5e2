//! Refusals of settings that are invalid, or that do not go together. Each setting comes with whether it was given.

use std::ops::RangeInclusive;
use std::str::FromStr;

use spatial_geom::Bounds;

use crate::error::{Error, ErrorKind};

/// Refuses the first setting that was given though it does not apply. The last of each three says whether it does.
///
/// A phrase that marks its own settings may stand for a name.
pub(crate) fn refuse_unused(settings: &[(&str, bool, bool)], case: &str) -> Result<(), Error> {
    match settings.iter().find(|(_, is_given, applies)| *is_given && !applies) {
        Some((name, ..)) => {
            let subject =
                if name.contains('⟦') { (*name).into() } else { format!("⟦{name}⟧") };
            Err(Error::usage(format!("{subject} does not go with {case}; leave it out")))
        }
        None => Ok(()),
    }
}

/// Refuses the first setting together with any of `others`.
pub(crate) fn excludes(
    (name, is_given): (&str, bool),
    others: &[(&str, bool)],
) -> Result<(), Error> {
    let clash = others.iter().find(|(_, is_other_given)| is_given && *is_other_given);
    clash.map_or(Ok(()), |(other, _)| refuse_unused(&[(name, true, false)], &format!("⟦{other}⟧")))
}

/// Refuses any two of the settings together.
pub(crate) fn at_most_one(settings: &[(&str, bool)]) -> Result<(), Error> {
    (1..settings.len()).try_for_each(|later| excludes(settings[later], &settings[..later]))
}

/// Refuses any two of the settings together, and none at all.
pub(crate) fn exactly_one(settings: &[(&str, bool)]) -> Result<(), Error> {
    if settings.iter().any(|(_, is_given)| *is_given) {
        return at_most_one(settings);
    }
    let names = Vec::from_iter(settings.iter().map(|(name, _)| format!("⟦{name}⟧")));
    Err(Error::usage(format!("this analysis needs {}; set one", names.join(" or "))))
}

/// Gives the value of a setting that has no default.
pub(crate) fn required<T>(name: &str, value: Option<T>) -> Result<T, Error> {
    value.ok_or_else(|| Error::usage(format!("this analysis needs ⟦{name}⟧; set it")))
}

/// Refuses the first setting without the second.
pub(crate) fn needs(setting: (&str, bool), needed: (&str, bool)) -> Result<(), Error> {
    match (setting, needed) {
        ((name, true), (other, false)) => Err(Error::usage(format!("⟦{name}⟧ needs ⟦{other}⟧"))),
        _ => Ok(()),
    }
}

fn each_is(
    name: &str,
    values: impl IntoIterator<Item = f64>,
    holds: fn(f64) -> bool,
    expected: &str,
) -> Result<(), Error> {
    match values.into_iter().find(|&value| !(value.is_finite() && holds(value))) {
        Some(value) => Err(Error::usage(format!("⟦{name}⟧ must be {expected}, but is {value}"))),
        None => Ok(()),
    }
}

pub(crate) fn finite(name: &str, values: impl IntoIterator<Item = f64>) -> Result<(), Error> {
    each_is(name, values, |_| true, "a number")
}

pub(crate) fn positive(name: &str, values: impl IntoIterator<Item = f64>) -> Result<(), Error> {
    each_is(name, values, |value| value > 0.0, "a number above 0")
}

pub(crate) fn non_negative(name: &str, values: impl IntoIterator<Item = f64>) -> Result<(), Error> {
    each_is(name, values, |value| value >= 0.0, "a number that is not negative")
}

pub(crate) fn probability(name: &str, values: impl IntoIterator<Item = f64>) -> Result<(), Error> {
    each_is(name, values, |value| value > 0.0 && value < 1.0, "a number between 0 and 1")
}

pub(crate) fn count(name: &str, values: impl IntoIterator<Item = usize>) -> Result<(), Error> {
    let values = values.into_iter().map(|value| value as f64);
    each_is(name, values, |value| value > 0.0, "a whole number above 0")
}

pub(crate) fn within(
    name: &str,
    value: Option<usize>,
    range: RangeInclusive<usize>,
) -> Result<(), Error> {
    let (least, most) = (range.start(), range.end());
    match value.filter(|value| !range.contains(value)) {
        Some(value) => {
            Err(Error::usage(format!("⟦{name}⟧ must be from {least} to {most}, but is {value}")))
        }
        None => Ok(()),
    }
}

/// Reads a setting that is given as text, such as a formula.
pub(crate) fn parsed<T: FromStr<Err: Into<Error>>>(name: &str, text: &str) -> Result<T, Error> {
    text.parse().map_err(|error: T::Err| invalid(name, error.into()))
}

/// Reads a setting that is given as `[xmin, xmax, ymin, ymax]`.
pub(crate) fn rectangle(name: &str, [west, east, south, north]: [f64; 4]) -> Result<Bounds, Error> {
    positive(name, [east - west, north - south]).map_err(|_| {
        Error::usage(format!(
            "⟦{name}⟧ must be xmin, xmax, ymin and ymax, with each minimum below its maximum"
        ))
    })?;
    Ok(Bounds::new([west, east], [south, north])?)
}

/// Blames a setting for the error in reading its value.
pub(crate) fn invalid(name: &str, error: Error) -> Error {
    error.of_kind(ErrorKind::Settings).after(&format!("⟦{name}⟧ is invalid: "))
}
