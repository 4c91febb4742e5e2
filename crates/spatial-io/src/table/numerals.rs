//! Decides whether `1,234` is a thousand or a fraction, from the other numbers of its table.

use spatial_core::{Remedy, Warning, WarningKind};

use super::cell::{is_missing_number, number};
use super::{Cells, Record};
use crate::Error;

/// What a column's numbers say about the decimal mark.
#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    None,
    For(char),
    /// Either mark reads every number, but differently, first in this row.
    Both(usize),
}

fn evidence<'a>(cells: impl Iterator<Item = &'a str>) -> Evidence {
    let (mut points, mut commas, mut numbers, mut words, mut doubtful) = (0, 0, 0, 0, None);
    for (row, cell) in cells.enumerate().filter(|(_, cell)| !is_missing_number(cell)) {
        // Further numbers could not outvote these.
        if words == 0 && points + commas == 1000 {
            break;
        }
        match (number(cell, '.'), number(cell, ',')) {
            (None, None) => {
                words += 1;
                continue;
            }
            (Some(_), None) => points += 1,
            (None, Some(_)) => commas += 1,
            (a, b) if a != b => doubtful = doubtful.or(Some(row)),
            _ => {}
        }
        numbers += 1;
    }
    match (points, commas) {
        _ if words >= numbers => Evidence::None,
        (0, 0) => doubtful.map_or(Evidence::None, Evidence::Both),
        _ => Evidence::For(if commas > points { ',' } else { '.' }),
    }
}

/// Whether some cell is a number that is not written plainly.
pub(super) fn has_marked_number<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    cells.any(|cell| {
        cell.parse::<f64>().is_err() && cell.contains([',', '.']) && super::cell::is_number(cell)
    })
}

/// Warns if a point could set off thousands, as it does in the locales that separate columns by semicolons.
pub(super) fn thousands_warning(data: &[Record<'_>], width: usize) -> Option<Warning> {
    let column =
        |index: usize| data.iter().map(move |record| record.1.get(index).map_or("", AsRef::as_ref));
    let all = Vec::from_iter((0..width).map(|index| evidence(column(index))));
    let example = all.iter().enumerate().find_map(|(index, found)| match found {
        Evidence::Both(row) if !all.contains(&Evidence::For('.')) => column(index).nth(*row),
        _ => None,
    })?;
    let message = format!(
        "the point in {example} is taken as a decimal point; if it sets off thousands, state that the decimal mark is a comma"
    );
    Some(Warning::new(WarningKind::Assumption, message).with_remedy(Remedy::UseDecimalComma))
}

/// The decimal mark of each column, and whether any was found to be a comma.
pub(super) fn decimal_marks(
    columns: &[Cells<'_>],
    names: &[String],
    lines: &[usize],
    separator: u8,
) -> Result<(Vec<char>, bool), Error> {
    let all = Vec::from_iter(columns.iter().map(|cells| evidence(cells.iter().map(AsRef::as_ref))));
    let [has_points, has_commas] = ['.', ','].map(|mark| all.contains(&Evidence::For(mark)));
    let mark = |(column, found): (usize, &Evidence)| match *found {
        Evidence::For(mark) => Ok(mark),
        Evidence::None => Ok(if has_commas && !has_points { ',' } else { '.' }),
        Evidence::Both(row) => match (has_points, has_commas, columns[column][row].contains(',')) {
            (true, false, _) | (false, false, false) | (true, true, false) => Ok('.'),
            (false, true, is_comma) if is_comma || separator != b',' => Ok(','),
            _ => Err(Error::AmbiguousNumber {
                column: names[column].clone(),
                line: lines[row],
                text: columns[column][row].to_string(),
            }),
        },
    };
    Ok((all.iter().enumerate().map(mark).collect::<Result<_, _>>()?, has_commas))
}
