//! Tells formats apart by their extensions and their contents.

use std::path::Path;

use crate::Error;
use crate::file::extension;

/// A format of tables, features or rasters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Delimited text: `.csv` or `.tsv`. It may have a column of well-known text.
    Delimited,
    /// An Excel workbook: `.xlsx` or `.xlsm`. It is only read, and needs the feature `xlsx`.
    Xlsx,
    /// GSLIB's points or grid: `.gslib` or `.geoeas`. It is only read.
    Gslib,
    /// GeoJSON: `.geojson`.
    GeoJson,
    /// A shapefile: `.shp` with the files beside it, or a `.dbf` table alone. It needs the feature `shapefile`.
    Shapefile,
    /// The features of a GeoPackage: `.gpkg`. It needs the feature `geopackage`.
    GeoPackage,
    /// Esri's ASCII grid: `.asc`.
    AsciiGrid,
    /// GeoTIFF: `.tif` or `.tiff`. It needs the feature `geotiff`.
    GeoTiff,
    /// Parquet and GeoParquet: `.parquet` or `.geoparquet`. It needs the feature `parquet`.
    Parquet,
}

impl Format {
    /// The format that a path's extension stands for, in any letter case.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        Some(match extension(path.as_ref()).as_str() {
            "csv" | "tsv" => Self::Delimited,
            "xlsx" | "xlsm" => Self::Xlsx,
            "gslib" | "geoeas" => Self::Gslib,
            "geojson" => Self::GeoJson,
            "shp" => Self::Shapefile,
            "gpkg" => Self::GeoPackage,
            "asc" => Self::AsciiGrid,
            "tif" | "tiff" => Self::GeoTiff,
            "parquet" | "geoparquet" => Self::Parquet,
            _ => return None,
        })
    }

    /// Whether the format holds rasters.
    pub fn is_raster(self) -> bool {
        matches!(self, Self::AsciiGrid | Self::GeoTiff)
    }

    /// The binary format that the contents announce, if any.
    pub(crate) fn of_bytes(contents: &[u8]) -> Option<Self> {
        Some(match contents {
            [b'P', b'K', 3, 4, ..] => {
                memchr::memmem::find(contents, b"xl/workbook.xml").map(|_| Self::Xlsx)?
            }
            [0, 0, 0x27, 0x0a, ..] => Self::Shapefile,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::GeoTiff,
            [b'P', b'A', b'R', b'1', 0x15, ..]
            | [b'P', b'A', b'R', b'1' | b'E', .., b'P', b'A', b'R', b'1' | b'E'] => Self::Parquet,
            _ if contents.starts_with(b"SQLite format 3\0") => Self::GeoPackage,
            _ => return None,
        })
    }

    /// Whether the contents start as a dBASE table does: with a version, a date, and fields that end where they should.
    pub(crate) fn is_dbase(contents: &[u8]) -> bool {
        let [
            3 | 4 | 5 | 0x30..=0x32 | 0x83 | 0x8b | 0xf5,
            _,
            ..=12,
            ..=31,
            _,
            _,
            _,
            _,
            low,
            high,
            ..,
        ] = *contents
        else {
            return false;
        };
        let fields =
            contents.get(32..usize::from(u16::from_le_bytes([low, high]))).unwrap_or_default();
        fields.chunks(32).any(|field| field[0] == 0x0d)
            && fields.get(11).is_some_and(u8::is_ascii_uppercase)
    }

    pub(crate) fn of_text(text: &str) -> Self {
        let start = crate::encoding::unfenced(text)
            .0
            .trim_start_matches(|c: char| c.is_whitespace() || c == '\u{1e}');
        let is_json =
            start.trim_start_matches(|c: char| c == '[' || c.is_whitespace()).starts_with('{');
        let keys = || start.lines().take(8).filter_map(|line| line.split_whitespace().next());
        let has_key = |name: &str| keys().any(|key| key.eq_ignore_ascii_case(name));
        match () {
            () if is_json => Self::GeoJson,
            () if has_key("ncols") && has_key("nrows") => Self::AsciiGrid,
            () if crate::table::gslib::is_gslib(text) => Self::Gslib,
            () => Self::Delimited,
        }
    }

    /// The error for a format that this build does not read or write.
    pub(crate) fn unavailable(self) -> Error {
        let feature = match self {
            Self::Xlsx => "xlsx",
            Self::Shapefile => "shapefile",
            Self::GeoPackage => "geopackage",
            Self::Parquet => "parquet",
            _ => "geotiff",
        };
        Error::Unsupported {
            reason: format!("this format needs the feature `{feature}` of spatial-io; turn it on"),
        }
    }
}
