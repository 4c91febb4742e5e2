//! A table as comma-separated text.

use std::borrow::Cow;
use std::fmt::Write;

use spatial_core::Table;

use super::cell::looks_like_formula;

/// A column of a table, borrowed for writing.
pub(crate) enum Values<'a> {
    Numbers(Cow<'a, [f64]>),
    Text(Cow<'a, [Option<String>]>),
}

/// The columns as they are written. Numbers whose spelling was kept go as that text.
pub(crate) fn columns(table: &Table) -> Vec<(&str, Values<'_>)> {
    let column = |name: &'_ String| match table.is_numeric(name) && table.spellings(name).is_none()
    {
        true => Values::Numbers(table.numbers(name).unwrap_or_default()),
        false => Values::Text(table.text(name).unwrap_or_default()),
    };
    table.names().iter().map(|name| (name.as_str(), column(name))).collect()
}

pub(crate) fn write(columns: &[(&str, Values<'_>)], rows: usize) -> String {
    let mut out = Vec::from_iter(columns.iter().map(|column| field(column.0))).join(",") + "\n";
    for row in 0..rows {
        for (index, (_, values)) in columns.iter().enumerate() {
            match values {
                Values::Numbers(values) if !values[row].is_nan() => {
                    push_number(&mut out, values[row])
                }
                Values::Text(cells) if let Some(text) = &cells[row] => out.push_str(&field(text)),
                _ => out.push_str("NA"),
            }
            out.push(if index + 1 == columns.len() { '\n' } else { ',' });
        }
    }
    out
}

/// Appends the shortest text that reads back as the same number.
pub(crate) fn push_number(out: &mut String, number: f64) {
    let is_plain = number == 0.0 || (1e-5..1e15).contains(&number.abs());
    // Writing to a string cannot fail.
    let _ = if is_plain { write!(out, "{number}") } else { write!(out, "{number:e}") };
}

/// Quotes a field if it needs that. An apostrophe keeps a spreadsheet from running text as a formula.
fn field(text: &str) -> String {
    let guard = if looks_like_formula(text) { "'" } else { "" };
    match text.contains([',', ';', '|', '\t', '"', '\n', '\r']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}
