//! Hands a layer or bands to the writer of the format that is asked for.

use std::path::Path;

use spatial_core::internal::check;
use spatial_core::internal::text::list;

use crate::file::extension;
use crate::raster::ascii_grid;
use crate::table::csv::{self, Values};
use crate::vector::{geojson, wkt};
use crate::{Bands, Error, Files, Format, Layer};

impl Layer {
    /// The table as CSV, with every digit, and `NA` for missing values. Text that a spreadsheet would run as a formula
    /// gets an apostrophe in front, which reading takes off again.
    #[doc(alias("write.csv"))]
    pub fn to_csv(&self) -> String {
        let mut columns = csv::columns(&self.table);
        let mut name = self.wkt_column.clone().unwrap_or_default();
        while self.table.find(&name).is_some() {
            name.push('_');
        }
        if let Some(shapes) = self.shapes.as_ref().filter(|_| self.wkt_column.is_some()) {
            columns.push((
                &name,
                Values::Text(shapes.iter().map(|shape| shape.as_ref().map(wkt::write)).collect()),
            ));
        }
        csv::write(&columns, self.table.len())
    }

    /// The rows as a GeoJSON feature collection. Unless the system is WGS 84 a `crs` member names it, or is null.
    pub fn to_geojson(&self) -> String {
        geojson::write(self)
    }

    /// The files that hold the layer in the format of the extension: `.csv`, `.parquet`, `.geojson`, `.shp` or `.gpkg`.
    ///
    /// # Errors
    /// Fails for another extension, or if the format cannot hold the layer.
    #[doc(alias("st_write", "write_sf", "to_file"))]
    pub fn to_files(&self, path: impl AsRef<Path>) -> Result<Files, Error> {
        let path = path.as_ref();
        match Format::of(path) {
            Some(Format::Delimited) if extension(path) == "csv" => {
                Ok(Files::new().with(path, self.to_csv()))
            }
            Some(Format::GeoJson) => Ok(Files::new().with(path, self.to_geojson())),
            #[cfg(feature = "shapefile")]
            Some(Format::Shapefile) => crate::vector::shapefile::write(self, path),
            #[cfg(feature = "geopackage")]
            Some(Format::GeoPackage) => crate::vector::geopackage::write(self, path),
            #[cfg(feature = "parquet")]
            Some(Format::Parquet) => crate::table::parquet::write(self, path),
            Some(format)
                if [Format::Shapefile, Format::GeoPackage, Format::Parquet].contains(&format) =>
            {
                Err(format.unavailable())
            }
            _ => Err(check::invalid(
                "path",
                "a name ending in .csv, .parquet, .geojson, .shp or .gpkg",
                path.display(),
            )
            .into()),
        }
    }
}

impl Bands {
    /// The files that hold the bands in the format of the extension: `.tif`, or for the first band alone `.asc`.
    ///
    /// # Errors
    /// Fails for another extension, or if the format cannot hold the bands.
    #[doc(alias("writeRaster"))]
    pub fn to_files(&self, path: impl AsRef<Path>) -> Result<Files, Error> {
        let path = path.as_ref();
        let files = match Format::of(path) {
            Some(Format::AsciiGrid) => {
                let names = Vec::from_iter(self.iter().map(|band| format!("`{}`", band.0)));
                let warning = (names.len() > 1).then(|| {
                    format!(
                        "an .asc grid holds only {}; .tif and .csv also hold {}",
                        names[0],
                        list(&names[1..], 4)
                    )
                });
                let files = Files::new()
                    .with(path, ascii_grid::write(self.first()))
                    .with_prj(path, self.crs())?;
                warning.into_iter().fold(files, Files::with_warning)
            }
            #[cfg(feature = "geotiff")]
            Some(Format::GeoTiff) => {
                crate::raster::geotiff::write(self, path)?.without_raster_companions(path)
            }
            Some(format) if format.is_raster() => return Err(format.unavailable()),
            _ => {
                return Err(check::invalid(
                    "path",
                    "a name ending in .tif or .asc",
                    path.display(),
                )
                .into());
            }
        };
        Ok(files)
    }
}
