//! Where to predict or simulate.

use std::ops::Range;

use spatial_core::Table;
use spatial_geom::{Grid, Sites, Window};

use super::measurements::Loader;
use super::places::Places;
use super::survey::{Frame, Survey};
use crate::data::Data;
use crate::error::Error;
use crate::run::Context;
use crate::settings::{check, settings};

settings! {
    /// Where to predict or simulate: either `at` some data, or on a `grid`. Anything that is data converts into it.
    pub struct Targets {
        /// Takes the points of these data, the cells of a raster, or the means over polygons. The data hold the
        /// trend's covariates.
        at: Option<Data>,
        /// Takes the centres of this many columns and rows of cells, from the south-west with x running fastest.
        grid: Option<[usize; 2]>,
        /// Sets the grid's outer edges: xmin, xmax, ymin and ymax. By default it lies around the sites, or on the
        /// unit square.
        extent: Option<[f64; 4]>,
        /// Takes the mean over a block of these sides around each target.
        block: Vec<f64>,
        /// Sets the nodes along each side of a block or a polygon. The default is 4, or 16 for polygons.
        discretisation: Option<usize>,
    }
}

impl<T: Into<Data>> From<T> for Targets {
    fn from(data: T) -> Self {
        Self::new().at(data)
    }
}

impl Targets {
    pub(super) fn check(&self, loader: Loader<'_>) -> Result<(), Error> {
        let (at, grid) = (("at", self.at.is_some()), ("grid", self.grid.is_some()));
        let is_solid = ("z", loader.coordinates.z.is_some());
        check::excludes(grid, &[at, is_solid, ("line", loader.measurements.line)])?;
        check::excludes(("extent", self.extent.is_some()), &[at])?;
        if at.1 || grid.1 { Ok(()) } else { Err(no_targets()) }
    }

    pub(super) fn load(
        &self,
        loader: Loader<'_>,
        survey: Option<&Survey>,
        context: &mut Context,
    ) -> Result<Places, Error> {
        let plain =
            Frame { axes: vec!["x".into(), "y".into()], is_geographic: false, longitudes: None };
        let frame = survey.map_or(plain, |survey| survey.frame.clone());
        let (places, table) = match (&self.at, self.to_grid(survey)?) {
            (Some(data), _) => self.read(data, loader, survey.is_some(), frame, context)?,
            (_, grid) => {
                let grid = grid.ok_or_else(no_targets)?;
                let mut places = self.at_points(grid.centres(), loader, frame)?;
                if !places.frame.is_geographic {
                    places.targets = grid.into();
                }
                (Places { grid: Some(grid), ..places }, Table::new())
            }
        };
        self.complete(places, table)
    }

    /// The cells of the setting `grid`, if it is given.
    pub(super) fn to_grid(&self, survey: Option<&Survey>) -> Result<Option<Grid>, Error> {
        let Some([columns, rows]) = self.grid else { return Ok(None) };
        let extent = self.extent.map(|edges| check::rectangle("extent", edges)).transpose()?;
        let around = survey
            .map_or(Some(Window::unit_square().bounds()), |survey| {
                survey.frame.unbroken(&survey.shown).bounds()
            })
            .filter(|bounds| bounds.width().min(bounds.height()) > 0.0);
        let no_area = || {
            Error::data("the sites enclose no area to lay a grid over; give ⟦extent⟧, or ⟦at FILE⟧")
        };
        Ok(Some(Grid::new(extent.or(around).ok_or_else(no_area)?, columns, rows)?))
    }

    /// The places of a run of that grid's cells.
    pub(super) fn tile(
        &self,
        grid: Grid,
        cells: Range<usize>,
        loader: Loader<'_>,
        survey: &Survey,
    ) -> Result<Places, Error> {
        let centres = spatial_geostat::Targets::cells(grid, cells)?.sites().clone();
        self.complete(self.at_points(centres, loader, survey.frame.clone())?, Table::new())
    }

    fn at_points(&self, shown: Sites, loader: Loader<'_>, frame: Frame) -> Result<Places, Error> {
        let (targets, are_means) = (loader.place(&shown, &frame)?.into(), !self.block.is_empty());
        Ok(Places { targets, shown, grid: None, are_means, areas: None, frame })
    }

    fn complete(&self, mut places: Places, table: Table) -> Result<Places, Error> {
        let mut targets = places.targets.covariates(places.frame.with_axes(table, &places.shown)?);
        targets = if self.block.is_empty() { targets } else { targets.blocks(self.block.clone()) };
        places.targets =
            self.discretisation.into_iter().fold(targets, spatial_geostat::Targets::discretisation);
        Ok(places)
    }

    fn read(
        &self,
        data: &Data,
        loader: Loader<'_>,
        has_survey: bool,
        frame: Frame,
        context: &mut Context,
    ) -> Result<(Places, Table), Error> {
        let layer = context.read(data)?;
        if layer.table().is_empty() {
            return Err(Error::data("there are no rows to predict at; add some").within(data));
        }
        let coordinates = loader.coordinates.for_other(&layer);
        if layer.areas().is_ok_and(|areas| areas.iter().any(|area| !area.0.is_empty())) {
            let finder = spatial_io::Coordinates::new().centroids(true).skip_shapeless(true);
            let centroids = context.locate(&coordinates, finder, &layer, data)?;
            context.warn_of_shapeless(&layer, &centroids, data);
            let layer =
                layer.filter(|row| layer.shapes().is_some_and(|shapes| shapes[row].is_some()));
            let areas = layer.areas()?;
            if frame.is_geographic || centroids.is_geographic() || !self.block.is_empty() {
                let message = "polygons need projected coordinates and no ⟦block⟧";
                return Err(Error::usage(message).within(data));
            }
            let windows: Result<Vec<_>, _> =
                areas.iter().cloned().map(Window::from_polygons).collect();
            let targets = spatial_geostat::Targets::areas(windows?);
            let (shown, areas) = (targets.sites().clone(), Some(areas));
            let places = Places { shown, targets, grid: None, are_means: true, areas, frame };
            return Ok((places, layer.into_table()));
        }
        let (layer, located, found) = loader.locate(&coordinates, layer, data, context)?;
        if has_survey && found.is_geographic != frame.is_geographic {
            let message = "only one of the data and the targets is in longitude and latitude; name the coordinates \
                           alike, or state their system";
            return Err(Error::data(message).see("⟦crs⟧ or ⟦planar⟧").within(data));
        }
        let places =
            self.at_points(located.into_sites(), loader, if has_survey { frame } else { found });
        Ok((places.map_err(|error| error.within(data))?, layer.into_table()))
    }
}

fn no_targets() -> Error {
    Error::usage("give ⟦at⟧ or ⟦grid⟧")
}
