//! Delimited text.

use std::fmt::Write;

use spatial_core::Table;

use crate::Error;

fn malformed(reason: String) -> Error {
    Error::Malformed { format: "CSV", reason }
}

/// A column's cells, end to end, which takes far less memory than a string for each.
#[derive(Clone, Default)]
struct Cells {
    text: String,
    ends: Vec<usize>,
}

impl Cells {
    fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.text[start..end])
    }
}

pub(crate) fn read(contents: &[u8]) -> Result<Table, Error> {
    let text = match std::str::from_utf8(contents) {
        Ok(text) if !text.contains('\0') => text.trim_start_matches('\u{feff}'),
        _ => return Err(malformed("the text is not UTF-8; save it as \"CSV UTF-8\"".into())),
    };
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter(text))
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let mut counter = LineCounter { text: text.as_bytes(), position: 0, line: 1 };
    let (mut names, mut columns, mut lines) = (Vec::new(), Vec::new(), Vec::new());
    while reader.read_record(&mut record).map_err(|error| malformed(error.to_string()))? {
        let start = record.position().map_or(0, |start| start.byte() as usize);
        let line = counter.line_of(start);
        // The parser would let an open quote swallow the rest of the file.
        let raw = text.as_bytes().get(start..reader.position().byte() as usize).unwrap_or_default();
        if record.as_slice().contains(['\n', '\r'])
            && raw.iter().filter(|&&byte| byte == b'"').count() % 2 == 1
        {
            return Err(malformed(format!(
                "a quote opened on line {line} is never closed; close or remove it"
            )));
        }
        if record.iter().all(|cell| cell.trim().is_empty()) {
            continue;
        }
        if names.is_empty() {
            let name = |(index, name): (usize, &str)| match name.trim() {
                "" => format!("column_{}", index + 1),
                name => name.to_owned(),
            };
            names.extend(record.iter().enumerate().map(name));
            columns.resize(names.len(), Cells::default());
            continue;
        }
        if record.len() != names.len() {
            return Err(malformed(format!(
                "line {line} has {} fields, but the header has {}; look for a stray or missing \
                 separator or quote",
                record.len(),
                names.len()
            )));
        }
        for (column, cell) in columns.iter_mut().zip(&record) {
            column.text.push_str(cell);
            column.ends.push(column.text.len());
        }
        lines.push(line);
    }
    if names.is_empty() {
        return Err(malformed("the file is empty; it needs a header line and rows".into()));
    }
    let add = |table: Table, (name, cells): (String, Cells)| table.with_cells(name, cells.iter());
    Ok(names.into_iter().zip(columns).try_fold(Table::new(), add)?.with_lines(lines)?)
}

/// The separator that the header has most of outside quotes; a comma if there is a tie.
fn delimiter(text: &str) -> u8 {
    let header = text.split(['\n', '\r']).find(|line| !line.trim().is_empty()).unwrap_or_default();
    let unquoted = || header.split('"').step_by(2).flat_map(str::bytes);
    let uses = |separator: &u8| unquoted().filter(|byte| byte == separator).count();
    b"\t;,".iter().copied().max_by_key(uses).unwrap_or(b',')
}

/// The parser's own line numbers lag after blank lines and Windows line ends.
struct LineCounter<'a> {
    text: &'a [u8],
    position: usize,
    line: usize,
}

impl LineCounter<'_> {
    fn line_of(&mut self, record_start: usize) -> usize {
        while let Some(&byte) = self.text.get(self.position)
            && (self.position < record_start || byte == b'\n' || byte == b'\r')
        {
            self.position += 1;
            let ends_line =
                byte == b'\n' || byte == b'\r' && self.text.get(self.position) != Some(&b'\n');
            self.line += usize::from(ends_line);
        }
        self.line
    }
}

pub(crate) fn write(table: &Table) -> String {
    let columns: Vec<_> = table
        .names()
        .iter()
        .map(|name| match table.is_numeric(name) {
            true => (table.numbers(name).unwrap_or_default(), Default::default()),
            false => (Default::default(), table.text(name).unwrap_or_default()),
        })
        .collect();
    let mut out =
        table.names().iter().map(|name| quoted(name)).collect::<Vec<_>>().join(",") + "\n";
    for row in 0..table.len() {
        for (index, (numbers, text)) in columns.iter().enumerate() {
            match (numbers.get(row), text.get(row)) {
                (Some(&number), _) if !number.is_nan() => push_number(&mut out, number),
                (_, Some(Some(text))) => out.push_str(&quoted(text)),
                _ => out.push_str("NA"),
            }
            out.push(if index + 1 == columns.len() { '\n' } else { ',' });
        }
    }
    out
}

/// The shortest text that reads back as the same number.
pub(crate) fn push_number(out: &mut String, number: f64) {
    let is_plain = number == 0.0 || (1e-5..1e15).contains(&number.abs());
    // Writing to a string cannot fail.
    let _ = if is_plain { write!(out, "{number}") } else { write!(out, "{number:e}") };
}

fn quoted(text: &str) -> String {
    match text.contains([',', ';', '\t', '"', '\n', '\r']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text.into(),
    }
}
