//! Kinds of option value that several commands take.

use std::ffi::OsStr;
use std::marker::PhantomData;
use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::{EnumValueParser, PossibleValue, TypedValueParser};
use spatial_geom::Bounds;
use spatial_mcmc::Alternative;

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Side {
    #[value(alias = "two.sided")]
    TwoSided,
    Greater,
    Less,
}

impl From<Side> for Alternative {
    fn from(side: Side) -> Self {
        match side {
            Side::TwoSided => Self::TwoSided,
            Side::Greater => Self::Greater,
            Side::Less => Self::Less,
        }
    }
}

fn number_where(text: &str, holds: impl Fn(f64) -> bool, expected: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|&value: &f64| value.is_finite() && holds(value));
    number.ok_or_else(|| format!("expected {expected}"))
}

pub(crate) fn positive(text: &str) -> Result<f64, String> {
    number_where(text, |value| value > 0.0, "a number above 0")
}

pub(crate) fn non_negative(text: &str) -> Result<f64, String> {
    number_where(text, |value| value >= 0.0, "a number that is not negative")
}

pub(crate) fn probability(text: &str) -> Result<f64, String> {
    number_where(text, |value| value > 0.0 && value < 1.0, "a number between 0 and 1")
}

pub(crate) fn count(text: &str) -> Result<usize, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|&count| count > 0)
        .ok_or_else(|| "expected a whole number above 0".into())
}

pub(crate) fn finite(text: &str) -> Result<f64, String> {
    number_where(text, |_| true, "a number")
}

/// `NAME=VALUE`.
pub(crate) fn named_number(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text.rsplit_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim().into(), finite(value)?))
}

/// `NX,NY`.
pub(crate) fn cell_counts(text: &str) -> Result<[usize; 2], String> {
    let (columns, rows) = text.split_once(',').ok_or("expected two counts, as in 100,80")?;
    Ok([count(columns)?, count(rows)?])
}

/// `A,B`.
pub(crate) fn two_numbers(text: &str) -> Result<[f64; 2], String> {
    let (first, second) = text.split_once(',').ok_or("expected two numbers, as in 45,135")?;
    Ok([finite(first)?, finite(second)?])
}

/// `xmin,xmax,ymin,ymax`.
pub(crate) fn rectangle(text: &str) -> Result<Bounds, String> {
    let numbers: Result<Vec<f64>, _> = text.split(',').map(|part| part.trim().parse()).collect();
    match numbers.as_deref() {
        Ok(&[x0, x1, y0, y1]) if x0 < x1 && y0 < y1 => {
            Bounds::new([x0, x1], [y0, y1]).map_err(|error| error.to_string())
        }
        _ => Err("expected xmin,xmax,ymin,ymax, with each minimum below its maximum".into()),
    }
}

/// Reads `xmin,xmax,ymin,ymax` as its four numbers.
pub(crate) fn edges(text: &str) -> Result<[f64; 4], String> {
    rectangle(text).map(|bounds| [bounds.x()[0], bounds.x()[1], bounds.y()[0], bounds.y()[1]])
}

/// `NAME=FILE`.
pub(crate) fn named_file(text: &str) -> Result<(String, PathBuf), String> {
    let (name, path) = text.split_once('=').ok_or("expected NAME=FILE")?;
    Ok((name.trim().into(), path.into()))
}

/// One of some names, or a file ending in `.json`.
#[derive(Clone, PartialEq)]
pub(crate) enum NameOrSaved<T> {
    Name(T),
    Saved(PathBuf),
}

/// Lists the names in the help, as for a plain choice.
#[derive(Clone)]
pub(crate) struct NameOrSavedParser<T>(PhantomData<T>);

pub(crate) fn name_or_saved<T>() -> NameOrSavedParser<T> {
    NameOrSavedParser(PhantomData)
}

impl<T: ValueEnum + Send + Sync + 'static> TypedValueParser for NameOrSavedParser<T> {
    type Value = NameOrSaved<T>;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Self::Value, clap::Error> {
        match crate::context::extension(value.as_ref()).as_str() {
            "json" => Ok(NameOrSaved::Saved(value.into())),
            _ => EnumValueParser::new().parse_ref(command, arg, value).map(NameOrSaved::Name),
        }
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(T::value_variants().iter().filter_map(T::to_possible_value)))
    }
}

/// Refuses the first option that was given though it does not apply.
pub(crate) fn refuse_unused(
    options: &[(&str, bool, bool)],
    context: &str,
) -> Result<(), crate::failure::Failure> {
    match options.iter().find(|(_, is_given, applies)| *is_given && !applies) {
        Some((name, ..)) => Err(crate::failure::Failure::usage(format!(
            "--{name} does not go with {context}; leave it out"
        ))),
        None => Ok(()),
    }
}
