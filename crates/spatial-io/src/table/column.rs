//! Columns as a reader has found them, and the table that they make.

use std::collections::HashSet;

use spatial_core::internal::text::list;
use spatial_core::{Table, Warning, WarningKind};

use super::cell::{self, is_code, is_missing_number, is_missing_text};
use super::{detection, sentinel, sexagesimal};
use crate::Error;
use crate::options::ReadOptions;

pub(crate) enum Column {
    Numbers(Vec<f64>),
    Text(Vec<Option<String>>),
    /// Numbers, with the text that each was read from.
    Spelt(Vec<f64>, Vec<Option<String>>),
}

/// Whether `NA` is Namibia or North America, among other codes of two letters that would be listed with it.
fn is_na_a_place(cells: &[impl AsRef<str>]) -> bool {
    let filled = || cells.iter().map(AsRef::as_ref).filter(|text| !text.is_empty());
    filled().all(|text| text.len() == 2 && text.bytes().all(|byte| byte.is_ascii_uppercase()))
        && filled().any(|text| ["ZA", "BW", "AO", "ZM", "ZW", "AF", "EU", "OC"].contains(&text))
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
        let value = |text: &str| match text {
            _ if is_missing_number(text) || is_declared(text) => Some(f64::NAN),
            _ if is_code(text) => None,
            _ => cell::number(text, decimal),
        };
        if let Some(numbers) = tidied().map(|text| value(&text)).collect() {
            return Self::Numbers(numbers);
        }
        let has_place = is_na_a_place(cells);
        let kept = |text: &str| {
            let is_gap = is_missing_text(text) && !(has_place && text == "NA") || is_declared(text);
            (!is_gap).then(|| cell::unguarded(text).to_owned())
        };
        Self::Text(tidied().map(|text| kept(&text)).collect())
    }

    /// Makes a column of cells that their file calls text. Whole numbers stay text, as codes. Fractions may be
    /// measurements or codes, so they serve as both.
    pub(crate) fn from_text(cells: &[String], declared: &[String]) -> Self {
        let has_fraction = |text: &String| text.contains('.') && text.trim().parse::<f64>().is_ok();
        if cells.iter().any(has_fraction)
            && !cells.iter().any(|text| {
                text.contains(',') || cell::is_code(text.split('.').next().unwrap_or_default())
            })
            && let numbers @ Self::Numbers(_) = Self::from_cells(cells, '.', declared)
        {
            return numbers.spelt_as(cells);
        }
        let filled =
            |text: &String| Some(cell::tidy(text).into_owned()).filter(|text| !text.is_empty());
        Self::Text(cells.iter().map(filled).collect())
    }

    /// Keeps the text that numbers were read from.
    pub(crate) fn spelt_as(self, cells: &[impl AsRef<str>]) -> Self {
        let Self::Numbers(values) = self else { return self };
        Self::Spelt(
            values,
            cells.iter().map(|text| Some(cell::tidy(text.as_ref()).into())).collect(),
        )
    }

    pub(crate) fn is_blank(&self) -> bool {
        match self {
            Self::Numbers(values) | Self::Spelt(values, _) => {
                values.iter().all(|value| value.is_nan())
            }
            Self::Text(cells) => cells.iter().all(Option::is_none),
        }
    }

    /// A cell as text, if it is not missing.
    pub(crate) fn get(&self, row: usize) -> Option<String> {
        match self {
            Self::Numbers(values) => (!values[row].is_nan()).then(|| values[row].to_string()),
            Self::Text(cells) | Self::Spelt(_, cells) => cells[row].clone(),
        }
    }

    /// Applies the user's codes for missing values to text, and reads any angles or detection limits in it.
    fn interpreted(self, name: &str, options: &ReadOptions, limited: &mut Vec<String>) -> Self {
        let Self::Text(mut cells) = self else { return self };
        cells.iter_mut().for_each(|cell| _ = cell.take_if(|text| options.missing.contains(text)));
        if let Some(degrees) = sexagesimal::column(name, &cells) {
            return Self::Spelt(degrees, cells);
        }
        let Some((values, count)) = detection::substituted(&cells, options) else {
            return Self::Text(cells);
        };
        limited.push(format!("{count} in `{name}`"));
        Self::Spelt(values, cells)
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
    let (mut table, mut used) = (Table::new(), HashSet::new());
    let (mut renamed, mut limited) = (Vec::new(), Vec::new());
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
        let mut column = column.interpreted(&name, options, &mut limited);
        if let Column::Numbers(values) | Column::Spelt(values, _) = &mut column {
            warnings.extend(sentinel::apply(values, &format!("`{name}`"), &options.missing));
        }
        table = match column {
            Column::Numbers(values) => table.with_numbers(name, values)?,
            Column::Text(cells) => table.with_text(name, cells)?,
            Column::Spelt(values, cells) => {
                let pairs = values.into_iter().zip(cells).map(|(value, cell)| Some((value, cell?)));
                table.with_spelt_numbers(name, pairs)?
            }
        };
    }
    if !renamed.is_empty() {
        let message =
            format!("columns share a name, so the later ones are read as: {}", list(&renamed, 20));
        warnings.push(Warning::new(WarningKind::Assumption, message));
    }
    warnings.extend(detection::warning(&limited, options));
    Ok(table)
}
