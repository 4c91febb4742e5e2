//! Splits delimited text into records.
//!
//! The `csv` crate cannot split at runs of spaces, takes a quote after a space as text, and lets an open quote
//! swallow later rows without a word.

use std::borrow::Cow;

use super::cell::{is_word, starts_as_number};
use super::{Cells, Records};
use crate::Error;

#[derive(Clone)]
pub(super) struct Splitter<'a> {
    rest: &'a str,
    line: usize,
    /// The separator is an ASCII character. A space stands for any run of spaces and tabs.
    separator: u8,
    /// The text from the start of the previous record, and from that of this one.
    starts: [&'a str; 2],
    /// Whether the text is a single line, in which a quote that is left open is part of its cell.
    is_one_line: bool,
}

impl<'a> Splitter<'a> {
    pub(super) fn new(text: &'a str, line: usize, separator: u8) -> Self {
        Self { rest: text, line, separator, starts: [""; 2], is_one_line: false }
    }

    fn padding(&self, text: &str) -> usize {
        let is_padding = |byte: &u8| *byte == b' ' || *byte == b'\t' && self.separator != b'\t';
        text.bytes().take_while(is_padding).count()
    }

    fn plain(&mut self) -> Cow<'a, str> {
        let bytes = self.rest.as_bytes();
        let end = match self.separator {
            b' ' => bytes.iter().position(|byte| b" \t\n\r".contains(byte)),
            separator => memchr::memchr3(separator, b'\n', b'\r', bytes),
        };
        let (cell, rest) = self.rest.split_at(end.unwrap_or(bytes.len()));
        self.rest = rest;
        cell.trim_ascii_end().into()
    }

    /// The cells of the first line of `text`, and the text after that line.
    fn line_alone(&self, text: &'a str) -> (Cells<'a>, &'a str) {
        let (line, rest) = text.split_once(['\n', '\r']).unwrap_or((text, ""));
        let mut cells = Vec::new();
        // Nothing in one line is an error.
        _ = Self { is_one_line: true, ..Self::new(line, 0, self.separator) }.record(&mut cells);
        (cells, rest.trim_start_matches(['\n', '\r']))
    }

    /// Whether this record's first line is a whole row like the lines around it, so that its open quote is only a
    /// character.
    fn is_whole_row(&self) -> bool {
        let (ours, next) = self.line_alone(self.starts[1]);
        let is_alike = |other: &&str| {
            let theirs = self.line_alone(other).0;
            let pairs = || ours.iter().zip(&theirs);
            let clashes =
                |a: &str, b: &str| starts_as_number(a) && is_word(b) && !b.starts_with('"');
            let numbers =
                pairs().filter(|(a, b)| starts_as_number(a) && starts_as_number(b)).count();
            ours.len() == theirs.len()
                && numbers > pairs().filter(|(a, b)| clashes(a, b) || clashes(b, a)).count()
                && numbers >= 2.min(ours.len() / 2)
        };
        match self.separator {
            // Text between tabs is hardly ever quoted, so one line is evidence enough.
            b'\t' => is_alike(if next.is_empty() { &self.starts[0] } else { &next }),
            _ => is_alike(&next) && [self.starts[0], self.line_alone(next).1].iter().any(is_alike),
        }
    }

    /// Reads a quoted cell from `inside`, the text after its opening quote. Returns none if the quote is only
    /// part of a plain cell.
    fn quoted(&mut self, inside: &'a str) -> Result<Option<Cow<'a, str>>, Error> {
        let (bytes, mut at, mut has_pairs, mut has_strays) = (inside.as_bytes(), 0, false, false);
        let mut breaks = 0;
        while let Some(step) = memchr::memchr3(b'"', b'\n', b'\r', &bytes[at..]) {
            let found = at + step;
            at = found + 1;
            if bytes[found] != b'"' {
                if breaks == 0 && (has_strays || self.is_whole_row()) {
                    return Ok(None);
                }
                breaks += usize::from(bytes[found] == b'\n' || bytes.get(at) != Some(&b'\n'));
                continue;
            }
            let gap = self.padding(&inside[at..]);
            let ends_cell = |at: usize| {
                bytes.get(at).is_none_or(|byte| [self.separator, b'\n', b'\r'].contains(byte))
            };
            // R writes a quote within text as \". Between commas, that takes an earlier one to be believed.
            let is_escaped =
                found > 0 && bytes[found - 1] == b'\\' && (has_strays || self.separator != b',');
            if bytes.get(at) == Some(&b'"') && !(is_escaped && ends_cell(at + 1)) {
                (has_pairs, at) = (true, at + 1);
            } else if ends_cell(at + gap) || gap > 0 && self.separator == b' ' {
                (self.rest, self.line) = (&inside[at + gap..], self.line + breaks);
                let cell = inside[..found].trim_ascii();
                return Ok(Some(match (has_pairs, has_strays) {
                    (true, _) => cell.replace("\"\"", "\"").into(),
                    (_, true) => cell.replace("\\\"", "\"").into(),
                    _ => cell.into(),
                }));
            } else if breaks > 0 {
                break;
            } else {
                has_strays = true;
            }
        }
        if breaks == 0 && (has_strays || self.is_one_line || self.is_whole_row()) {
            return Ok(None);
        }
        let reason =
            format!("a quote opened on line {} is never closed; close or remove it", self.line);
        Err(Error::malformed(Self::FORMAT, reason))
    }

    /// Reads one line, or more if a quoted cell spans them.
    fn record(&mut self, cells: &mut Cells<'a>) -> Result<(), Error> {
        self.starts = [self.starts[1], self.rest];
        loop {
            self.rest = &self.rest[self.padding(self.rest)..];
            let cell = match self.rest.as_bytes() {
                [b'"', ..] => self.quoted(&self.rest[1..])?,
                // Exports write ="01001" to keep a spreadsheet from dropping the zero.
                [b'=', b'"', ..] => self.quoted(&self.rest[2..])?,
                _ => None,
            };
            cells.push(cell.unwrap_or_else(|| self.plain()));
            if self.separator == b' ' {
                self.rest = &self.rest[self.padding(self.rest)..];
            }
            let (length, ends_line) = match self.rest.as_bytes() {
                [] => (0, true),
                [b'\r', b'\n', ..] => (2, true),
                [b'\r' | b'\n', ..] => (1, true),
                _ => (usize::from(self.separator != b' '), false),
            };
            self.rest = &self.rest[length..];
            if ends_line {
                self.line += 1;
                return Ok(());
            }
        }
    }
}

impl<'a> Records<'a> for Splitter<'a> {
    const FORMAT: &'static str = "as a table";

    fn next_into(&mut self, cells: &mut Cells<'a>) -> Result<Option<usize>, Error> {
        while !self.rest.is_empty() {
            let line = self.line;
            cells.clear();
            self.record(cells)?;
            if !cells.iter().all(|cell| cell.trim_start().is_empty()) {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }
}
