use std::borrow::Cow;

use crate::internal::cells;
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
/// let table = Table::new().with_cells("depth", ["1.5", "NA", "deep"])?;
/// let error = table.numbers("depth").unwrap_err();
/// assert!(error.to_string().contains("row 3 has \"deep\""));
/// # Ok::<(), spatial_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[doc(alias("data.frame", "DataFrame"))]
pub struct Table {
    names: Vec<String>,
    columns: Vec<Column>,
    /// Each further name, with the index of its column.
    aliases: Vec<(String, usize)>,
    source_rows: Vec<usize>,
    lines: Option<Vec<usize>>,
}

#[derive(Clone, Debug)]
enum Column {
    Numbers(Vec<f64>),
    Text(Vec<Option<String>>),
    /// Numbers, with the text that each was read from.
    Spelt(Vec<f64>, Vec<Option<String>>),
}

impl Column {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(values) | Self::Spelt(values, _) => values.len(),
            Self::Text(cells) => cells.len(),
        }
    }

    /// Picks rows, and puts a missing value wherever there is none.
    fn picked(&self, rows: &[Option<usize>]) -> Self {
        let numbers = |values: &[f64]| {
            rows.iter()
                .map(|row| row.and_then(|row| values.get(row).copied()).unwrap_or(f64::NAN))
                .collect()
        };
        let text =
            |cells: &[Option<String>]| rows.iter().map(|&row| cells.get(row?)?.clone()).collect();
        match self {
            Self::Numbers(values) => Self::Numbers(numbers(values)),
            Self::Text(cells) => Self::Text(text(cells)),
            Self::Spelt(values, cells) => Self::Spelt(numbers(values), text(cells)),
        }
    }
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

    /// Adds numbers together with the text that each was read from, such as `1.10` or `12°30'E`. The column is numeric,
    /// but its [text](Table::text), and so its levels as a factor, are those spellings.
    ///
    /// # Errors
    /// Fails if the name is taken or the length differs from the table's.
    pub fn with_spelt_numbers(
        self,
        name: impl Into<String>,
        values: impl IntoIterator<Item = Option<(f64, String)>>,
    ) -> Result<Self, Error> {
        let split = |value: Option<(f64, String)>| match value.filter(|value| !value.0.is_nan()) {
            Some((number, text)) => (number, Some(text)),
            None => (f64::NAN, None),
        };
        let (numbers, cells) = values.into_iter().map(split).unzip();
        self.with_column(name.into(), Column::Spelt(numbers, cells))
    }

    /// Adds a column of `source` under `name`, with its aliases. Each row takes the value in a row of `source`, or is
    /// missing if there is none.
    ///
    /// # Errors
    /// Fails if `source` lacks the column, the name is taken, or the length differs from the table's.
    pub fn with_column_from(
        self,
        name: impl Into<String>,
        source: &Self,
        column: &str,
        rows: &[Option<usize>],
    ) -> Result<Self, Error> {
        let (index, new) = (source.index(column)?, self.columns.len());
        let mut table = self.with_column(name.into(), source.columns[index].picked(rows))?;
        let aliases = source.aliases.iter().filter(|alias| alias.1 == index);
        table.aliases.extend(aliases.map(|alias| (alias.0.clone(), new)));
        Ok(table)
    }

    /// Lets a column also be called `alias`, as long as no other column is.
    ///
    /// # Errors
    /// Fails if there is no such column.
    pub fn with_alias(mut self, alias: impl Into<String>, column: &str) -> Result<Self, Error> {
        self.aliases.push((alias.into(), self.index(column)?));
        Ok(self)
    }

    /// Gives a column other numbers, and keeps its place and its names.
    ///
    /// # Errors
    /// Fails if there is no such column, or the length differs from the table's.
    pub fn replacing_numbers(
        mut self,
        name: &str,
        values: impl IntoIterator<Item = f64>,
    ) -> Result<Self, Error> {
        let (index, values) = (self.index(name)?, Vec::from_iter(values));
        self.check_length(name, values.len())?;
        self.columns[index] = Column::Numbers(values);
        Ok(self)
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
        let length = column.len();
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
        matches!(self.column(name), Ok(Column::Numbers(_) | Column::Spelt(..)))
    }

    /// The text that a numeric column was read from, if that was [kept](Table::with_spelt_numbers).
    pub fn spellings(&self, name: &str) -> Option<&[Option<String>]> {
        if let Ok(Column::Spelt(_, cells)) = self.column(name) { Some(cells) } else { None }
    }

    /// The line of its file that each row starts on, if that is known.
    pub fn lines(&self) -> Option<&[usize]> {
        self.lines.as_deref()
    }

    fn position(&self, name: &str) -> Option<usize> {
        fn only(mut found: impl Iterator<Item = usize>) -> Option<usize> {
            found.next().filter(|_| found.next().is_none())
        }
        self.names.iter().position(|column| column == name).or_else(|| {
            let name = name.to_lowercase();
            let aliases = self.aliases.iter().filter(|alias| alias.0.to_lowercase() == name);
            only((0..self.names.len()).filter(|&index| self.names[index].to_lowercase() == name))
                .or_else(|| only(aliases.map(|alias| alias.1)))
        })
    }

    fn index(&self, name: &str) -> Result<usize, Error> {
        let missing = || Error::MissingColumn { name: name.into(), available: self.names.clone() };
        self.position(name).ok_or_else(missing)
    }

    fn column(&self, name: &str) -> Result<&Column, Error> {
        Ok(&self.columns[self.index(name)?])
    }

    /// A column's numbers, with NaN where they are missing.
    ///
    /// # Errors
    /// Fails if there is no such column, or with a cell that is not a number.
    pub fn numbers(&self, name: &str) -> Result<Cow<'_, [f64]>, Error> {
        let cells = match self.column(name)? {
            Column::Numbers(values) | Column::Spelt(values, _) => return Ok(Cow::Borrowed(values)),
            Column::Text(cells) => cells,
        };
        let parse = |cell: &Option<String>| {
            cell.as_ref().map_or(Some(f64::NAN), |text| text.trim().parse().ok())
        };
        cells.iter().map(parse).collect::<Option<_>>().ok_or_else(|| {
            let index = cells::culprit(cells).unwrap_or_default();
            let (column, row) = (name.into(), self.source_rows[index]);
            let line = self.lines.as_ref().map(|lines| lines[index]);
            let text = cells[index].clone().unwrap_or_default();
            match cells::detection_limits(cells) {
                0 => Error::NotNumeric { column, row, line, text },
                limits => Error::DetectionLimits { column, limits, row, line, text },
            }
        })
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
            Column::Text(cells) | Column::Spelt(_, cells) => Cow::Borrowed(cells),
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
            Column::Spelt(values, cells) => Column::Spelt(pick(values, &kept), pick(cells, &kept)),
        });
        Self {
            names: self.names.clone(),
            columns: columns.collect(),
            aliases: self.aliases.clone(),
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
                Column::Numbers(values) | Column::Spelt(values, _) => {
                    values.iter().map(|value| value.is_nan()).collect()
                }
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
