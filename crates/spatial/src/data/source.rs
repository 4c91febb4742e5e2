//! The one type of data that every analysis takes.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use spatial_core::Table;
use spatial_geom::Raster;
use spatial_io::{Bands, Crs, Dataset, Format, Layer};

use super::reading::{Reading, STANDARD_INPUT, file_and_part};
use crate::error::{Error, Origin};

/// A table, features or a raster, with a coordinate system if one is known. A clone shares the contents.
///
/// It comes from a file, or from what is already in memory: columns, a [`Table`], a [`Layer`], a [`Raster`] or
/// [`Bands`]. A path also converts into it, and is then read only when an analysis needs it. In a path, `FILE:NAME`
/// picks a sheet, a layer or a band, and `-` means standard input.
///
/// ```
/// use spatial::Data;
///
/// let wells = Data::from_columns([
///     ("x", [181072.0, 181025.0, 181165.0]),
///     ("y", [333611.0, 333558.0, 333537.0]),
///     ("depth", [7.9, f64::NAN, 7.8]),
/// ])?
/// .with_crs("EPSG:28992")?;
/// assert_eq!(wells.to_table()?.len(), 3);
/// # Ok::<(), spatial::Error>(())
/// ```
#[derive(Clone)]
pub struct Data {
    pub(super) path: Option<PathBuf>,
    /// There are no contents while the file is only named.
    pub(super) contents: Option<Arc<Dataset>>,
    /// How the contents came from the file.
    pub(super) reading: Arc<Reading>,
}

impl Data {
    /// Reads a file of any [`Format`] whose feature is on.
    ///
    /// # Errors
    /// Fails, naming the place and the remedy, if the file cannot be read or understood.
    #[doc(alias = "st_read", alias = "read_file", alias = "read.csv")]
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_with(path, &Reading::new())
    }

    /// Reads a file whose layout, missing codes or coordinate system must be stated.
    ///
    /// # Errors
    /// Fails as [`Data::read`] does, or if the coordinate system is not understood.
    pub fn read_with(path: impl AsRef<Path>, reading: &Reading) -> Result<Self, Error> {
        Self::from(path.as_ref()).loaded(reading)
    }

    /// Takes columns of numbers, in which NaN means a missing value. For text as well, convert a [`Table`].
    ///
    /// # Errors
    /// Fails if the columns differ in length or repeat a name.
    pub fn from_columns(
        columns: impl IntoIterator<Item = (impl Into<String>, impl IntoIterator<Item = f64>)>,
    ) -> Result<Self, Error> {
        let add = |table: Table, (name, values)| table.with_numbers(name, values);
        Ok(columns.into_iter().try_fold(Table::new(), add)?.into())
    }

    /// Declares the coordinate system, as an EPSG code or well-known text. It converts no coordinates.
    ///
    /// # Errors
    /// Fails if the system is not understood, or the data already name another.
    pub fn with_crs(self, crs: &str) -> Result<Self, Error> {
        let (declared, reading) = (crs.parse::<Crs>()?, Reading::clone(&self.reading).crs(crs));
        let data = self.loaded(&Reading::new())?;
        data.crs().map_or(Ok(()), |stated| declared.expect_same(stated))?;
        let declare = |contents| Arc::new(or_crs(Arc::unwrap_or_clone(contents), Some(declared)));
        Ok(Self { contents: data.contents.map(declare), reading: reading.into(), ..data })
    }

    /// The file that the data come from.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The coordinate system, if the data are in memory and state one.
    pub fn crs(&self) -> Option<&Crs> {
        match self.contents.as_deref()? {
            Dataset::Layer(layer) => layer.crs(),
            Dataset::Bands(bands) => bands.crs(),
            _ => None,
        }
    }

    /// A copy of the columns. A raster has a row for each cell with a value.
    ///
    /// # Errors
    /// Fails if the file is only named, and cannot be read.
    pub fn to_table(&self) -> Result<Table, Error> {
        Ok(self.dataset(&Reading::new(), true)?.into_layer()?.into_table())
    }

    /// These data in memory, so that many analyses can use them without reading them again.
    pub(crate) fn loaded(self, reading: &Reading) -> Result<Self, Error> {
        if self.contents.is_some() {
            return Ok(self);
        }
        let contents = Some(Arc::new(self.dataset(reading, true)?));
        Ok(Self { contents, reading: reading.clone().into(), ..self })
    }

    /// The contents, in the system that `reading` declares unless they state one.
    pub(crate) fn dataset(&self, reading: &Reading, is_described: bool) -> Result<Dataset, Error> {
        let dataset = match &self.contents {
            Some(contents) => Dataset::clone(contents),
            None => reading.dataset(self.path().unwrap_or(Path::new("")), is_described)?,
        };
        Ok(or_crs(dataset, reading.declared_crs()?))
    }

    /// The path, if the file is only named. It may then be of a kind that holds no table, such as an image.
    pub(crate) fn unread_path(&self) -> Option<&Path> {
        self.path().filter(|_| self.contents.is_none())
    }

    pub(crate) fn reading(&self) -> &Reading {
        &self.reading
    }

    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        match (&self.contents, &other.contents) {
            _ if self.path.is_some() => self.path == other.path,
            (Some(first), Some(second)) => Arc::ptr_eq(first, second),
            _ => false,
        }
    }

    /// Whether the data are a raster, as far as can be told without reading them.
    pub(crate) fn is_raster(&self) -> bool {
        match (self.contents.as_deref(), self.path()) {
            (Some(contents), _) => matches!(contents, Dataset::Bands(_)),
            (_, path) => path
                .and_then(|path| Format::of(file_and_part(path).0))
                .is_some_and(Format::is_raster),
        }
    }

    pub(crate) fn is_standard_input(&self) -> bool {
        self.path().is_some_and(|path| path.as_os_str() == STANDARD_INPUT)
    }

    /// What a title calls the data.
    pub(crate) fn stem(&self) -> String {
        let stem = self.path().map(|path| path.file_stem().unwrap_or_default());
        stem.map_or("data".into(), |stem| stem.to_string_lossy().into())
    }
}

fn or_crs(dataset: Dataset, declared: Option<Crs>) -> Dataset {
    match dataset {
        Dataset::Layer(layer) => match layer.crs().cloned().or(declared) {
            None => Dataset::Layer(layer),
            crs => Dataset::Layer(layer.with_crs(crs)),
        },
        Dataset::Bands(bands) if bands.crs().is_none() => Dataset::Bands(bands.with_crs(declared)),
        other => other,
    }
}

impl Origin for Data {
    fn origin(&self) -> Option<&Path> {
        self.path()
    }
}

/// The path, or else words that can stand for it in a sentence.
impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.path() {
            Some(path) => write!(f, "{}", path.display()),
            None if self.is_raster() => f.write_str("the raster in memory"),
            None => f.write_str("the table in memory"),
        }
    }
}

/// The contents are left out, since they may be millions of rows.
impl fmt::Debug for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Data({self})")
    }
}

impl From<Dataset> for Data {
    fn from(dataset: Dataset) -> Self {
        Self { path: None, contents: Some(Arc::new(dataset)), reading: Arc::default() }
    }
}

impl From<PathBuf> for Data {
    fn from(path: PathBuf) -> Self {
        Self { path: Some(path), contents: None, reading: Arc::default() }
    }
}

macro_rules! conversions {
    ($(|$value:ident: $source:ty| $nearer:expr;)*) => {$(
        impl From<$source> for Data {
            fn from($value: $source) -> Self {
                $nearer
            }
        }
    )*};
}

conversions! {
    |data: &Data| data.clone();
    |path: &str| PathBuf::from(path).into();
    |path: String| PathBuf::from(path).into();
    |path: &Path| PathBuf::from(path).into();
    |path: &PathBuf| path.clone().into();
    |layer: Layer| Dataset::Layer(layer).into();
    |bands: Bands| Dataset::Bands(bands).into();
    |table: Table| Layer::new(table).into();
    |raster: Raster| Bands::new("value", raster).into();
}
