//! Excel workbooks.

use std::io::Cursor;

use calamine::{DataRef, Reader as _, SheetType, SheetVisible, Xlsx};
use spatial_core::internal::text::list;
use spatial_core::{Remedy, Warning, WarningKind};

use super::{Cells, Records, delimited, numerals};
use crate::options::ReadOptions;
use crate::{Error, Layer, archive, limits};

const FORMAT: &str = "as a workbook";

fn malformed(reason: impl std::fmt::Display) -> Error {
    Error::malformed(FORMAT, format!("{reason}; save it again as .xlsx or CSV"))
}

/// A filled cell's row, column and text, and whether it is stored as a number.
type Cell = (u32, u32, String, bool);

#[derive(Clone)]
struct Sheet<'a> {
    cells: &'a [Cell],
    width: usize,
}

impl<'a> Records<'a> for Sheet<'a> {
    const FORMAT: &'static str = FORMAT;

    fn next_into(&mut self, cells: &mut Cells<'a>) -> Result<Option<usize>, Error> {
        let Some(row) = self.cells.chunk_by(|a, b| a.0 == b.0).next() else { return Ok(None) };
        self.cells = &self.cells[row.len()..];
        cells.clear();
        cells.resize(self.width, "".into());
        row.iter().for_each(|(_, column, text, _)| cells[*column as usize] = text.into());
        Ok(Some(row[0].0 as usize + 1))
    }
}

fn text(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if number.abs() >= 1e15 => format!("{number:e}"),
        DataRef::Float(number) => number.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.trim().into()
        }
        DataRef::SharedString(text) => text.trim().into(),
        DataRef::Bool(truth) => truth.to_string().to_uppercase(),
        DataRef::DateTime(time) if time.is_duration() || !(0.0..3e6).contains(&time.as_f64()) => {
            time.as_f64().to_string()
        }
        DataRef::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        DataRef::Error(_) => "#N/A".into(),
        DataRef::Empty => String::new(),
    }
}

fn cells(book: &mut Xlsx<Cursor<&[u8]>>, sheet: &str, most: usize) -> Result<Vec<Cell>, Error> {
    let (mut source, mut cells, mut size) =
        (book.worksheet_cells_reader(sheet).map_err(malformed)?, Vec::new(), 0);
    while cells.len() < most
        && let Some(cell) = source.next_cell().map_err(malformed)?
    {
        let ((row, column), text) = (cell.get_position(), text(cell.get_value()));
        // One long shared string may fill every cell.
        size += text.len();
        limits::bytes(size as f64)?;
        let is_number = matches!(cell.get_value(), DataRef::Float(_));
        cells.extend((!text.is_empty()).then_some((row, column, text, is_number)));
    }
    cells.sort_by_key(|cell| cell.0);
    Ok(cells)
}

pub(crate) fn read(contents: &[u8], options: &ReadOptions) -> Result<Layer, Error> {
    archive::open(contents, FORMAT)?;
    let mut book = Xlsx::new(Cursor::new(contents)).map_err(malformed)?;
    let mut names = Vec::new();
    for sheet in book.sheets_metadata().to_vec() {
        let is_offered = sheet.visible == SheetVisible::Visible || options.part.is_some();
        if sheet.typ == SheetType::WorkSheet
            && is_offered
            && !cells(&mut book, &sheet.name, 1)?.is_empty()
        {
            names.push(sheet.name);
        }
    }
    let name = names
        .get(options.choose(&names, "sheet")?.unwrap_or(0))
        .ok_or_else(|| malformed("every sheet is empty"))?;
    let warning = (names.len() > 1 && options.part.is_none()).then(|| {
        let message = format!(
            "read the sheet `{name}`, and not {}; name another to read that",
            list(&names[1..], 10)
        );
        Warning::new(WarningKind::InputIgnored, message).with_remedy(Remedy::NamePart)
    });
    let mut all = cells(&mut book, name, usize::MAX)?;
    let texts = all.iter().filter(|cell| !cell.3).map(|cell| cell.2.as_str());
    if options.decimal == Some(',') || numerals::has_marked_number(texts) {
        // With a fourth decimal a stored fraction cannot be mistaken for thousands.
        let has_three = |text: &str| text.rfind('.').is_some_and(|point| point + 4 == text.len());
        all.iter_mut()
            .filter(|cell| cell.3 && has_three(&cell.2))
            .for_each(|cell| cell.2.push('0'));
    }
    let cells =
        &all[all.partition_point(|cell| cell.0 as usize + 1 < options.header_line.unwrap_or(0))..];
    let width = cells.iter().map(|cell| cell.1 as usize + 1).max().unwrap_or(0);
    limits::cells(cells.chunk_by(|a, b| a.0 == b.0).count(), width)?;
    delimited::layer(&Sheet { cells, width }, b',', options, warning.into_iter().collect())
}
