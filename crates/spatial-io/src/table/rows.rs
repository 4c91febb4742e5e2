//! The rows under a header, without the notes and totals among them.

use spatial_core::internal::text::{count, list};
use spatial_core::{Warning, WarningKind};

use super::cell::{is_word, starts_as_number};
use super::header::Header;
use super::{Cells, Record, Records};
use crate::Error;

const TOTALS: [&str; 5] = ["total", "totals", "grand total", "subtotal", "sum"];

enum Kind {
    Data,
    /// The record is a comment, or repeats the header.
    Aside,
    /// The record is a note or a total, unless data follow it.
    Footer,
}

impl Header {
    fn kind(&self, cells: &Cells<'_>) -> Kind {
        let mut filled = cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
        let Some((column, first)) = filled.next().filter(|(_, cell)| is_word(cell)) else {
            return Kind::Data;
        };
        let is_name = |(cell, name): (&std::borrow::Cow<'_, str>, &String)| {
            cell.trim_start_matches('\u{feff}') == name
        };
        let is_amid_numbers = self.is_numeric.get(column) == Some(&true);
        let (is_short, is_alone) = (cells.len() < self.names.len(), filled.next().is_none());
        if self.is_numeric.contains(&true)
            && !is_short
            && cells.iter().zip(&self.names).all(is_name)
            || first.starts_with('#') && (is_short || is_amid_numbers)
        {
            Kind::Aside
        } else if TOTALS.iter().any(|total| total.eq_ignore_ascii_case(first.trim_end_matches(':')))
            || is_short && !cells.iter().any(|cell| starts_as_number(cell))
            || is_alone && self.names.len() > 1 && (is_amid_numbers || first.contains(':'))
        {
            Kind::Footer
        } else {
            Kind::Data
        }
    }

    /// Calls `visit` with each row of data, which has a cell for each name. Returns a warning if lines were skipped.
    pub(super) fn each_row<'a, R: Records<'a>>(
        &self,
        mut records: R,
        mut visit: impl FnMut(usize, &mut Cells<'a>),
    ) -> Result<Option<Warning>, Error> {
        let width = self.names.len();
        let named =
            self.names.iter().rposition(|name| !name.is_empty()).map_or(width, |last| last + 1);
        let mut take = |line: usize, cells: &mut Cells<'a>| {
            if cells.len() < named || cells.iter().skip(width).any(|cell| !cell.is_empty()) {
                let remedy = if cells.len() > width {
                    "look for a stray separator, such as a comma in a number or in text without quotes"
                } else {
                    "look for a missing separator or a file cut short"
                };
                let reason = format!(
                    "line {line} has {}, but the header has {named}; {remedy}",
                    count(cells.len(), "field")
                );
                return Err(Error::malformed(R::FORMAT, reason));
            }
            cells.resize(width, "".into());
            visit(line, cells);
            Ok(())
        };
        let (mut cells, mut skipped, mut held) = (Vec::new(), Vec::new(), Vec::<Record<'a>>::new());
        while let Some(line) = records.next_into(&mut cells)? {
            match self.kind(&cells) {
                _ if line <= self.last_line => {}
                Kind::Aside => skipped.push(line),
                Kind::Footer => held.push((line, cells.clone())),
                Kind::Data => {
                    held.drain(..).try_for_each(|(line, mut cells)| take(line, &mut cells))?;
                    take(line, &mut cells)?;
                }
            }
        }
        skipped.extend(held.iter().map(|record| record.0));
        skipped.sort_unstable();
        Ok((!skipped.is_empty()).then(|| {
            let noun = if skipped.len() == 1 { "line" } else { "lines" };
            let message = format!(
                "ignored {noun} {} as a note, a total or a repeated header",
                list(&skipped, 10)
            );
            Warning::new(WarningKind::InputIgnored, message)
        }))
    }
}
