//! Taking data into a run, with errors and warnings that name the file and the setting that helps.

use std::path::Path;

use spatial_core::internal::text::{count, list};
use spatial_core::{Rows, Warning, WarningKind};
use spatial_geom::Raster;
use spatial_io::{Bands, Crs, Dataset, Layer, Located, Reader};

use super::context::Context;
use crate::data::{Coordinates, Data, Reading, file_and_part};
use crate::error::{Error, Origin, settings_for};

impl Context {
    /// Passes on what was guessed in reading. A file other than the main one is named.
    pub(crate) fn warn_of_reading(&mut self, warnings: &[Warning], data: &Data) {
        let place = if self.is_main(data) { String::new() } else { format!("{data}: ") };
        for warning in warnings {
            let settings = warning.remedy().and_then(settings_for);
            let help = settings.map(|settings| format!(" ({})", self.say(settings)));
            let message = format!("{place}{warning}{}", help.unwrap_or_default());
            self.warn([&Warning::new(warning.kind(), message).with_rows(warning.rows().clone())]);
        }
    }

    fn is_main(&self, data: &Data) -> bool {
        self.main.as_ref().is_none_or(|main| main.is_same_as(data))
    }

    pub(crate) fn read_dataset(&mut self, data: &Data) -> Result<Dataset, Error> {
        self.main.get_or_insert_with(|| data.clone());
        self.read_as(data, self.is_main(data))
    }

    /// Brings the main data into memory, for a report whose steps all use them.
    ///
    /// If they were read before with settings of their own, the printed commands need those settings too.
    pub(crate) fn hold(&mut self, data: &Data) -> Result<Data, Error> {
        self.protect_data(data)?;
        if self.environment.reading == Reading::new() {
            self.environment.reading = data.reading().clone();
        }
        data.clone().loaded(&self.environment.reading)
    }

    /// Keeps the files that hold the data from being written over.
    pub(crate) fn protect_data(&mut self, data: &Data) -> Result<(), Error> {
        let sources = data.path().map(|path| Reader::sources(file_and_part(path).0));
        sources.iter().flatten().try_for_each(|source| self.protect(source))
    }

    fn read_as(&mut self, data: &Data, is_described: bool) -> Result<Dataset, Error> {
        self.protect_data(data)?;
        match data.dataset(&self.environment.reading, is_described)? {
            Dataset::Bands(bands) => {
                self.warn_of_reading(bands.warnings(), data);
                Ok(Dataset::Bands(bands))
            }
            other => {
                let layer = other.into_layer().map_err(|error| Error::in_reading(error, data))?;
                self.warn_of_reading(layer.warnings(), data);
                // Beside planar data, GeoJSON that names no system is planar too.
                let is_planar =
                    layer.crs().is_none() && self.system.is_guessed_planar && !self.is_main(data);
                Ok(Dataset::Layer(if is_planar { layer.with_crs(None) } else { layer }))
            }
        }
    }

    pub(crate) fn read(&mut self, data: &Data) -> Result<Layer, Error> {
        self.read_dataset(data)?.into_layer().map_err(|error| Error::in_reading(error, data))
    }

    /// Reads a table that adds columns to the main data.
    pub(crate) fn read_attributes(&mut self, data: &Data) -> Result<Layer, Error> {
        self.read_as(data, true)?.into_layer().map_err(|error| Error::in_reading(error, data))
    }

    pub(crate) fn read_bands(&mut self, data: &Data) -> Result<Bands, Error> {
        self.read_dataset(data)?.into_bands().map_err(|error| Error::in_reading(error, data))
    }

    /// Reads one band, onto the plane of the analysis.
    pub(crate) fn read_raster(&mut self, data: &Data) -> Result<Raster, Error> {
        let bands = self.read_bands(data)?;
        self.only_band(&bands, data)
    }

    pub(crate) fn only_band(&mut self, bands: &Bands, data: &Data) -> Result<Raster, Error> {
        if bands.iter().len() > 1 {
            let names = list(&Vec::from_iter(bands.iter().map(|(name, _)| name)), 30);
            let message = format!("there is more than one band; name one of: {names}");
            return Err(Error::data(message).see("⟦part⟧").within(data));
        }
        self.placed(bands.first(), bands.crs(), data)
    }

    /// Reads a file that holds no table.
    pub(crate) fn read_bytes(&mut self, path: &Path) -> Result<Vec<u8>, Error> {
        self.protect(path)?;
        Ok(spatial_io::read_file(path)?)
    }

    /// Holds a file to the coordinate system of the earlier ones.
    pub(crate) fn admit(
        &mut self,
        crs: Option<&Crs>,
        origin: &(impl Origin + ?Sized),
    ) -> Result<(), Error> {
        let doubt = self.system.admit(crs, origin)?;
        self.warn(&doubt);
        Ok(())
    }

    /// Remembers the columns that the main data's coordinates came from, for the summary.
    pub(crate) fn note_columns(&mut self, located: &Located, data: &Data) {
        if self.is_main(data) && !located.is_from_shapes() && !data.is_raster() {
            self.coordinate_columns = located.names().to_vec();
        }
    }

    /// Finds the points of a layer, and returns the layer with a row for each. Outlines give their centroids, and rows
    /// without a shape have no site.
    pub(crate) fn locate_points(
        &mut self,
        coordinates: &Coordinates,
        finder: spatial_io::Coordinates,
        mut layer: Layer,
        data: &Data,
    ) -> Result<(Layer, Located), Error> {
        if coordinates.applied_to(finder.clone()).uses_shapes(&layer) {
            // Centroids in degrees are found in another way.
            let is_overridden = coordinates.planar && layer.crs().is_none_or(Crs::is_geographic);
            let (crs, notes);
            (crs, layer) =
                (layer.crs().cloned(), if is_overridden { layer.with_crs(None) } else { layer });
            (layer, notes) = layer.into_points().map_err(|error| Error::in_reading(error, data))?;
            layer = if is_overridden { layer.with_crs(crs) } else { layer };
            self.warn_of_reading(&notes, data);
        }
        let located = self.locate(coordinates, finder.skip_shapeless(true), &layer, data)?;
        self.warn_of_shapeless(&layer, &located, data);
        Ok((layer, located))
    }

    /// Says which rows have no site.
    pub(crate) fn warn_of_shapeless(&mut self, layer: &Layer, located: &Located, data: &Data) {
        let shapes = layer.shapes().filter(|_| located.is_from_shapes()).unwrap_or_default();
        let sources = layer.table().source_rows().iter().zip(shapes);
        let rows: Rows = sources.filter(|pair| pair.1.is_none()).map(|pair| *pair.0).collect();
        if !rows.is_empty() {
            // Reading has only said that they have none.
            self.warnings
                .retain(|old| old.kind() != WarningKind::UndefinedValues || *old.rows() != rows);
            let message =
                format!("left out {} without a geometry: {rows}", count(rows.len(), "row"));
            self.warn_of_reading(
                &[Warning::new(WarningKind::RowsDropped, message).with_rows(rows)],
                data,
            );
        }
    }

    /// Finds the sites of a layer, which may be in degrees, and holds later files to their system.
    pub(crate) fn locate(
        &mut self,
        coordinates: &Coordinates,
        finder: spatial_io::Coordinates,
        layer: &Layer,
        data: &Data,
    ) -> Result<Located, Error> {
        let located = coordinates.applied_to(finder).locate(layer);
        let located = located.map_err(|error| Error::in_reading(error, data))?;
        self.admit(located.crs(), data)?;
        self.note_columns(&located, data);
        self.system.is_guessed_planar |= self.system.given().is_none() && !coordinates.planar;
        self.warn_of_reading(located.warnings(), data);
        Ok(located)
    }
}
