//! Finds the header among titles, notes and units.

use std::collections::HashSet;

use spatial_core::internal::text::count;
use spatial_core::{Warning, WarningKind};

use super::cell::{self, is_missing_number};
use super::{Cells, Record, sexagesimal};
use crate::coordinates::names::has_usual_pair;

const UNITS: [&str; 16] = [
    "m", "km", "cm", "mm", "ft", "kg", "g", "ppm", "ppb", "%", "deg", "degrees", "°", "unit",
    "units", "metres",
];

pub(super) struct Header {
    /// The name of each column, which is empty if it has none.
    pub(super) names: Vec<String>,
    /// What a second header calls each column, with that column's name.
    pub(super) aliases: Vec<(String, String)>,
    /// The header's last line, after which the data start.
    pub(super) last_line: usize,
    /// Whether each column is mostly numbers in the sample.
    pub(super) is_numeric: Vec<bool>,
    pub(super) warnings: Vec<Warning>,
}

/// Angles count as numbers in telling a header from a row.
fn is_number(cell: &str) -> bool {
    cell::is_number(cell) || sexagesimal::is_marked(cell)
}

fn starts_as_number(cell: &str) -> bool {
    cell::starts_as_number(cell) || sexagesimal::is_marked(cell)
}

fn is_word(cell: &str) -> bool {
    cell::is_word(cell) && !sexagesimal::is_marked(cell)
}

fn filled(cells: &Cells<'_>) -> usize {
    cells.iter().filter(|cell| !cell.is_empty()).count()
}

/// The commonest number of cells. Records with numbers count for more than titles.
pub(super) fn usual_width(sample: &[Record<'_>]) -> usize {
    let mut weights = std::collections::BTreeMap::new();
    for (_, cells) in sample {
        let numbers = cells.iter().filter(|cell| starts_as_number(cell)).take(2).count();
        *weights.entry(cells.len()).or_insert(0) += 1 + 2 * numbers;
    }
    weights.into_iter().max_by_key(|entry| entry.1).map_or(0, |entry| entry.0)
}

fn numeric_columns(sample: &[Record<'_>], width: usize) -> Vec<bool> {
    let full = Vec::from_iter(sample.iter().filter(|record| record.1.len() == width));
    let is_numeric = |column: usize| {
        // Whatever comes before a column's first number may be a title, however long.
        let cells = full.iter().map(|record| &record.1[column]).skip_while(|cell| !is_number(cell));
        cells
            .filter(|cell| !is_missing_number(cell))
            .map(|cell| if is_number(cell) { 1 } else { -1 })
            .sum::<isize>()
            > 0
    };
    (0..width).map(is_numeric).collect()
}

/// How many cells of the numeric columns pass `test`.
fn among_numeric(cells: &Cells<'_>, is_numeric: &[bool], test: fn(&str) -> bool) -> usize {
    let shift = usize::from(cells.len() + 1 == is_numeric.len());
    cells.iter().zip(&is_numeric[shift..]).filter(|(cell, is)| **is && test(cell)).count()
}

fn are_units(cells: &Cells<'_>) -> bool {
    let is_unit = |cell: &&std::borrow::Cow<'_, str>| {
        UNITS.contains(&cell.as_ref()) || cell.starts_with(['(', '[', '°']) || cell.contains('/')
    };
    2 * cells.iter().filter(is_unit).count() > filled(cells)
}

/// Finds the header, as the record with the most words above columns of numbers.
fn likeliest_header(sample: &[Record<'_>], is_numeric: &[bool]) -> Option<usize> {
    let typical =
        sample.iter().map(|record| filled(&record.1)).max().unwrap_or(0).min(is_numeric.len());
    let is_wide = |cells: &Cells<'_>| 2 * filled(cells) > typical;
    if !is_numeric.contains(&true) {
        return sample.iter().position(|record| is_wide(&record.1));
    }
    let (mut best, mut data_since) = (None, 0);
    for (index, (_, cells)) in sample.iter().enumerate() {
        let words = among_numeric(cells, is_numeric, is_word);
        if words == 0 {
            let is_data = is_wide(cells) && cells.iter().any(|cell| is_number(cell));
            data_since += usize::from(is_data && cells.len() >= is_numeric.len());
            // Pairs such as `Year, 2020` may stand above the header, but hardly this many.
            if data_since > 10 {
                break;
            }
            continue;
        }
        let distinct = cells.iter().filter(|cell| !cell.is_empty()).collect::<HashSet<_>>().len();
        // Of two headers, one holds short names and the other describes them.
        let is_terse = !cells.iter().any(|cell| cell.contains(' '));
        let score = (has_usual_pair(cells), !are_units(cells), words, distinct, is_terse);
        let follows_data = best.is_none() && data_since > 0 && !score.0;
        if !(follows_data && among_numeric(cells, is_numeric, is_number) > 0)
            && best.is_none_or(|(_, old)| score > old || score == old && data_since == 0)
        {
            (best, data_since) = (Some((index, score)), 0);
        }
    }
    best.map(|best| best.0).or_else(|| {
        // A header may name columns by years, but not by fractions.
        let index = sample.iter().position(|record| is_wide(&record.1))?;
        let cells = &sample[index].1;
        let has_fraction = cells.iter().any(|cell| is_number(cell) && cell.contains(['.', ',']));
        (!has_fraction && cells.iter().any(|cell| is_word(cell))).then_some(index)
    })
}

/// Whether the first column holds row names. R leaves out the name of the column of row names.
fn has_row_names(names: usize, data: &[Record<'_>]) -> bool {
    let firsts = Vec::from_iter(data.iter().map(|record| record.1[0].as_ref()));
    let counts_up = firsts
        .iter()
        .map(|first| first.parse::<u64>().ok())
        .is_sorted_by(|a, b| a.zip(*b).is_some_and(|(a, b)| a < b));
    let are_names = firsts.iter().all(|first| !is_number(first));
    data.iter().all(|record| record.1.len() == names + 1)
        && data.iter().any(|record| !record.1[names].is_empty())
        && (firsts.len() > 2 && counts_up || are_names)
}

/// Finds the header in a sample of records. `is_first` says that the first record is known to be the header.
pub(super) fn find(sample: &[Record<'_>], is_first: bool) -> Header {
    let width = usual_width(sample);
    let mut is_numeric = numeric_columns(sample, width);
    let mut warnings = Vec::new();
    let mut ignore = |message| warnings.push(Warning::new(WarningKind::InputIgnored, message));
    let Some(index) = (if is_first { Some(0) } else { likeliest_header(sample, &is_numeric) })
    else {
        let message =
            "there is no header, so the columns are named `column_1`, `column_2` and so on";
        let warnings = vec![Warning::new(WarningKind::Assumption, message)];
        let (names, aliases) = (vec![String::new(); width], Vec::new());
        return Header { names, aliases, last_line: 0, is_numeric, warnings };
    };
    let (line, cells) = &sample[index];
    if index > 0 {
        ignore(format!("the header is on line {line}; ignored {} above it", count(index, "line")));
    }
    let is_caption = |record: &&Record<'_>| {
        let is_rule = record.1.iter().all(|cell| cell.chars().all(|c| "-=:".contains(c)));
        let words = among_numeric(&record.1, &is_numeric, is_word);
        is_rule || words > 0 && among_numeric(&record.1, &is_numeric, starts_as_number) == 0
    };
    let captions = sample[index + 1..].iter().take(2).take_while(is_caption).count();
    for (line, cells) in &sample[index + 1..][..captions] {
        ignore(format!(
            "ignored line {line}, which holds no numbers, as units or a second header: {:.60}",
            cells.join(", ")
        ));
    }
    let named = |cells: &Cells<'_>| {
        let name = |cell: &str| Vec::from_iter(cell::unguarded(cell).split_whitespace()).join(" ");
        Vec::from_iter(cells.iter().map(|cell| name(&cell::tidy(cell))))
    };
    let mut names = named(cells);
    let others = sample[..index].last().into_iter().chain(&sample[index + 1..][..captions]);
    let second_headers =
        others.filter(|other| other.1.len() == names.len() && !are_units(&other.1));
    let pairs = second_headers.flat_map(|other| named(&other.1).into_iter().zip(names.clone()));
    let aliases = pairs.filter(|pair| !pair.0.is_empty()).collect();
    if has_row_names(names.len(), &sample[index + 1 + captions..]) {
        let message = "the header is one name short, so the first column is taken as row names";
        warnings.push(Warning::new(WarningKind::Assumption, message));
        names.insert(0, String::new());
    }
    is_numeric.resize(names.len(), false);
    Header { names, aliases, last_line: sample[index + captions].0, is_numeric, warnings }
}
