//! Columns as a reader has found them, and the table that they make.

use std::collections::HashSet;

use spatial_core::internal::text::list;
use spatial_core::{Table, Warning, WarningKind};

use super::cell::{self, is_code, is_missing_number, is_missing_text};
use super::sentinel;
use crate::Error;
use crate::options::ReadOptions;

pub(crate) enum Column {
    Numbers(Vec<f64>),
    Text(Vec<Option<String>>),
}

impl Column {
    /// Makes a numeric column if every cell is a number or is missing, and otherwise text. `declared` are the
    /// user's marks for missing values.
    pub(crate) fn from_cells(
        cells: &[impl AsRef<str>],
        decimal: char,
        declared: &[String],
    ) -> Self {
        let tidied = || cells.iter().map(|text| cell::tidy(text.as_ref()));
        let is_declared = |text: &str| declared.iter().any(|mark| mark == text);
        let is_gap = |text: &str| is_missing_number(text) || is_declared(text);
        let value = |text: &str| match text {
            _ if is_gap(text) => Some(f64::NAN),
            _ if is_code(text) => None,
            _ => cell::number(text, decimal),
        };
        if let Some(numbers) = tidied().map(|text| value(&text)).collect() {
            return Self::Numbers(numbers);
        }
        let vote = |text: &str| if cell::number(text, decimal).is_some() { 1 } else { -1 };
        let is_mostly_numbers =
            tidied().filter(|text| !is_gap(text)).map(|text| vote(&text)).sum::<isize>() > 0;
        // Numbers are respelt, so that the error of whoever wants them points at the cell that is none.
        let respelt = |text: &str| match is_mostly_numbers.then(|| value(text)).flatten() {
            Some(value) if value.is_nan() => None,
            Some(value) if text.parse() != Ok(value) => Some(value.to_string()),
            _ if is_missing_text(text) || is_declared(text) => None,
            _ => Some(cell::unguarded(text).to_owned()),
        };
        Self::Text(tidied().map(|text| respelt(&text)).collect())
    }

    /// Makes a column of cells that their file calls text. Whole numbers stay text, as codes, but fractions
    /// are measurements.
    pub(crate) fn from_text(cells: &[String], declared: &[String]) -> Self {
        let has_fraction = |text: &String| text.contains('.') && text.trim().parse::<f64>().is_ok();
        if cells.iter().any(has_fraction)
            && !cells.iter().any(|text| {
                text.contains(',') || cell::is_code(text.split('.').next().unwrap_or_default())
            })
            && let numbers @ Self::Numbers(_) = Self::from_cells(cells, '.', declared)
        {
            return numbers;
        }
        let filled =
            |text: &String| Some(cell::tidy(text).into_owned()).filter(|text| !text.is_empty());
        Self::Text(cells.iter().map(filled).collect())
    }

    pub(crate) fn is_blank(&self) -> bool {
        match self {
            Self::Numbers(values) => values.iter().all(|value| value.is_nan()),
            Self::Text(cells) => cells.iter().all(Option::is_none),
        }
    }

    /// A cell as text, if it is not missing.
    pub(crate) fn get(&self, row: usize) -> Option<String> {
        match self {
            Self::Numbers(values) => (!values[row].is_nan()).then(|| values[row].to_string()),
            Self::Text(cells) => cells[row].clone(),
        }
    }
}

/// Builds the table. It makes the names distinct, and applies the user's codes for missing values.
pub(crate) fn table(
    mut columns: Vec<(String, Column)>,
    rows: usize,
    options: &ReadOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Table, Error> {
    // A table takes its length from its columns, so it needs one.
    if columns.is_empty() {
        columns.push(("feature".into(), Column::Numbers((1..=rows).map(|n| n as f64).collect())));
    }
    let given: HashSet<String> = columns.iter().map(|column| column.0.clone()).collect();
    let (mut table, mut used, mut renamed) = (Table::new(), HashSet::new(), Vec::new());
    for (number, (mut name, column)) in (1..).zip(columns) {
        if !used.insert(name.clone()) {
            let numbered =
                [2, 3].into_iter().chain(number..).map(|count| format!("{name}_{count}"));
            let new = { numbered }
                .find(|new| !given.contains(new) && used.insert(new.clone()))
                .unwrap_or_default();
            renamed.push(format!("`{name}` as `{new}`"));
            name = new;
        }
        table = match column {
            Column::Numbers(mut values) => {
                warnings.extend(sentinel::apply(
                    &mut values,
                    &format!("`{name}`"),
                    &options.missing,
                ));
                table.with_numbers(name, values)?
            }
            Column::Text(cells) => {
                let known =
                    |cell: Option<String>| cell.filter(|text| !options.missing.contains(text));
                table.with_text(name, cells.into_iter().map(known))?
            }
        };
    }
    if !renamed.is_empty() {
        let message =
            format!("columns share a name, so the later ones are read as: {}", list(&renamed, 20));
        warnings.push(Warning::new(WarningKind::Assumption, message));
    }
    Ok(table)
}
