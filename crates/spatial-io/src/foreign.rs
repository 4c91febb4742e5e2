//! Well-known formats that are not read, so that each can be named with the way to convert it.

use serde_json::Value;

use crate::Error;

const AS_RASTER: &str = "convert it with `gdal_translate FILE out.tif`";
const AS_FEATURES: &str = "convert it with `ogr2ogr out.gpkg FILE`";
const AS_VARIABLE: &str = "list its variables with `gdalinfo FILE`, and convert one with `gdal_translate NETCDF:FILE:VARIABLE out.tif`";
const AS_DATASET: &str = "convert a grid with `gdal_translate`, after finding its name with `gdalinfo FILE`, or save a table as CSV or Parquet";
const FROM_R: &str =
    "in R, save the object with `write.csv`, `sf::st_write` or `terra::writeRaster`";
const AS_TABLE: &str = "save the table as CSV";
const AS_WORKBOOK: &str = "save it as .xlsx or CSV";
const UNPACK: &str = "unpack it first";

/// A format's name, the way to convert it, the bytes that it starts with, and the extensions of files that have no mark.
#[derive(Clone, Copy)]
pub(crate) struct Foreign(&'static str, &'static str, &'static [&'static [u8]], &'static str);

#[cfg(feature = "geopackage")]
pub(crate) const SQLITE: Foreign =
    Foreign("an SQLite or SpatiaLite database, not a GeoPackage", AS_FEATURES, &[], "");

#[rustfmt::skip]
const FORMATS: &[Foreign] = &[
    Foreign("R's own format (RData or RDS)", FROM_R, &[b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0"], "rda rdata rds"),
    Foreign("NetCDF", AS_VARIABLE, &[b"CDF\x01", b"CDF\x02", b"CDF\x05"], "nc nc4"),
    Foreign("AnnData in HDF5", "save its `obs` table with the coordinates as CSV or Parquet", &[], "h5ad"),
    Foreign("HDF5, as NetCDF-4 is too", AS_DATASET, &[b"\x89HDF\r\n"], ""),
    Foreign("HDF4", AS_DATASET, &[b"\x0e\x03\x13\x01"], ""),
    Foreign("GRIB", AS_RASTER, &[b"GRIB\0"], "grb grib grib2 grb2"),
    Foreign("a Surfer grid", AS_RASTER, &[b"DSAA\n", b"DSAA\r", b"DSAA ", b"DSBB", b"DSRB"], ""),
    Foreign("a GRASS ASCII grid", AS_RASTER, &[b"north: "], ""),
    Foreign("a grid of R's raster package", AS_RASTER, &[b"[general]"], "gri"),
    Foreign("an ERDAS Imagine raster", AS_RASTER, &[b"EHFA_HEADER_TAG"], ""),
    Foreign("an ENVI header", AS_RASTER, &[b"ENVI\n", b"ENVI\r"], ""),
    Foreign("a raw binary raster", AS_RASTER, &[], "bil bip bsq flt hgt img envi rst sdat"),
    Foreign("an Esri binary grid or coverage", AS_RASTER, &[], "adf"),
    Foreign("JPEG 2000", AS_RASTER, &[b"\0\0\0\x0cjP  ", b"\xff\x4f\xff\x51"], ""),
    Foreign("a picture without coordinates", "convert it to GeoTIFF", &[b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"], "bmp webp"),
    Foreign("FlatGeobuf", AS_FEATURES, &[b"fgb\x03"], ""),
    Foreign("a MapInfo table", AS_FEATURES, &[b"!table"], "mif"),
    Foreign("a CAD drawing", AS_FEATURES, &[], "dxf dwg"),
    Foreign("zipped KML (KMZ)", AS_FEATURES, &[], "kmz"),
    Foreign("OpenStreetMap data", AS_FEATURES, &[], "pbf"),
    Foreign("a file geodatabase", AS_FEATURES, &[], "gdb gdbtable"),
    Foreign("a Zarr store", AS_DATASET, &[], "zarr"),
    Foreign("an Access database", AS_TABLE, &[b"\0\x01\0\0Standard "], ""),
    Foreign("a LAS point cloud", "convert it with `pdal translate FILE out.csv`", &[b"LASF\0", b"LASF\x01"], "laz"),
    Foreign("Arrow's own format (Feather)", "save the table as Parquet or CSV", &[b"ARROW1", b"FEA1"], ""),
    Foreign("Stata's own format", AS_TABLE, &[b"<stata_dta>"], "dta"),
    Foreign("SPSS's own format", AS_TABLE, &[b"$FL2", b"$FL3"], ""),
    Foreign("SAS's own format", AS_TABLE, &[], "sas7bdat xpt"),
    Foreign("MATLAB's own format", AS_TABLE, &[b"MATLAB 5.0", b"MATLAB 7.3"], ""),
    Foreign("a NumPy array or a pickle", AS_TABLE, &[b"\x93NUMPY", b"\x80\x04\x95", b"\x80\x05\x95"], "npz"),
    Foreign("an old or encrypted Excel workbook", AS_WORKBOOK, &[b"\xd0\xcf\x11\xe0"], ""),
    Foreign("a binary Excel workbook", AS_WORKBOOK, &[], "xlsb"),
    Foreign("an OpenDocument spreadsheet", AS_WORKBOOK, &[], "ods"),
    Foreign("a PDF document", AS_TABLE, &[b"%PDF-"], ""),
    Foreign("compressed with bzip2", UNPACK, &[b"BZh91AY"], "bz2"),
    Foreign("compressed with xz", UNPACK, &[b"\xfd7zXZ\0"], ""),
    Foreign("compressed with Zstandard", UNPACK, &[b"\x28\xb5\x2f\xfd"], ""),
    Foreign("a 7-Zip or RAR archive", UNPACK, &[b"7z\xbc\xaf", b"Rar!\x1a"], ""),
    Foreign("a tar archive", UNPACK, &[], "tar tgz"),
];

/// The first elements of XML formats.
const XML: [(&str, Foreign); 6] = [
    ("<kml", Foreign("KML", AS_FEATURES, &[], "")),
    ("<gpx", Foreign("GPX", AS_FEATURES, &[], "")),
    ("<osm", Foreign("OpenStreetMap data", AS_FEATURES, &[], "")),
    ("opengis.net/gml", Foreign("GML", AS_FEATURES, &[], "")),
    ("<VRTDataset", Foreign("a virtual raster (VRT)", AS_RASTER, &[], "")),
    ("<OGRVRTDataSource", Foreign("a virtual layer (VRT)", AS_FEATURES, &[], "")),
];

impl Foreign {
    pub(crate) fn refusal(self) -> Error {
        Error::Unsupported {
            reason: format!("the file is {}, which is not read; {}", self.0, self.1),
        }
    }
}

/// Names a format by the extension of its file, which is in lower case, or else by its first bytes.
pub(crate) fn of_file(contents: &[u8], extension: &str) -> Option<Error> {
    let by_name = FORMATS.iter().find(|format| {
        !extension.is_empty() && format.3.split(' ').any(|known| known == extension)
    });
    let by_mark =
        || FORMATS.iter().find(|format| format.2.iter().any(|mark| contents.starts_with(mark)));
    // A table of text is read whatever it is called.
    let is_other = |_: &&Foreign| {
        contents.is_empty() || ["mif", "dxf"].contains(&extension) || contents.contains(&0)
    };
    by_name.filter(is_other).or_else(by_mark).map(|format| format.refusal())
}

pub(crate) fn of_xml(text: &str) -> Option<Error> {
    let start = text[..text.floor_char_boundary(2000)].trim_start();
    let known = XML.iter().find(|format| start.starts_with('<') && start.contains(format.0));
    let other = ["<?xml", "<!DOCTYPE", "<html"].iter().any(|mark| start.starts_with(mark));
    let other =
        other.then_some(Foreign("XML or HTML", "export the data as CSV or GeoJSON", &[], ""));
    known.map(|format| format.1).or(other).map(Foreign::refusal)
}

/// Names valid JSON that does not mean to be GeoJSON.
pub(crate) fn of_json(text: &str) -> Option<Error> {
    let whole: Value = serde_json::Deserializer::from_str(text).into_iter().next()?.ok()?;
    let first = whole.get(0).unwrap_or(&whole);
    first.as_object().filter(|members| !members.is_empty())?;
    let format = match first["type"].as_str() {
        Some("Topology") => Foreign("TopoJSON", AS_FEATURES, &[], ""),
        None if first["features"][0].get("attributes").is_some() => {
            Foreign("Esri's JSON", AS_FEATURES, &[], "")
        }
        None if first.get("features").is_none() => {
            Foreign("JSON other than GeoJSON", AS_TABLE, &[], "")
        }
        _ => return None,
    };
    Some(format.refusal())
}
