//! The `.dbf` file.

use std::collections::HashSet;

use spatial_core::internal::text::{count, list};
use spatial_core::{Table, Warning, WarningKind};

use super::charset::{self, whole_characters};
use super::fault::malformed;
use crate::Error;
use crate::bytes::Bytes;
use crate::options::ReadOptions;
use crate::table::cell;
use crate::table::column::Column;
use crate::table::csv::{self, Values};

const MOST_FIELDS: usize = 255;
const LONGEST_TEXT: usize = 254;
const LONGEST_NAME: usize = 10;

struct Field<'a> {
    name: &'a [u8],
    kind: u8,
    cells: Vec<&'a [u8]>,
}

fn until_zero(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii()
}

/// The fields of the records that are not deleted, and which those are.
fn fields(contents: &[u8]) -> Option<(Vec<Field<'_>>, Vec<bool>)> {
    let mut header = Bytes::little_endian(contents.get(4..)?);
    let [count, start, length] = [header.unsigned(4)?, header.unsigned(2)?, header.unsigned(2)?]
        .map(|number| number as usize);
    let records = contents
        .get(start..)?
        .get(..count.checked_mul(length).filter(|_| length > 0)?)?
        .chunks(length);
    let is_live = |record: &&[u8]| record[0] != b'*';
    let mut at = 1;
    let field = |entry: &'_ [u8]| {
        let place = at..at + usize::from(entry[16]).max(1);
        at = place.end;
        (at <= length)
            .then(|| records.clone().filter(is_live).map(|record| &record[place.clone()]).collect())
    };
    let entries = contents.get(32..start)?.chunks_exact(32).take_while(|entry| entry[0] != 0x0d);
    let cells: Vec<Vec<&[u8]>> = entries.clone().map(field).collect::<Option<_>>()?;
    let fields = entries.zip(cells).map(|(entry, cells)| Field {
        name: until_zero(&entry[..11]),
        kind: entry[11],
        cells,
    });
    Some((fields.collect(), records.map(|record| is_live(&record)).collect()))
}

fn binary_number(cell: &[u8]) -> f64 {
    match cell.try_into() {
        Ok(whole) => i32::from_le_bytes(whole).into(),
        Err(_) => Bytes::little_endian(cell).float().unwrap_or(f64::NAN),
    }
}

type Columns = Vec<(String, Column)>;

/// The columns, and whether each record of the file is among their rows.
pub(super) fn read(
    contents: &[u8],
    page: Option<&[u8]>,
    options: &ReadOptions,
    warnings: &mut Vec<Warning>,
) -> Result<(Columns, Vec<bool>), Error> {
    let (fields, is_live) = fields(contents)
        .ok_or_else(|| malformed("the header of the .dbf file claims more than the file holds"))?;
    let cells = fields
        .iter()
        .filter(|field| field.kind == b'C')
        .flat_map(|field| &field.cells)
        .map(|cell| until_zero(cell));
    let texts = Vec::from_iter(
        fields.iter().map(|field| field.name).chain(cells).filter(|text| !text.is_ascii()),
    );
    let encoding = charset::choose(&texts, page, contents[29], options, warnings)?;
    let decode =
        |bytes: &[u8]| encoding.decode(whole_characters(until_zero(bytes), encoding)).into_owned();
    let column = |field: &Field<'_>| {
        let cells = field.cells.iter().map(|cell| decode(cell));
        let spelt = |spell: fn(String) -> String| Vec::from_iter(cells.clone().map(spell));
        match field.kind {
            b'N' | b'F' => {
                // Asterisks stand for null, or for a number too wide for its field.
                let numbers = spelt(|text| match text.trim_start_matches('0') {
                    _ if text.starts_with('*') => String::new(),
                    rest if rest.starts_with(|c: char| c.is_ascii_digit()) => {
                        rest.replace(',', ".")
                    }
                    "" if !text.is_empty() => "0".into(),
                    _ => text.replace(',', "."),
                });
                Column::from_cells(&numbers, '.', &options.missing)
            }
            // FoxPro stores these in binary.
            b'I' | b'B' => {
                Column::Numbers(field.cells.iter().map(|cell| binary_number(cell)).collect())
            }
            b'L' => Column::from_text(
                &spelt(|text| match text.to_uppercase().as_str() {
                    "T" | "Y" => "TRUE".into(),
                    "F" | "N" => "FALSE".into(),
                    _ => String::new(),
                }),
                &[],
            ),
            b'D' => Column::from_text(
                &spelt(|text| match text.parse::<u32>() {
                    Ok(date @ 1..) => {
                        format!("{:04}-{:02}-{:02}", date / 10000, date / 100 % 100, date % 100)
                    }
                    _ => String::new(),
                }),
                &[],
            ),
            _ => Column::from_text(&spelt(|text| text), &options.missing),
        }
    };
    let name = |field: &Field<'_>| cell::tidy(&decode(field.name)).into_owned();
    let (known, unknown): (Vec<_>, Vec<_>) = fields.iter().partition(|field| {
        let width = field.cells.first().map_or(0, |cell| cell.len());
        b"CNFLD".contains(&field.kind) || [(b'I', 4), (b'B', 8)].contains(&(field.kind, width))
    });
    let mut ignore = |message| warnings.push(Warning::new(WarningKind::InputIgnored, message));
    if !unknown.is_empty() {
        ignore(format!(
            "ignored fields of types that are not read, such as memos: {}",
            list(&Vec::from_iter(unknown.into_iter().map(name)), 10)
        ));
    }
    let deleted = is_live.iter().filter(|is| !**is).count();
    if deleted > 0 {
        ignore(format!("skipped {} marked as deleted, shape and all", count(deleted, "record")));
    }
    Ok((known.into_iter().map(|field| (name(field), column(field))).collect(), is_live))
}

fn short_name(name: &str, taken: &mut HashSet<String>) -> String {
    let cut = |ending: String| {
        format!("{}{ending}", &name[..name.floor_char_boundary(LONGEST_NAME - ending.len())])
    };
    let endings = std::iter::once(String::new()).chain((2..).map(|number| format!("_{number}")));
    endings.map(cut).find(|short| taken.insert(short.to_lowercase())).unwrap_or_default()
}

/// Formats a column as a field: its type, its number of decimals and its cells. Numbers keep every digit.
fn spell(values: &Values<'_>) -> (u8, u8, Vec<String>) {
    match values {
        Values::Text(cells) => {
            (b'C', 0, cells.iter().map(|cell| cell.clone().unwrap_or_default()).collect())
        }
        Values::Numbers(values) => {
            let is_whole = values
                .iter()
                .all(|value| value.is_nan() || value.fract() == 0.0 && value.abs() < 1e15);
            let spell = |&value: &f64| {
                let mut text = String::new();
                value.is_finite().then(|| csv::push_number(&mut text, value));
                text
            };
            (b'N', if is_whole { 0 } else { 15 }, values.iter().map(spell).collect())
        }
    }
}

/// Encodes the table as a `.dbf` file in UTF-8, and lists what had to be changed to fit.
pub(super) fn write(table: &Table) -> Result<(Vec<u8>, Vec<String>), Error> {
    let columns = csv::columns(table);
    if columns.len() > MOST_FIELDS {
        let reason = format!(
            "a shapefile holds {MOST_FIELDS} columns, but there are {}; write a GeoPackage or CSV",
            columns.len()
        );
        return Err(Error::Unsupported { reason });
    }
    let (mut entries, mut records) = (Vec::new(), vec![vec![b' ']; table.len()]);
    let (mut taken, mut renamed, mut changes, mut length) =
        (HashSet::new(), Vec::new(), Vec::new(), 1);
    for (name, values) in &columns {
        let (short, (kind, decimals, cells)) = (short_name(name, &mut taken), spell(values));
        renamed.extend((short != *name).then(|| format!("`{name}` as `{short}`")));
        let longest = cells.iter().map(String::len).max().unwrap_or(0);
        if longest > LONGEST_TEXT {
            changes.push(format!("a shapefile holds {LONGEST_TEXT} bytes of text, so `{name}` is cut short; a GeoPackage keeps it whole"));
        }
        if matches!(values, Values::Numbers(numbers) if numbers.iter().any(|value| value.is_infinite()))
        {
            changes.push(format!(
                "a shapefile cannot hold the infinite values of `{name}`, so they are missing there"
            ));
        }
        let width = longest.clamp(if decimals > 0 { 24 } else { 1 }, LONGEST_TEXT);
        entries.extend(
            [
                short.as_bytes(),
                &[0; 11][short.len()..],
                &[kind, 0, 0, 0, 0, width as u8, decimals],
                &[0; 14],
            ]
            .concat(),
        );
        for (record, cell) in records.iter_mut().zip(&cells) {
            let cell = &cell.as_bytes()[..cell.floor_char_boundary(width)];
            let padding =
                vec![if kind == b'N' && cell.is_empty() { b'*' } else { b' ' }; width - cell.len()];
            record.extend(if kind == b'N' { [&padding, cell] } else { [cell, &padding] }.concat());
        }
        length += width;
    }
    if !renamed.is_empty() {
        changes.push(format!(
            "a shapefile's names have {LONGEST_NAME} bytes, so it holds {}",
            list(&renamed, 20)
        ));
    }
    // The date is fixed, so that equal data give equal files.
    let mut out = [[3, 100, 1, 1], (table.len() as u32).to_le_bytes()].concat();
    out.extend(
        [33 + entries.len(), length].map(|number| (number as u16).to_le_bytes()).as_flattened(),
    );
    out.extend([&[0; 20], &entries[..], &[0x0d], &records.concat(), &[0x1a]].concat());
    Ok((out, changes))
}
