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
    /// A shapefile: `.shp` with the files beside it, or those in a `.zip`. It needs the feature `shapefile`.
    Shapefile,
    /// The features of a GeoPackage: `.gpkg`. It needs the feature `geopackage`.
    GeoPackage,
    /// Esri's ASCII grid: `.asc`.
    AsciiGrid,
    /// GeoTIFF: `.tif` or `.tiff`. It needs the feature `geotiff`.
    GeoTiff,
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
            _ => return None,
        })
    }

    /// Whether the format holds rasters.
    pub fn is_raster(self) -> bool {
        matches!(self, Self::AsciiGrid | Self::GeoTiff)
    }

    /// The binary format that the contents announce, if any.
    pub(crate) fn of_bytes(contents: &[u8]) -> Result<Option<Self>, Error> {
        let refuse = |reason: &str| Err(Error::Unsupported { reason: reason.into() });
        match contents {
            [b'P', b'K', 3, 4, ..]
                if memchr::memmem::find(contents, b"xl/workbook.xml").is_some() =>
            {
                Ok(Some(Self::Xlsx))
            }
            [b'P', b'K', 3, 4, ..] | [0, 0, 0x27, 0x0a, ..] => Ok(Some(Self::Shapefile)),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Ok(Some(Self::GeoTiff)),
            _ if contents.starts_with(b"SQLite format 3\0") => Ok(Some(Self::GeoPackage)),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                refuse("old and encrypted Excel files are not read; save it as .xlsx or CSV")
            }
            [0x1f, 0x8b, ..] => refuse("the file is compressed with gzip; unpack it first"),
            [b'P', b'A', b'R', b'1', 0x15, ..] => {
                refuse("Parquet is not read; export the table as CSV")
            }
            [0x89, b'P', b'N', b'G', ..] | [0xff, 0xd8, 0xff, ..] => {
                refuse("a picture has no coordinates; convert it to GeoTIFF")
            }
            _ => Ok(None),
        }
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
            _ => "geotiff",
        };
        Error::Unsupported {
            reason: format!("this format needs the feature `{feature}` of spatial-io; turn it on"),
        }
    }
}
