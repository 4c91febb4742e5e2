//! Columns as a reader has found them, and the table that they make.

use std::collections::HashSet;

use spatial_core::internal::text::list;
use spatial_core::{Table, Warning, WarningKind};

use super::cell::{self, is_code, is_missing_number, is_missing_text};
use super::sentinel;
use crate::{Error, Reader};

pub(crate) enum Column {
    Numbers(Vec<f64>),
    Text(Vec<Option<String>>),
}

impl Column {
    /// Numbers if every cell is one or marks a missing one. `declared` are further such marks.
    pub(crate) fn from_cells(
        cells: &[impl AsRef<str>],
        decimal: char,
        declared: &[String],
    ) -> Self {
        let tidied = || cells.iter().map(|own| cell::tidy(own.as_ref()));
        let is_declared = |own: &str| declared.iter().any(|mark| mark == own);
        let is_gap = |own: &str| is_missing_number(own) || is_declared(own);
        let value = |own: &str| match own {
            _ if is_gap(own) => Some(f64::NAN),
            _ if is_code(own) => None,
            _ => cell::number(own, decimal),
        };
        if let Some(numbers) = tidied().map(|own| value(&own)).collect() {
            return Self::Numbers(numbers);
        }
        let lead = |own: &str| if cell::number(own, decimal).is_some() { 1 } else { -1 };
        let is_mostly_numbers =
            tidied().filter(|own| !is_gap(own)).map(|own| lead(&own)).sum::<isize>() > 0;
        // Numbers are respelt, so that the error of whoever wants them points at the cell that is none.
        let text = |own: &str| match is_mostly_numbers.then(|| value(own)).flatten() {
            Some(value) if value.is_nan() => None,
            Some(value) if own.parse() != Ok(value) => Some(value.to_string()),
            _ if is_missing_text(own) || is_declared(own) => None,
            _ => Some(cell::unguarded(own).to_owned()),
        };
        Self::Text(tidied().map(|own| text(&own)).collect())
    }

    /// Cells that their file calls text. Whole numbers are then codes, but fractions are measurements.
    pub(crate) fn from_text(cells: &[String], declared: &[String]) -> Self {
        let has_fraction = |own: &String| own.contains('.') && own.trim().parse::<f64>().is_ok();
        if cells.iter().any(has_fraction)
            && !cells.iter().any(|own| {
                own.contains(',') || cell::is_code(own.split('.').next().unwrap_or_default())
            })
            && let numbers @ Self::Numbers(_) = Self::from_cells(cells, '.', declared)
        {
            return numbers;
        }
        let text = |own: &String| Some(cell::tidy(own).into_owned()).filter(|own| !own.is_empty());
        Self::Text(cells.iter().map(text).collect())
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

/// Makes the names distinct, and applies the reader's codes for missing values.
pub(crate) fn table(
    mut columns: Vec<(String, Column)>,
    rows: usize,
    reader: &Reader,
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
                    &reader.missing,
                ));
                table.with_numbers(name, values)?
            }
            Column::Text(cells) => {
                let known = |cell: Option<String>| cell.filter(|own| !reader.missing.contains(own));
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
