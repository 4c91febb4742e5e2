//! Argument checks, written so that NaN fails them.

use std::fmt::Display;

use crate::InvalidArgument;

/// Describes a bad argument.
pub fn invalid(name: &'static str, expected: impl Display, found: impl Display) -> InvalidArgument {
    InvalidArgument { name, expected: expected.to_string(), found: found.to_string() }
}

/// Requires `holds`.
pub fn that(
    holds: bool,
    name: &'static str,
    expected: impl Display,
    found: impl Display,
) -> Result<(), InvalidArgument> {
    if holds { Ok(()) } else { Err(invalid(name, expected, found)) }
}

/// Requires a finite number above zero.
pub fn positive(name: &'static str, value: f64) -> Result<f64, InvalidArgument> {
    that(value > 0.0 && value.is_finite(), name, "positive and finite", value).map(|()| value)
}

/// Requires a finite number that is not below zero.
pub fn non_negative(name: &'static str, value: f64) -> Result<f64, InvalidArgument> {
    that(value >= 0.0 && value.is_finite(), name, "finite and not negative", value).map(|()| value)
}

/// Requires a count of at least `least`.
pub fn at_least(name: &'static str, count: usize, least: usize) -> Result<usize, InvalidArgument> {
    that(count >= least, name, format_args!("at least {least}"), count).map(|()| count)
}

/// Requires a sequence of `expected` items.
pub fn length(name: &'static str, found: usize, expected: usize) -> Result<(), InvalidArgument> {
    that(
        found == expected,
        name,
        format_args!("of length {expected}"),
        format_args!("of length {found}"),
    )
}
