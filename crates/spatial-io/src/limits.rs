//! Refuses files and tables that are too large, before memory is set aside for them.

use spatial_core::internal::memory::room_for;

use crate::Error;

/// The widest table that is read, which is wider than a spreadsheet can be.
const MOST_COLUMNS: usize = 20_000;
/// A file and what is read from it take about this many times its size.
const GROWTH: f64 = 3.0;

pub(crate) fn bytes(size: f64) -> Result<(), Error> {
    Ok(room_for(GROWTH * size / 8.0, "reading the file", "split it, or keep fewer columns")?)
}

pub(crate) fn cells(rows: usize, columns: usize) -> Result<(), Error> {
    if columns > MOST_COLUMNS {
        return Err(Error::TooManyColumns { found: columns, most: MOST_COLUMNS });
    }
    let what = format_args!("a table of {rows} rows by {columns} columns");
    Ok(room_for(GROWTH * rows as f64 * columns as f64, what, "keep fewer columns")?)
}
