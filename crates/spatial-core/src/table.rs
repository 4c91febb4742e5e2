use std::borrow::Cow;

use crate::internal::text::{count, list};
use crate::{Error, Rows, Warning, WarningKind};

/// Named columns of numbers or text, all of one length.
///
/// A missing number is NaN. A table remembers where each row came from, so that messages still
/// point at the right place after rows have been left out. Names are matched exactly or, failing
/// that, in any letter case.
///
/// ```
/// use spatial_core::Table;
///
/// let table = Table::new().with_cells("depth", ["1.5", "NA", "n/a"])?;
/// let error = table.numbers("depth").unwrap_err();
/// assert!(error.to_string().contains("row 3 has \"n/a\""));
/// # Ok::<(), spatial_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[doc(alias("data.frame", "DataFrame"))]
pub struct Table {
    names: Vec<String>,
    columns: Vec<Column>,
    source_rows: Vec<usize>,
    lines: Option<Vec<usize>>,
}

#[derive(Clone, Debug)]
enum Column {
    Numbers(Vec<f64>),
    Text(Vec<Option<String>>),
}

impl Table {
    /// Makes a table with no columns. The first column added sets the number of rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column of numbers.
    ///
    /// # Errors
    /// Fails if the name is taken or the length differs from the table's.
    pub fn with_numbers(
        self,
        name: impl Into<String>,
        values: impl IntoIterator<Item = f64>,
    ) -> Result<Self, Error> {
        self.with_column(name.into(), Column::Numbers(values.into_iter().collect()))
    }

    /// Adds a column of text, with `None` for a missing value.
    ///
    /// # Errors
    /// Fails if the name is taken or the length differs from the table's.
    pub fn with_text(
        self,
        name: impl Into<String>,
        values: impl IntoIterator<Item = Option<impl Into<String>>>,
    ) -> Result<Self, Error> {
        let values = values.into_iter().map(|value| value.map(Into::into)).collect();
        self.with_column(name.into(), Column::Text(values))
    }

    /// Adds a column as a file spells it, which is numeric if every cell is a number or missing.
    ///
    /// Empty cells, `NA` and `NaN` are missing. Codes that a number would alter, such as `01001`
    /// or integers of more than 15 digits, keep their column as text.
    ///
    /// # Errors
    /// Fails if the name is taken or the length differs from the table's.
    pub fn with_cells<'a>(
        self,
        name: impl Into<String>,
        cells: impl IntoIterator<Item = &'a str, IntoIter: Clone>,
    ) -> Result<Self, Error> {
        let cells = cells.into_iter().map(|cell| Some(cell.trim()).filter(|c| !is_missing(c)));
        let parse = |cell: Option<&str>| match cell {
            Some(text) if is_code(text) => None,
            Some(text) => text.parse().ok(),
            None => Some(f64::NAN),
        };
        match cells.clone().map(parse).collect() {
            Some(numbers) => self.with_column(name.into(), Column::Numbers(numbers)),
            None => self.with_text(name, cells),
        }
    }

    /// Records the line of its file that each row starts on, for messages.
    ///
    /// # Errors
    /// Fails unless there is one line number for each row.
    pub fn with_lines(self, lines: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        let lines: Vec<usize> = lines.into_iter().collect();
        self.check_length("lines", lines.len())?;
        Ok(Self { lines: Some(lines), ..self })
    }

    fn with_column(mut self, name: String, column: Column) -> Result<Self, Error> {
        if self.names.contains(&name) {
            return Err(Error::DuplicateColumn { name });
        }
        let length = match &column {
            Column::Numbers(values) => values.len(),
            Column::Text(values) => values.len(),
        };
        if self.columns.is_empty() {
            (self.source_rows, self.lines) = ((0..length).collect(), None);
        }
        self.check_length(&name, length)?;
        self.names.push(name);
        self.columns.push(column);
        Ok(self)
    }

    fn check_length(&self, name: &str, found: usize) -> Result<(), Error> {
        if found == self.len() {
            return Ok(());
        }
        Err(Error::ColumnLength { name: name.into(), expected: self.len(), found })
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.source_rows.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.source_rows.is_empty()
    }

    /// The names of the columns, in order.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The index that each row had before any were left out.
    pub fn source_rows(&self) -> &[usize] {
        &self.source_rows
    }

    /// The table's own spelling of the column that `name` refers to, if there is one.
    pub fn find(&self, name: &str) -> Option<&str> {
        self.position(name).map(|index| self.names[index].as_str())
    }

    /// Whether `name` is a column that is stored as numbers.
    pub fn is_numeric(&self, name: &str) -> bool {
        matches!(self.column(name), Ok(Column::Numbers(_)))
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|column| column == name).or_else(|| {
            let name = name.to_lowercase();
            let mut alike = (0..self.names.len()).filter(|&i| self.names[i].to_lowercase() == name);
            alike.next().filter(|_| alike.next().is_none())
        })
    }

    fn column(&self, name: &str) -> Result<&Column, Error> {
        let missing = || Error::MissingColumn { name: name.into(), available: self.names.clone() };
        self.position(name).map(|index| &self.columns[index]).ok_or_else(missing)
    }

    /// A column's numbers, with NaN where they are missing.
    ///
    /// # Errors
    /// Fails if there is no such column, or at the first cell that is not a number.
    pub fn numbers(&self, name: &str) -> Result<Cow<'_, [f64]>, Error> {
        let cells = match self.column(name)? {
            Column::Numbers(values) => return Ok(Cow::Borrowed(values)),
            Column::Text(cells) => cells,
        };
        let parse = |(index, cell): (usize, &Option<String>)| match cell {
            None => Ok(f64::NAN),
            Some(text) => text.trim().parse().map_err(|_| Error::NotNumeric {
                column: name.into(),
                row: self.source_rows[index],
                line: self.lines.as_ref().map(|lines| lines[index]),
                text: text.clone(),
            }),
        };
        cells.iter().enumerate().map(parse).collect()
    }

    /// A column's numbers, which must all be finite.
    ///
    /// # Errors
    /// Fails as [`Table::numbers`] does, and with the rows that are missing or infinite.
    pub fn finite_numbers(&self, name: &str) -> Result<Cow<'_, [f64]>, Error> {
        let values = self.numbers(name)?;
        match self.rows_where(|index| !values[index].is_finite()) {
            rows if rows.is_empty() => Ok(values),
            rows => Err(Error::MissingValues { column: name.into(), rows }),
        }
    }

    /// A column as text, with `None` where it is missing. Numbers keep all their digits.
    ///
    /// # Errors
    /// Fails if there is no such column.
    pub fn text(&self, name: &str) -> Result<Cow<'_, [Option<String>]>, Error> {
        Ok(match self.column(name)? {
            Column::Text(cells) => Cow::Borrowed(cells),
            Column::Numbers(values) => {
                values.iter().map(|value| (!value.is_nan()).then(|| value.to_string())).collect()
            }
        })
    }

    /// Keeps the rows whose index passes `keep`.
    #[must_use]
    pub fn filter(&self, mut keep: impl FnMut(usize) -> bool) -> Self {
        fn pick<T: Clone>(values: &[T], kept: &[usize]) -> Vec<T> {
            kept.iter().map(|&index| values[index].clone()).collect()
        }
        let kept: Vec<usize> = (0..self.len()).filter(|&index| keep(index)).collect();
        let columns = self.columns.iter().map(|column| match column {
            Column::Numbers(values) => Column::Numbers(pick(values, &kept)),
            Column::Text(cells) => Column::Text(pick(cells, &kept)),
        });
        Self {
            names: self.names.clone(),
            columns: columns.collect(),
            source_rows: pick(&self.source_rows, &kept),
            lines: self.lines.as_ref().map(|lines| pick(lines, &kept)),
        }
    }

    /// Leaves out the rows that are missing in any of `names`, with a warning that lists them.
    ///
    /// # Errors
    /// Fails if a column does not exist.
    #[doc(alias("na.omit", "dropna"))]
    pub fn drop_incomplete(
        &self,
        names: &[impl AsRef<str>],
    ) -> Result<(Self, Option<Warning>), Error> {
        let mut incomplete = vec![false; self.len()];
        let mut culprits = Vec::new();
        for name in names.iter().map(AsRef::as_ref) {
            let gaps: Vec<bool> = match self.column(name)? {
                Column::Numbers(values) => values.iter().map(|value| value.is_nan()).collect(),
                Column::Text(cells) => cells.iter().map(Option::is_none).collect(),
            };
            if gaps.contains(&true) {
                culprits.push(format!("`{name}`"));
            }
            incomplete.iter_mut().zip(gaps).for_each(|(row, gap)| *row |= gap);
        }
        let rows = self.rows_where(|index| incomplete[index]);
        let warning = (!rows.is_empty()).then(|| {
            let (dropped, columns) = (count(rows.len(), "row"), list(&culprits, 10));
            let message = format!("left out {dropped} with a missing value in {columns}: {rows}");
            Warning::new(WarningKind::RowsDropped, message).with_rows(rows)
        });
        Ok((self.filter(|index| !incomplete[index]), warning))
    }

    pub(crate) fn rows_where(&self, test: impl Fn(usize) -> bool) -> Rows {
        (0..self.len()).filter(|&index| test(index)).map(|index| self.source_rows[index]).collect()
    }
}

fn is_missing(cell: &str) -> bool {
    cell.is_empty() || cell == "NA" || cell.eq_ignore_ascii_case("nan")
}

fn is_code(cell: &str) -> bool {
    (cell.len() > 15 || cell.len() > 1 && cell.starts_with('0'))
        && cell.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_stay_text_but_can_be_read_as_numbers() -> Result<(), Error> {
        let table = Table::new().with_cells("id", ["01001", "2"])?.with_cells("v", ["0.5", "0"])?;
        assert!(!table.is_numeric("id") && table.is_numeric("V"));
        assert_eq!(table.text("id")?[0].as_deref(), Some("01001"));
        assert_eq!(*table.numbers("id")?, [1001.0, 2.0]);
        Ok(())
    }

    #[test]
    fn messages_point_at_the_source_after_rows_are_dropped() -> Result<(), Error> {
        let table = Table::new().with_cells("a", ["", "1", "2"])?;
        let table = table.with_cells("b", ["1", "2", "36.6N"])?.with_lines([2, 3, 5])?;
        let (table, warning) = table.drop_incomplete(&["a"])?;
        assert_eq!(warning.unwrap().rows().indices(), [0]);
        let message = table.numbers("b").unwrap_err().to_string();
        assert!(message.contains("line 5 (row 3) has \"36.6N\""), "{message}");
        Ok(())
    }

    #[test]
    fn bad_columns_are_refused() -> Result<(), Error> {
        let table = Table::new().with_numbers("ab", [1.0])?.with_numbers("AB", [2.0])?;
        assert!(matches!(table.numbers("Ab"), Err(Error::MissingColumn { .. })));
        let repeated = table.clone().with_numbers("ab", [1.0]);
        assert!(matches!(repeated, Err(Error::DuplicateColumn { .. })));
        assert!(matches!(table.with_numbers("c", []), Err(Error::ColumnLength { .. })));
        Ok(())
    }
}
