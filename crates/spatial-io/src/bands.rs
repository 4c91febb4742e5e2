//! Rasters that share a grid, and their conversion to and from a table.

use spatial_core::internal::check;
use spatial_core::{Table, Warning};
use spatial_geom::{Grid, Raster};

use crate::options::ReadOptions;
use crate::table::sentinel;
use crate::{Coordinates, Crs, Error, Layer, Longitudes};

/// Named rasters on one grid, with their coordinate system.
///
/// ```
/// use spatial_geom::{Bounds, Grid, Raster};
/// use spatial_io::{Bands, Crs, Reader};
///
/// let raster = Raster::new(Grid::new(Bounds::new([4.0, 6.0], [50.0, 51.0])?, 2, 1)?, [1.5, 2.5])?;
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("depth.asc");
/// Bands::new("depth", raster.clone()).with_crs(Some(Crs::wgs84())).to_files(&path)?.write()?;
///
/// let copy = Reader::new().read(&path)?.into_bands()?;
/// assert_eq!((copy.first(), copy.crs()), (&raster, Some(&Crs::wgs84())));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("SpatRaster", "RasterStack"))]
pub struct Bands {
    /// There is always at least one band.
    bands: Vec<(String, Raster)>,
    crs: Option<Crs>,
    warnings: Vec<Warning>,
}

impl Bands {
    /// Makes a raster of one named band.
    pub fn new(name: impl Into<String>, raster: Raster) -> Self {
        Self { bands: vec![(name.into(), raster)], crs: None, warnings: Vec::new() }
    }

    /// Adds a band.
    ///
    /// # Errors
    /// Fails unless the raster is on the grid of the other bands.
    pub fn with(mut self, name: impl Into<String>, raster: Raster) -> Result<Self, Error> {
        check::that(
            raster.grid() == self.grid(),
            "raster",
            "on the grid of the first band",
            "on another",
        )?;
        self.bands.push((name.into(), raster));
        Ok(self)
    }

    /// States the coordinate system, or that none is known.
    #[must_use]
    pub fn with_crs(self, crs: Option<Crs>) -> Self {
        Self { crs, ..self }
    }

    /// Applies the user's codes for missing values. `bands` is not empty.
    pub(crate) fn read(
        mut bands: Vec<(String, Raster)>,
        crs: Option<Crs>,
        options: &ReadOptions,
        mut warnings: Vec<Warning>,
    ) -> Result<Self, Error> {
        for (name, raster) in &mut bands {
            let mut values = Vec::from_iter(raster.values().iter().copied());
            warnings.extend(sentinel::apply(
                &mut values,
                &format!("the raster's `{name}`"),
                &options.missing,
            ));
            *raster = Raster::new(raster.grid(), values)?;
        }
        Ok(Self { bands, crs, warnings })
    }

    pub(crate) fn from_layer(layer: &Layer) -> Result<Self, Error> {
        let no_grid = || {
            Error::Unsupported {
            reason: "the file is not a raster, nor a table of values on a regular grid; give a GeoTIFF or an ASCII grid".into(),
        }
        };
        let located =
            Coordinates::new().accept_degrees(true).locate(layer).map_err(|_| no_grid())?;
        let table = layer.table();
        let sites = match located.is_geographic() {
            true => Longitudes::around(located.sites().x()).sites(located.sites())?,
            false => located.sites().clone(),
        };
        let band = |name: &String| {
            Some((name.clone(), Raster::detect(&sites, table.numbers(name).ok()?.iter().copied())?))
        };
        let names = table
            .names()
            .iter()
            .filter(|name| table.is_numeric(name) && !located.names().contains(name));
        let bands: Vec<_> = names
            .map(band)
            .collect::<Option<_>>()
            .filter(|all: &Vec<_>| !all.is_empty())
            .ok_or_else(no_grid)?;
        Ok(Self { bands, crs: located.crs().cloned(), warnings: layer.warnings.clone() })
    }

    /// The grid of all the bands.
    pub fn grid(&self) -> Grid {
        self.first().grid()
    }

    /// The first band.
    pub fn first(&self) -> &Raster {
        &self.bands[0].1
    }

    /// Each band, with its name.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Raster)> {
        self.bands.iter().map(|(name, raster)| (name.as_str(), raster))
    }

    /// The coordinate system that the file names, if any.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// Warnings about what was guessed or ignored in reading.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Makes a row for each cell that has a value in some band, with its centre as `x` and `y`, and a column
    /// for each band.
    pub(crate) fn to_layer(&self) -> Result<Layer, Error> {
        let centres = self.grid().centres();
        let bands = Vec::from_iter(
            self.iter()
                .map(|(name, raster)| (name, Vec::from_iter(raster.values().iter().copied()))),
        );
        let cells = Vec::from_iter(
            (0..centres.len()).filter(|&cell| bands.iter().any(|band| !band.1[cell].is_nan())),
        );
        let columns = [("x", centres.x()), ("y", centres.y())]
            .into_iter()
            .chain(bands.iter().map(|band| (band.0, &band.1[..])));
        let add = |table: Table, (name, values): (&str, &[f64])| {
            table.with_numbers(name, cells.iter().map(|&cell| values[cell]))
        };
        let table = { columns }.try_fold(Table::new(), add)?;
        Ok(Layer { crs: self.crs.clone(), warnings: self.warnings.clone(), ..Layer::new(table) })
    }
}
