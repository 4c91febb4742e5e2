//! Matching rows by their ids.

use std::collections::{HashMap, HashSet};

use spatial_core::internal::text::{count, list};
use spatial_core::{Rows, Table, Warning, WarningKind};

use crate::table::cell::tidy;
use crate::{Error, Layer};

fn unusable(column: &str, reason: String) -> Error {
    Error::UnmatchedIds { column: column.into(), reason, differ_in_padding: false }
}

/// A column's ids.
///
/// # Errors
/// Fails with the ids that are repeated, or the rows that have none.
pub fn ids(table: &Table, column: &str) -> Result<Vec<String>, Error> {
    let cells = table.text(column)?;
    let blank: Rows = cells
        .iter()
        .zip(table.source_rows())
        .filter(|cell| cell.0.is_none())
        .map(|cell| *cell.1)
        .collect();
    if !blank.is_empty() {
        return Err(unusable(
            column,
            format!("there is none in {blank}; fill them in, or choose another column"),
        ));
    }
    let mut counts = HashMap::new();
    let repeated = Vec::from_iter(
        cells
            .iter()
            .flatten()
            .filter(|&id| *counts.entry(id).and_modify(|count| *count += 1).or_insert(1) == 2),
    );
    if !repeated.is_empty() {
        let reason = format!(
            "the data repeat {}; choose a column that differs for each area",
            list(&repeated, 8)
        );
        return Err(unusable(column, reason));
    }
    Ok(cells.iter().flatten().cloned().collect())
}

/// An id as a program would spell it that took it for a number: `01001` and `1001.0` are `1001`.
fn unpadded(id: &str) -> String {
    match id.parse::<f64>() {
        Ok(number) if number.abs() < 1e15 => number.to_string(),
        _ => id.trim_start_matches('0').into(),
    }
}

/// Finds the position of each of `wanted` among `ids`.
pub(crate) fn positions<'a>(
    wanted: impl Iterator<Item = &'a String>,
    ids: &[String],
    column: &str,
    pads: bool,
) -> Result<Vec<Option<usize>>, Error> {
    let key = |id: &String| if pads { unpadded(&tidy(id)) } else { tidy(id).into_owned() };
    let rows: HashMap<String, usize> = ids.iter().map(key).zip(0..).collect();
    let found = Vec::from_iter(wanted.map(|id| rows.get(&key(id)).copied()));
    let matched = found.iter().flatten();
    if rows.len() < ids.len() || matched.clone().collect::<HashSet<_>>().len() < matched.count() {
        return Err(unusable(
            column,
            "some differ only in their padding; make them distinct".into(),
        ));
    }
    Ok(found)
}

/// What every one of the `long` ids starts with, if most of them end in one of the `short` ids after it.
fn extra_prefix<'a>(long: &[&'a String], short: &[&String]) -> Option<&'a str> {
    let (first, short) =
        (*long.first()?, HashSet::<&str>::from_iter(short.iter().map(|id| id.as_str())));
    let prefixes = first.char_indices().skip(1).map(|(end, _)| &first[..end]);
    let mut shared = prefixes.take_while(|prefix| long.iter().all(|id| id.starts_with(prefix)));
    shared.find(|prefix| {
        let matched = long.iter().filter(|id| short.contains(&id[prefix.len()..])).count();
        2 * matched > long.len().min(short.len())
    })
}

/// The error for ids that are on one side only.
pub(crate) fn unmatched<'a>(
    column: &str,
    faults: &str,
    ours: impl Iterator<Item = &'a String>,
    theirs: &[&String],
) -> Error {
    let ours = Vec::from_iter(ours);
    let prefix = extra_prefix(&ours, theirs).or_else(|| extra_prefix(theirs, &ours));
    let theirs: HashSet<String> = theirs.iter().map(|id| unpadded(id)).collect();
    let differ_in_padding = ours.iter().any(|id| theirs.contains(&unpadded(id)));
    let remedy = match prefix {
        _ if differ_in_padding => {
            "one side has lost its leading zeros, so restore them or match with padding".into()
        }
        Some(prefix) => format!(
            "the ids of one side have the common prefix `{prefix}`, which the others lack, so match on columns that both have it or both lack it"
        ),
        None => "check that both files are of one map, and that this column holds its ids".into(),
    };
    Error::UnmatchedIds {
        column: column.into(),
        reason: format!("{faults}; {remedy}"),
        differ_in_padding,
    }
}

/// Adds the columns of a table to a layer, matching their rows by id.
///
/// ```
/// use spatial_io::{Join, Reader};
///
/// let map = Reader::new().parse_layer(b"fips,name\n01001,Autauga\n01003,Baldwin\n")?;
/// let counts = Reader::new().parse_layer(b"fips,cases\n1003,7\n1001,2\n")?;
/// assert!(Join::on("fips").apply(&map, counts.table()).is_err());
/// let joined = Join::on("fips").pad_ids(true).apply(&map, counts.table())?;
/// assert_eq!(*joined.table().numbers("cases")?, [2.0, 7.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("merge", "left_join"))]
pub struct Join {
    columns: [String; 2],
    pads_ids: bool,
}

impl Join {
    /// Prepares to match the ids of this column, as text.
    pub fn on(column: impl Into<String>) -> Self {
        let column = column.into();
        Self { columns: [column.clone(), column], pads_ids: false }
    }

    /// Names the table's column of ids, if it is called something else than the layer's.
    pub fn table_column(mut self, column: impl Into<String>) -> Self {
        self.columns[1] = column.into();
        self
    }

    /// Has ids match whatever their leading zeros, as if the shorter were padded.
    pub fn pad_ids(self, pads_ids: bool) -> Self {
        Self { pads_ids, ..self }
    }

    /// The layer with the added columns. Rows that the table lacks get missing values, and a column whose name is
    /// taken gets the ending `_joined`, each with a warning.
    ///
    /// # Errors
    /// Fails if ids are missing or repeated, or the table has ids that the layer lacks.
    pub fn apply(&self, layer: &Layer, table: &Table) -> Result<Layer, Error> {
        let [layer_column, other] = &self.columns;
        let (ours, theirs) = (ids(&layer.table, layer_column)?, ids(table, other)?);
        let found = positions(ours.iter(), &theirs, other, self.pads_ids)?;
        let used: HashSet<&usize> = found.iter().flatten().collect();
        let lacking: Rows = (0..ours.len()).filter(|&row| found[row].is_none()).collect();
        let lacking_ids = Vec::from_iter(lacking.indices().iter().map(|&row| &ours[row]));
        let extra = Vec::from_iter(
            (0..theirs.len()).filter(|row| !used.contains(row)).map(|row| &theirs[row]),
        );
        if !extra.is_empty() {
            return Err(unmatched(
                other,
                &format!("the map lacks {}", list(&extra, 8)),
                extra.iter().copied(),
                &lacking_ids,
            ));
        }
        let mut joined = layer.clone();
        if !lacking.is_empty() {
            let message = format!(
                "the joined table lacks {}: {}",
                count(lacking.len(), "id"),
                list(&lacking_ids, 8)
            );
            joined
                .warnings
                .push(Warning::new(WarningKind::UndefinedValues, message).with_rows(lacking));
        }
        for name in
            table.names().iter().map(String::as_str).filter(|&name| table.find(other) != Some(name))
        {
            let free = if layer
                .table
                .names()
                .iter()
                .any(|taken| taken.to_lowercase() == name.to_lowercase())
            {
                format!("{name}_joined")
            } else {
                name.into()
            };
            if free != name {
                let message = format!(
                    "both files have a column `{name}`, so the table's is read as `{free}`"
                );
                joined.warnings.push(Warning::new(WarningKind::Assumption, message));
            }
            joined.table = joined.table.with_column_from(free, table, name, &found)?;
        }
        Ok(joined)
    }
}
