//! Tables as people and spreadsheets write them.
//!
//! Text and workbooks both yield [`Records`], among which the header is found and the columns get their types.

pub(crate) mod cell;
pub(crate) mod column;
pub(crate) mod csv;
pub(crate) mod delimited;
mod detection;
pub(crate) mod gslib;
mod header;
mod numerals;
#[cfg(feature = "parquet")]
pub(crate) mod parquet;
mod rows;
pub(crate) mod sentinel;
pub(crate) mod sexagesimal;
mod spelling;
mod splitter;
#[cfg(feature = "xlsx")]
pub(crate) mod xlsx;

use std::borrow::Cow;

use crate::Error;

type Cells<'a> = Vec<Cow<'a, str>>;
/// A line's number and its cells.
type Record<'a> = (usize, Cells<'a>);

/// The number of records that a table's layout is judged from.
const SAMPLE: usize = 250;

/// The rows of a file that are not empty. A clone reads them again.
trait Records<'a>: Clone {
    const FORMAT: &'static str;

    /// Fills `cells` with the next record, and returns the line that it starts on.
    fn next_into(&mut self, cells: &mut Cells<'a>) -> Result<Option<usize>, Error>;

    /// The first records, up to any fault.
    fn sample(&self) -> Vec<Record<'a>> {
        let mut records = self.clone();
        let next = || {
            let mut cells = Vec::new();
            Some((records.next_into(&mut cells).ok()??, cells))
        };
        std::iter::from_fn(next).take(SAMPLE).collect()
    }
}
