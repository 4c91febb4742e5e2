//! How files are read, where that cannot be found from the files themselves.

use std::path::Path;
use std::sync::OnceLock;

use spatial_io::{Crs, Dataset, Reader};

use crate::error::Error;
use crate::settings::{check, settings};

pub(crate) const STANDARD_INPUT: &str = "-";

settings! {
    /// How to read files. Whatever is left unset is found from each file.
    ///
    /// Give it to [`Data::read_with`](crate::Data::read_with), or to an [`Environment`](crate::Environment) for the
    /// files that an analysis is given by name.
    #[derive(PartialEq)]
    pub struct Reading {
        /// Sets the coordinate system of the files that name none, such as `EPSG:4326`.
        crs: Option<String>,
        /// Sets the codes that mean a missing value, such as `-999`.
        missing: Vec<String>,
        /// Reads results such as `<0.05` as this fraction of their detection limit, such as 0.5.
        below_limit: Option<f64>,
        /// Sets the encoding of text, such as `latin1` or `gbk`.
        encoding: Option<String>,
        /// Sets the mark between columns.
        separator: Option<char>,
        /// Sets the decimal mark.
        decimal: Option<char>,
        /// Sets the line that names the columns, counted from 1.
        header_line: Option<usize>,
        /// Sets the grid of a GSLIB file: nx, ny, nz and perhaps xmn, ymn, zmn, xsiz, ysiz, zsiz.
        gslib_grid: Vec<f64>,
    }
}

/// Takes `book.xlsx:Sheet2` apart, unless a file has that whole name.
pub(crate) fn file_and_part(path: &Path) -> (&Path, Option<&str>) {
    let text = path.to_str().filter(|_| !path.exists()).unwrap_or_default();
    let is_file = |name: &str| name == STANDARD_INPUT || Path::new(name).is_file();
    let mut splits = text.match_indices(':').map(|(at, _)| (&text[..at], &text[at + 1..]));
    match splits.find(|(file, _)| is_file(file)) {
        Some((file, part)) => (Path::new(file), Some(part)),
        None => (path, None),
    }
}

/// The contents are kept, since an analysis may read its file more than once.
fn standard_input() -> Result<&'static [u8], spatial_io::Error> {
    static CONTENTS: OnceLock<Result<Vec<u8>, spatial_io::Error>> = OnceLock::new();
    CONTENTS.get_or_init(spatial_io::read_standard_input).as_deref().map_err(Clone::clone)
}

impl Reading {
    pub(crate) fn declared_crs(&self) -> Result<Option<Crs>, Error> {
        self.crs.as_deref().map(|text| check::parsed("crs", text)).transpose()
    }

    /// Reads a file. Unless the layout `is_described` for this very file, it is used only if the file needs it.
    pub(crate) fn dataset(&self, path: &Path, is_described: bool) -> Result<Dataset, Error> {
        let (file, part) = file_and_part(path);
        let read = |reader: &Reader| match file.as_os_str() == STANDARD_INPUT {
            true => reader.parse(standard_input()?),
            false => reader.read(file),
        };
        let unaided = part.into_iter().fold(Reader::new().missing(&self.missing), Reader::part);
        let unaided = self.below_limit.into_iter().fold(unaided, Reader::below_limit);
        let first = if is_described { None } else { read(&unaided).ok() };
        first
            .map_or_else(|| read(&self.with_layout(unaided)), Ok)
            .map_err(|error| Error::in_reading(error, path))
    }

    fn with_layout(&self, reader: Reader) -> Reader {
        let reader = self.encoding.iter().fold(reader, Reader::encoding);
        let reader = self.separator.into_iter().fold(reader, Reader::separator);
        let reader = self.decimal.into_iter().fold(reader, Reader::decimal);
        let reader = self.header_line.into_iter().fold(reader, Reader::header_line);
        if self.gslib_grid.is_empty() { reader } else { reader.gslib_grid(self.gslib_grid.clone()) }
    }
}
