//! Reads delimited text as records, and turns the records of text or a workbook into a layer.

use std::borrow::Cow;

use spatial_core::{Warning, WarningKind};

use super::cell::{self, is_code, is_missing_number};
use super::column::{self, Column};
use super::header::{self, Header};
use super::spelling::Spellings;
use super::splitter::Splitter;
use super::{Cells, Records, numerals};
use crate::layer::Gap;
use crate::options::ReadOptions;
use crate::vector::wkt;
use crate::{Error, Layer, encoding, limits};

/// The separators that are tried, in order of preference, with their names.
const SEPARATORS: [(u8, &str); 5] =
    [(b'\t', "tabs"), (b';', "semicolons"), (b',', "commas"), (b'|', "bars"), (b' ', "spaces")];

pub(crate) fn read(
    text: &str,
    options: &ReadOptions,
    warnings: Vec<Warning>,
) -> Result<Layer, Error> {
    let (mut text, cut) = encoding::unfenced(text);
    let (mut line, mut separator) = (1 + cut, options.checked_separator()?);
    let after_line = |text: &'_ str| -> usize {
        let end = text.find(['\n', '\r']).unwrap_or(text.len());
        text.len().min(end + if text[end..].starts_with("\r\n") { 2 } else { 1 })
    };
    // Excel names the separator in a first line such as `sep=;`.
    if let [b's', b'e', b'p', b'=', mark, b'\r' | b'\n', ..] = *text.as_bytes() {
        (text, line, separator) = (&text[after_line(text)..], line + 1, separator.or(Some(mark)));
    }
    // The last comment at the top may be the header.
    let is_above_header = |text: &str, line: usize| match options.header_line {
        Some(header) => line < header && !text.is_empty(),
        None => text.starts_with('#') && text[after_line(text)..].starts_with('#'),
    };
    while is_above_header(text, line) {
        (text, line) = (&text[after_line(text)..], line + 1);
    }
    let is_comment = |rest: &&str| rest.starts_with(|c: char| c == ' ' || c.is_alphabetic());
    let text = text.strip_prefix('#').filter(is_comment).unwrap_or(text);
    let separator = separator.unwrap_or_else(|| likeliest_separator(text, line));
    layer(&Splitter::new(text, line, separator), separator, options, warnings)
}

/// Finds the separator that gives the most rows of equal width, with numbers under a row of words.
fn likeliest_separator(text: &str, line: usize) -> u8 {
    let start = &text[..text.floor_char_boundary(1 << 20)];
    let score = |separator: u8| {
        let sample = Splitter::new(start, line, separator).sample();
        let width = header::usual_width(&sample);
        let numbers = |cells: &Cells<'_>| cells.iter().filter(|text| cell::is_number(text)).count();
        let full = sample.iter().filter(|record| width > 1 && record.1.len() == width);
        let score: f64 = full.map(|record| 0.3 + numbers(&record.1) as f64 / width as f64).sum();
        let is_header = |cells: &Cells<'_>| {
            cells.len() + 1 >= width.max(3)
                && cells.len() <= width + 1
                && 2 * numbers(cells) < cells.len()
                && cells.iter().filter(|text| cell::is_word(text)).count() > 1
        };
        let has_header = sample.iter().take(50).any(|record| is_header(&record.1));
        score * if has_header { 3.0 } else { 1.0 } * if separator == b' ' { 0.7 } else { 1.0 }
    };
    let scores = SEPARATORS.map(|(separator, _)| (score(separator), separator));
    scores.into_iter().fold((0.0, b','), |best, next| if next.0 > best.0 { next } else { best }).1
}

/// The columns whose cells are all plain numbers or missing, which is most of any large file.
struct PlainNumbers {
    columns: Vec<Option<Vec<f64>>>,
    /// Whether the text of each column must be kept, even if it is all numbers.
    may_be_codes: Vec<bool>,
    /// The first missing cell of each column: its row and text.
    gaps: Vec<Option<(usize, String)>>,
    lines: Vec<usize>,
    skipped: Option<Warning>,
}

fn plain_numbers<'a>(
    records: &impl Records<'a>,
    header: &Header,
    tries: bool,
) -> Result<PlainNumbers, Error> {
    let width = header.names.len();
    let (mut columns, mut gaps) = (vec![tries.then(Vec::new); width], vec![None; width]);
    let (mut lines, mut spellings) = (Vec::new(), vec![Spellings::default(); width]);
    let skipped = header.each_row(records.clone(), |line, cells| {
        let notes = gaps.iter_mut().zip(&mut spellings);
        for ((cell, column), (gap, spellings)) in cells.iter().zip(&mut columns).zip(notes) {
            let value = if is_missing_number(cell) {
                gap.get_or_insert_with(|| (lines.len(), cell.to_string()));
                Some(f64::NAN)
            } else {
                spellings.add(cell);
                column.as_ref().and_then(|_| cell.parse().ok()).filter(|_| !is_code(cell))
            };
            match (column.as_mut(), value) {
                (Some(values), Some(value)) => values.push(value),
                _ => *column = None,
            }
        }
        lines.push(line);
    })?;
    let may_be_codes = Vec::from_iter(spellings.into_iter().map(Spellings::may_be_codes));
    columns.iter_mut().zip(&may_be_codes).for_each(|(column, &is)| _ = column.take_if(|_| is));
    Ok(PlainNumbers { columns, may_be_codes, gaps, lines, skipped })
}

/// The cells of the columns that are not numbers yet.
fn other_cells<'a>(
    records: &impl Records<'a>,
    header: &Header,
    numbers: &[Option<Vec<f64>>],
) -> Result<Vec<Cells<'a>>, Error> {
    let mut columns = vec![Vec::new(); numbers.len()];
    let wanted = Vec::from_iter((0..numbers.len()).filter(|&index| numbers[index].is_none()));
    if !wanted.is_empty() {
        header.each_row(records.clone(), |_, cells| {
            wanted.iter().for_each(|&index| columns[index].push(std::mem::take(&mut cells[index])));
        })?;
    }
    Ok(columns)
}

pub(super) fn layer<'a, R: Records<'a>>(
    records: &R,
    separator: u8,
    options: &ReadOptions,
    mut warnings: Vec<Warning>,
) -> Result<Layer, Error> {
    if records.clone().next_into(&mut Vec::new())?.is_none() {
        let reason = "the file is empty; it needs a header line and rows".into();
        return Err(Error::malformed(R::FORMAT, reason));
    }
    let (sample, chosen) = (records.sample(), options.checked_decimal()?);
    limits::cells(0, header::usual_width(&sample))?;
    let header = header::find(&sample, options.header_line.is_some());
    let width = header.names.len();
    limits::cells(0, width)?;
    let numbered = |(index, name): (usize, &String)| match name.as_str() {
        "" => format!("column_{}", index + 1),
        _ => name.clone(),
    };
    let names = Vec::from_iter(header.names.iter().enumerate().map(numbered));
    let data = &sample[sample.partition_point(|record| record.0 <= header.last_line)..];
    let has_marked_number = |columns: &[Cells<'_>]| {
        numerals::has_marked_number(columns.iter().flatten().map(AsRef::as_ref))
    };
    let is_plain = chosen != Some(',')
        && !numerals::has_marked_number(
            data.iter().flat_map(|record| &record.1).map(AsRef::as_ref),
        );

    let PlainNumbers { mut columns, may_be_codes, gaps, lines, skipped } =
        plain_numbers(records, &header, is_plain)?;
    limits::cells(lines.len(), columns.iter().filter(|numbers| numbers.is_none()).count())?;
    let mut cells = other_cells(records, &header, &columns)?;
    warnings.extend(header.warnings.iter().cloned().chain(skipped));
    let mut marks = vec![chosen.unwrap_or('.'); width];
    if chosen.is_none() && has_marked_number(&cells) {
        if is_plain {
            columns.fill(None);
            cells = other_cells(records, &header, &columns)?;
        }
        let has_commas;
        (marks, has_commas) = numerals::decimal_marks(&cells, &names, &lines, separator)?;
        warnings.extend(has_commas.then(|| {
            let name = SEPARATORS
                .iter()
                .find(|known| known.0 == separator)
                .map_or("another mark", |known| known.1);
            let message = format!(
                "the table is read as separated by {name}, with a comma as the decimal mark"
            );
            Warning::new(WarningKind::Assumption, message)
        }));
    } else if chosen.is_none() && separator == b';' {
        warnings.extend(numerals::thousands_warning(data, width));
    }

    let typed = columns.into_iter().zip(cells).enumerate().map(|(index, (numbers, cells))| {
        let read = || Column::from_cells(&cells, marks[index], &options.missing);
        let column = numbers.map_or_else(read, Column::Numbers);
        let is_plain = |cell: &Cow<'_, str>| marks[index] == '.' && !cell.contains([',', ' ']);
        if may_be_codes[index] && cells.iter().all(is_plain) {
            column.spelt_as(&cells)
        } else {
            column
        }
    });
    let gap = |(gap, name): (Option<(usize, String)>, &String)| {
        gap.map(|(row, text)| Gap { column: name.clone(), row, line: lines[row], text })
    };
    let gaps = Vec::from_iter(gaps.into_iter().zip(&names).filter_map(gap));
    let is_kept =
        |column: &((String, Column), &String)| !column.1.is_empty() || !column.0.1.is_blank();
    let kept = names.into_iter().zip(typed).zip(&header.names).filter(is_kept);
    let mut columns = Vec::from_iter(kept.map(|column| column.0));
    let layer = match wkt::take_shapes(&mut columns, &lines)? {
        Some(found) => {
            let layer = Layer::from_features(columns, found.shapes, found.crs, options, warnings)?;
            layer.with_wkt_column(found.column)
        }
        None => {
            let table = column::table(columns, lines.len(), options, &mut warnings)?;
            Layer { warnings, ..Layer::new(table) }
        }
    };
    let mut table = layer.table.with_lines(lines)?;
    for (alias, name) in &header.aliases {
        if table.names().contains(name) {
            table = table.with_alias(alias, name)?;
        }
    }
    Ok(Layer { table, gaps, ..layer })
}
