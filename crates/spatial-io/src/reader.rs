//! Tells a file's format, and hands it to the reader of that format.

use std::path::{Path, PathBuf};

use spatial_core::Warning;

use crate::file::{Companions, beside, extension};
use crate::options::ReadOptions;
use crate::raster::ascii_grid;
use crate::table::{delimited, gslib};
use crate::vector::geojson;
use crate::{Bands, Error, Format, Layer, encoding, read_file};

/// Reads tables, features and rasters.
///
/// The format is told from the contents. So are a text's encoding, separator, decimal mark and header, unless they are
/// set here. What had to be guessed is among the warnings of the result.
///
/// ```
/// let text = "Survey of 2020\n\nx;y;depth\n1,5;2,5;-999\n3;4;0,25\n";
/// let layer = spatial_io::Reader::new().missing(["-999"]).parse_layer(text.as_bytes())?;
/// assert_eq!(*layer.table().numbers("x")?, [1.5, 3.0]);
/// assert!(layer.table().numbers("depth")?[0].is_nan());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("st_read", "read_sf", "read.csv", "read_excel", "rast", "readGDAL"))]
pub struct Reader {
    options: ReadOptions,
}

/// What a file turned out to hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Dataset {
    /// A table, or features.
    Layer(Layer),
    /// Rasters.
    Bands(Bands),
}

impl Dataset {
    /// The layer, or else a row for each cell that has a value.
    ///
    /// # Errors
    /// Fails if a band has the name of a coordinate.
    pub fn into_layer(self) -> Result<Layer, Error> {
        match self {
            Self::Layer(layer) => Ok(layer),
            Self::Bands(bands) => bands.to_layer(),
        }
    }

    /// The rasters, or else one for each numeric column of a table whose rows are cells.
    ///
    /// # Errors
    /// Fails if the rows do not lie on a regular grid.
    pub fn into_bands(self) -> Result<Bands, Error> {
        match self {
            Self::Layer(layer) => Bands::from_layer(&layer),
            Self::Bands(bands) => Ok(bands),
        }
    }
}

impl Reader {
    /// Prepares to find out everything unaided.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the encoding of text, such as `latin1`, `gbk` or `1250`. A byte-order mark overrides it.
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.options.encoding = Some(label.into());
        self
    }

    /// Sets the separator of delimited text. A space stands for any run of spaces and tabs.
    pub fn separator(mut self, separator: char) -> Self {
        self.options.separator = Some(separator);
        self
    }

    /// Sets the decimal mark, `.` or `,`. The other one may then set off thousands.
    pub fn decimal(mut self, mark: char) -> Self {
        self.options.decimal = Some(mark);
        self
    }

    /// Sets the line of a text or a sheet, from 1, that holds the names of the columns.
    pub fn header_line(mut self, line: usize) -> Self {
        self.options.header_line = Some(line);
        self
    }

    /// Sets codes, such as `-999`, that mean a missing value in any format, beside the usual marks.
    pub fn missing(mut self, codes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.options.missing = codes.into_iter().map(Into::into).collect();
        self
    }

    /// Chooses a sheet, a layer or a band, by its name or its number from 1.
    pub fn part(mut self, name: impl Into<String>) -> Self {
        self.options.part = Some(name.into());
        self
    }

    /// Lays GSLIB's values on a grid: `nx, ny, nz`, and then perhaps `xmn, ymn, zmn, xsiz, ysiz, zsiz`.
    pub fn gslib_grid(mut self, definition: impl IntoIterator<Item = f64>) -> Self {
        self.options.gslib_grid = Some(definition.into_iter().collect());
        self
    }

    /// Reads a file, with those beside it that belong to it.
    ///
    /// # Errors
    /// Fails if the file cannot be read, is not valid, is ambiguous, or is beyond the limits.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Dataset, Error> {
        let path = path.as_ref();
        let main = match extension(path).as_str() {
            "dbf" | "shx" => beside(path, "shp").unwrap_or_else(|| path.into()),
            _ => path.into(),
        };
        let companions = |extension: &str| beside(&main, extension).map(read_file).transpose();
        self.dataset(&read_file(&main)?, Some(&main), &companions)
    }

    /// Reads the contents of one file.
    ///
    /// # Errors
    /// Fails as [`Reader::read`] does.
    pub fn parse(&self, contents: &[u8]) -> Result<Dataset, Error> {
        self.dataset(contents, None, &|_| Ok(None))
    }

    /// Reads the contents of one file [as a layer](Dataset::into_layer).
    ///
    /// # Errors
    /// Fails as [`Reader::read`] does.
    pub fn parse_layer(&self, contents: &[u8]) -> Result<Layer, Error> {
        self.parse(contents)?.into_layer()
    }

    /// The files that reading `path` may open, which should not be written over.
    pub fn sources(path: impl AsRef<Path>) -> Vec<PathBuf> {
        let path = path.as_ref();
        let extensions: &[&str] = match extension(path).as_str() {
            "shp" | "dbf" | "shx" => &["shp", "shx", "dbf", "prj", "cpg"],
            "asc" | "tif" | "tiff" => &["prj"],
            _ => &[],
        };
        extensions.iter().filter_map(|ending| beside(path, ending)).chain([path.into()]).collect()
    }

    fn dataset(
        &self,
        contents: &[u8],
        path: Option<&Path>,
        companions: Companions<'_>,
    ) -> Result<Dataset, Error> {
        let named = path.and_then(Format::of);
        let binary = [Format::Xlsx, Format::Shapefile, Format::GeoPackage, Format::GeoTiff];
        // Programs export text under the names of workbooks, but the other names are kept to.
        let announced =
            Format::of_bytes(contents)?.or(named.filter(|format| binary[1..].contains(format)));
        match announced {
            #[cfg(feature = "xlsx")]
            Some(Format::Xlsx) => {
                crate::table::xlsx::read(contents, &self.options).map(Dataset::Layer)
            }
            #[cfg(feature = "shapefile")]
            Some(Format::Shapefile) => {
                crate::vector::shapefile::read(contents, companions, &self.options)
                    .map(Dataset::Layer)
            }
            #[cfg(feature = "geopackage")]
            Some(Format::GeoPackage) => {
                crate::vector::geopackage::read(contents, path, &self.options).map(Dataset::Layer)
            }
            #[cfg(feature = "geotiff")]
            Some(Format::GeoTiff) => {
                crate::raster::geotiff::read(contents, companions, &self.options)
                    .map(Dataset::Bands)
            }
            Some(other) => Err(other.unavailable()),
            None => self.text(contents, named, companions),
        }
    }

    fn text(
        &self,
        contents: &[u8],
        named: Option<Format>,
        companions: Companions<'_>,
    ) -> Result<Dataset, Error> {
        let mut warnings: Vec<Warning> = Vec::new();
        let text =
            encoding::decode(contents, self.options.encoding.as_deref(), "as text", &mut warnings)?;
        if text.trim_start().starts_with("<?xml") || text.trim_start().starts_with("<!DOCTYPE") {
            let reason = "XML and HTML are not read; export the data as CSV or GeoJSON".into();
            return Err(Error::Unsupported { reason });
        }
        self.options.choose(&[], "part")?;
        let format = match (Format::of_text(&text), named) {
            (Format::Delimited, Some(stated @ (Format::GeoJson | Format::Gslib))) => stated,
            (Format::Delimited, Some(Format::AsciiGrid))
                if text.to_lowercase().contains("ncols") =>
            {
                Format::AsciiGrid
            }
            (found, _) => found,
        };
        Ok(match format {
            Format::GeoJson => Dataset::Layer(geojson::read(&text, &self.options, warnings)?),
            Format::Gslib => Dataset::Layer(gslib::read(&text, &self.options, warnings)?),
            Format::AsciiGrid => {
                let raster = ascii_grid::parse(&text)?;
                let crs = crate::crs::of_companion(companions, &mut warnings)?;
                Dataset::Bands(Bands::read(
                    vec![("value".into(), raster)],
                    crs,
                    &self.options,
                    warnings,
                )?)
            }
            _ => Dataset::Layer(delimited::read(&text, &self.options, warnings)?),
        })
    }
}

impl Layer {
    /// Reads a file in any [`Format`]. A [`Reader`] has options.
    ///
    /// # Errors
    /// Fails as [`Reader::read`] does.
    #[doc(alias("st_read", "read_sf"))]
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Reader::new().read(path)?.into_layer()
    }
}
