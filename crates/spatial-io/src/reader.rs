//! Tells a file's format, and hands it to the reader of that format.

use std::path::{Path, PathBuf};

use spatial_core::Warning;
use spatial_core::internal::check;

use crate::file::{Companions, companion, extension, gunzip};
use crate::options::ReadOptions;
use crate::raster::ascii_grid;
use crate::table::{delimited, gslib};
use crate::vector::geojson;
use crate::{Bands, Error, Format, Layer, encoding, foreign, read_file};

/// A table may be in gzip inside a zip archive, but an archive can also hold itself.
const MOST_PACKING: usize = 2;

/// Where some contents come from.
#[derive(Clone, Copy)]
struct Source<'a> {
    /// The name, whose extension may tell the format.
    name: &'a Path,
    /// The file on disc, unless the contents were unpacked or never had one.
    #[cfg_attr(
        not(feature = "geopackage"),
        expect(dead_code, reason = "only a database has a log")
    )]
    path: Option<&'a Path>,
    companions: Companions<'a>,
    /// The number of archives around it.
    depth: usize,
}

/// Reads tables, features and rasters.
///
/// The format is told from the contents, which may be in gzip or a zip archive. So are a text's encoding, separator, decimal mark and header, unless they are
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

    /// Reads a result below a detection limit, such as `<0.05`, as this fraction of the limit, and one above a limit as
    /// that limit. Without this, such a column is text.
    pub fn below_limit(mut self, fraction: f64) -> Self {
        self.options.below_limit = Some(fraction);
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
            "dbf" | "shx" => companion(path, "shp").unwrap_or_else(|| path.into()),
            ending
                if path.is_dir()
                    && let Some(refusal) = foreign::of_file(&[], ending) =>
            {
                return Err(refusal);
            }
            _ => path.into(),
        };
        let unpacked = without_gz(&main);
        let companions = |ending: &str| {
            companion(&main, ending)
                .or_else(|| companion(&unpacked, ending))
                .map(read_file)
                .transpose()
        };
        self.dataset(
            &read_file(&main)?,
            Source { name: &main, path: Some(&main), companions: &companions, depth: 0 },
        )
    }

    /// Reads the contents of one file.
    ///
    /// # Errors
    /// Fails as [`Reader::read`] does.
    pub fn parse(&self, contents: &[u8]) -> Result<Dataset, Error> {
        self.dataset(
            contents,
            Source { name: Path::new(""), path: None, companions: &|_| Ok(None), depth: 0 },
        )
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
        let endings: &[&str] = match extension(path).as_str() {
            "shp" | "dbf" | "shx" => &["shp", "shx", "dbf", "prj", "cpg"],
            "asc" | "tif" | "tiff" => &["prj", ".aux.xml", ".msk", "tfw", "tifw", "tiffw", "wld"],
            _ => &[],
        };
        endings.iter().filter_map(|ending| companion(path, ending)).chain([path.into()]).collect()
    }

    fn dataset(&self, contents: &[u8], source: Source<'_>) -> Result<Dataset, Error> {
        let (options, companions) = (&self.options, source.companions);
        let is_fraction =
            options.below_limit.is_none_or(|fraction| (0.0..=1.0).contains(&fraction));
        check::that(
            is_fraction,
            "below_limit",
            "from 0 to 1",
            options.below_limit.unwrap_or_default(),
        )?;
        let named = Format::of(source.name);
        let binary = [Format::Shapefile, Format::GeoPackage, Format::GeoTiff, Format::Parquet];
        let announced = Format::of_bytes(contents);
        if announced.is_none() {
            if let Some(refusal) = foreign::of_file(contents, &extension(source.name)) {
                return Err(refusal);
            }
            if let Some(unpacked) = self.unpacked(contents, source) {
                return unpacked;
            }
            if Format::is_dbase(contents) {
                #[cfg(feature = "shapefile")]
                return crate::vector::shapefile::read_table(contents, companions, options)
                    .map(Dataset::Layer);
                #[cfg(not(feature = "shapefile"))]
                return Err(Format::Shapefile.unavailable());
            }
        }
        // Programs export text under the names of workbooks, but the other names are kept to.
        match announced.or(named.filter(|format| binary.contains(format))) {
            #[cfg(feature = "xlsx")]
            Some(Format::Xlsx) => crate::table::xlsx::read(contents, options).map(Dataset::Layer),
            #[cfg(feature = "shapefile")]
            Some(Format::Shapefile) => {
                crate::vector::shapefile::read(contents, companions, options).map(Dataset::Layer)
            }
            #[cfg(feature = "geopackage")]
            Some(Format::GeoPackage) => {
                crate::vector::geopackage::read(contents, source.path, options).map(Dataset::Layer)
            }
            #[cfg(feature = "geotiff")]
            Some(Format::GeoTiff) => {
                crate::raster::geotiff::read(contents, companions, options).map(Dataset::Bands)
            }
            #[cfg(feature = "parquet")]
            Some(Format::Parquet) => {
                crate::table::parquet::read(contents, options).map(Dataset::Layer)
            }
            Some(other) => Err(other.unavailable()),
            None => self.text(contents, named, companions),
        }
    }

    /// Reads what is inside, if the contents are gzip or a zip archive.
    fn unpacked(&self, contents: &[u8], source: Source<'_>) -> Option<Result<Dataset, Error>> {
        let (is_gzip, is_zip) =
            (contents.starts_with(&[0x1f, 0x8b]), contents.starts_with(b"PK\x03\x04"));
        let inner = Source { path: None, depth: source.depth + 1, ..source };
        Some(match () {
            () if !is_gzip && !is_zip => return None,
            () if source.depth == MOST_PACKING => Err(Error::Unsupported {
                reason: "the file is packed several times over; unpack it first".into(),
            }),
            () if is_gzip => gunzip(contents).and_then(|bytes| {
                self.dataset(&bytes, Source { name: &without_gz(source.name), ..inner })
            }),
            () => self.zipped(contents, inner),
        })
    }

    #[cfg(any(feature = "xlsx", feature = "shapefile"))]
    fn zipped(&self, contents: &[u8], source: Source<'_>) -> Result<Dataset, Error> {
        let archive = crate::archive::Zipped::open(contents)?;
        let (name, is_part_spent) = archive.main(&self.options)?;
        let mut reader = self.clone();
        reader.options.part.take_if(|_| is_part_spent);
        let companions = |ending: &str| archive.companion(name, ending);
        reader.dataset(
            &archive.read(name)?.unwrap_or_default(),
            Source { name, companions: &companions, ..source },
        )
    }

    #[cfg(not(any(feature = "xlsx", feature = "shapefile")))]
    fn zipped(&self, _: &[u8], _: Source<'_>) -> Result<Dataset, Error> {
        Err(Format::Shapefile.unavailable())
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
        foreign::of_xml(&text).map_or(Ok(()), Err)?;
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
            Format::AsciiGrid => Dataset::Bands(ascii_grid::read_with_companions(
                &text,
                companions,
                &self.options,
                warnings,
            )?),
            _ => Dataset::Layer(delimited::read(&text, &self.options, warnings)?),
        })
    }
}

fn without_gz(path: &Path) -> PathBuf {
    if extension(path) == "gz" { path.with_extension("") } else { path.into() }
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
