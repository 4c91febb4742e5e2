//! Kinds of option value that several commands take.

use std::path::PathBuf;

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

/// Reads `NAME=VALUE`.
pub(crate) fn named_number(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text.rsplit_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim().into(), finite(value)?))
}

/// Reads `NX,NY`.
pub(crate) fn cell_counts(text: &str) -> Result<[usize; 2], String> {
    let (columns, rows) = text.split_once(',').ok_or("expected two counts, as in 100,80")?;
    Ok([count(columns)?, count(rows)?])
}

/// Reads `A,B`.
pub(crate) fn two_numbers(text: &str) -> Result<[f64; 2], String> {
    let (first, second) = text.split_once(',').ok_or("expected two numbers, as in 45,135")?;
    Ok([finite(first)?, finite(second)?])
}

/// Reads `xmin,xmax,ymin,ymax`.
pub(crate) fn edges(text: &str) -> Result<[f64; 4], String> {
    let numbers: Result<Vec<f64>, _> = text.split(',').map(|part| part.trim().parse()).collect();
    match numbers.as_deref() {
        Ok(&[x0, x1, y0, y1]) if x0 < x1 && y0 < y1 => {
            spatial::geom::Bounds::new([x0, x1], [y0, y1])
                .map(|_| [x0, x1, y0, y1])
                .map_err(|error| error.to_string())
        }
        _ => Err("expected xmin,xmax,ymin,ymax, with each minimum below its maximum".into()),
    }
}

/// Reads `NAME=FILE`.
pub(crate) fn named_file(text: &str) -> Result<(String, PathBuf), String> {
    let (name, path) = text.split_once('=').ok_or("expected NAME=FILE")?;
    Ok((name.trim().into(), path.into()))
}
