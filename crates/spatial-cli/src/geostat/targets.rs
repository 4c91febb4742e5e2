//! Where to predict or simulate, and how values there are written and drawn.

use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use serde_json::{Map, Value};
use spatial_core::Table;
use spatial_geom::geo_types::MultiPolygon;
use spatial_geom::{Bounds, Grid, Raster, Sites, Window};
use spatial_geostat::Targets;
use spatial_io::{Coordinates, Layer};
use spatial_plot::{Figure, Palette};

use super::data::{Data, Frame, SiteOptions, with_axes};
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::{Contents, Kind};
use crate::report::columns;

/// Named values at each target.
pub(super) type Columns = Vec<(String, Vec<f64>)>;

#[derive(Args)]
#[command(next_help_heading = "Targets", group = ArgGroup::new("targets").required(true))]
pub(super) struct TargetOptions {
    /// The points of this file, the cells of a raster, or the means over its polygons. It holds the trend's covariates
    #[arg(long, value_name = "FILE", group = "targets")]
    at: Option<PathBuf>,
    /// The centres of this many cells, from the south-west with x running fastest
    #[arg(long, value_name = "NX,NY", group = "targets", conflicts_with_all = ["z", "line"], value_parser = options::cell_counts)]
    grid: Option<[usize; 2]>,
    /// The grid's outer edges, xmin,xmax,ymin,ymax [default: around the sites, or the unit square]
    #[arg(long, conflicts_with = "at", allow_hyphen_values = true, value_parser = options::rectangle)]
    extent: Option<Bounds>,
    /// The mean over a block of these sides around each target
    #[arg(long, value_name = "DX,DY", value_delimiter = ',', value_parser = options::non_negative)]
    block: Vec<f64>,
    /// The nodes along each side of a block or a polygon [default: 4, or 16 for polygons]
    #[arg(long, value_name = "N", value_parser = options::count)]
    discretisation: Option<usize>,
}

pub(super) struct Places {
    pub(super) targets: Targets,
    /// Whether they are blocks or polygons.
    pub(super) are_means: bool,
    /// As the user gave them.
    shown: Sites,
    grid: Option<Grid>,
    areas: Option<Vec<MultiPolygon>>,
    frame: Frame,
}

impl TargetOptions {
    pub(super) fn load(
        &self,
        options: &SiteOptions,
        data: Option<&Data>,
        context: &mut Context,
    ) -> Result<Places, Failure> {
        let plain = Frame { axes: vec!["x".into(), "y".into()], is_geographic: false };
        let frame = data.map_or(plain, |data| data.frame.clone());
        let (places, table) = match (&self.at, self.grid(data)?) {
            (Some(path), _) => self.read(path, options, data, frame, context)?,
            (_, grid) => {
                let grid = grid.ok_or_else(|| Failure::usage("give --at or --grid"))?;
                let mut places = self.at_centres(grid.centres(), options, frame)?;
                if !places.frame.is_geographic {
                    places.targets = grid.into();
                }
                (Places { grid: Some(grid), ..places }, Table::new())
            }
        };
        self.complete(places, table)
    }

    /// That of `--grid`.
    pub(super) fn grid(&self, data: Option<&Data>) -> Result<Option<Grid>, Failure> {
        let Some([columns, rows]) = self.grid else { return Ok(None) };
        let around = data
            .map_or(Some(Window::unit_square().bounds()), bounds_around)
            .filter(|bounds| bounds.width().min(bounds.height()) > 0.0);
        let no_area = || {
            Failure::data(
                "the sites enclose no area to lay a grid over; give --extent, or --at FILE",
            )
        };
        Ok(Some(Grid::new(self.extent.or(around).ok_or_else(no_area)?, columns, rows)?))
    }

    /// A run of that grid's cells.
    pub(super) fn tile(
        &self,
        grid: Grid,
        cells: Range<usize>,
        options: &SiteOptions,
        data: &Data,
    ) -> Result<Places, Failure> {
        let centres = Targets::cells(grid, cells)?.sites().clone();
        self.complete(self.at_centres(centres, options, data.frame.clone())?, Table::new())
    }

    fn at_centres(
        &self,
        shown: Sites,
        options: &SiteOptions,
        frame: Frame,
    ) -> Result<Places, Failure> {
        let targets = options.place(&shown, &frame)?.into();
        Ok(Places {
            targets,
            shown,
            grid: None,
            are_means: !self.block.is_empty(),
            areas: None,
            frame,
        })
    }

    fn complete(&self, mut places: Places, table: Table) -> Result<Places, Failure> {
        let mut targets =
            places.targets.covariates(with_axes(table, &places.frame.axes, &places.shown)?);
        targets = if self.block.is_empty() { targets } else { targets.blocks(self.block.clone()) };
        places.targets = self.discretisation.into_iter().fold(targets, Targets::discretisation);
        Ok(places)
    }

    fn read(
        &self,
        path: &Path,
        options: &SiteOptions,
        data: Option<&Data>,
        frame: Frame,
        context: &mut Context,
    ) -> Result<(Places, Table), Failure> {
        let layer = context.read(path)?;
        if layer.table().is_empty() {
            return Err(Failure::data("there are no rows to predict at; add some").within(path));
        }
        if let Ok(areas) = layer.areas() {
            let centroids = options.coordinates.for_other(&layer).locate(
                Coordinates::new().centroids(true),
                &layer,
                path,
                context,
            )?;
            if frame.is_geographic || centroids.is_geographic() || !self.block.is_empty() {
                return Err(Failure::usage("polygons need projected coordinates and no --block")
                    .within(path));
            }
            let targets =
                Targets::areas(areas.iter().cloned().map(Window::from_polygons).collect::<Result<
                    Vec<_>,
                    _,
                >>(
                )?);
            return Ok((
                Places {
                    shown: targets.sites().clone(),
                    targets,
                    grid: None,
                    are_means: true,
                    areas: Some(areas),
                    frame,
                },
                layer.into_table(),
            ));
        }
        let (located, own) =
            options.locate(&options.coordinates.for_other(&layer), &layer, path, context)?;
        if data.is_some() && own.is_geographic != frame.is_geographic {
            return Err(Failure::data("only one of the data and the targets is in longitude and latitude; name the coordinates alike, or state their system").see("--crs or --planar").within(path));
        }
        let frame = if data.is_some() { frame } else { own };
        let targets =
            options.place(located.sites(), &frame).map_err(|failure| failure.within(path))?.into();
        Ok((
            Places {
                targets,
                shown: located.into_sites(),
                grid: None,
                are_means: !self.block.is_empty(),
                areas: None,
                frame,
            },
            layer.into_table(),
        ))
    }
}

impl Places {
    fn raster(&self, values: &[f64]) -> Option<Raster> {
        match self.grid {
            Some(grid) => Raster::new(grid, values.iter().copied()).ok(),
            None => Raster::detect(&self.shown, values.iter().copied()),
        }
    }

    fn coordinates(&self) -> impl Iterator<Item = (&str, Vec<f64>)> {
        self.frame
            .axes
            .iter()
            .map(String::as_str)
            .zip([self.shown.x(), self.shown.y(), self.shown.z()].map(<[f64]>::to_vec))
    }

    /// Adds the keys `x`, `y` and `z`.
    pub(super) fn located(&self, mut fields: Map<String, Value>) -> Map<String, Value> {
        fields.extend(
            ["x", "y", "z"]
                .into_iter()
                .zip(self.coordinates())
                .map(|(key, (_, axis))| (key.into(), axis.into())),
        );
        fields
    }

    pub(super) fn table(&self, values: &[(String, Vec<f64>)]) -> Result<Table, Failure> {
        columns(
            self.coordinates()
                .chain(values.iter().map(|(name, values)| (name.as_str(), values.clone()))),
        )
    }

    pub(super) fn file(
        &self,
        kind: Kind,
        values: &[(String, Vec<f64>)],
    ) -> Result<Contents, Failure> {
        if kind == Kind::Raster {
            let scattered =
                || Failure::data("the targets are not on a grid; write .csv, or use --grid");
            let bands =
                values.iter().map(|(name, values)| Some((name.clone(), self.raster(values)?)));
            return bands.collect::<Option<_>>().map(Contents::Rasters).ok_or_else(scattered);
        }
        Ok(match &self.areas {
            Some(areas) => {
                Contents::Layer(Layer::new(self.table(values)?).with_areas(areas.clone())?)
            }
            None => Contents::Points(self.table(values)?, self.shown.clone()),
        })
    }

    pub(super) fn map(
        &self,
        labels: [&str; 2],
        palette: Palette,
        values: Vec<f64>,
        context: &Context,
    ) -> Figure {
        self.frame.picture(labels, context, &self.shown, values, |map, values| {
            match (&self.areas, self.raster(&values)) {
                (Some(areas), _) => map.palette(palette).choropleth(areas, values),
                (_, Some(raster)) => map.palette(palette).raster(&raster),
                _ => map.palette(palette).valued_points(&self.shown, values),
            }
        })
    }
}

/// Across the date line, if that is the shorter way round.
fn bounds_around(data: &Data) -> Option<Bounds> {
    let eastward = Sites::from_points(data.shown.iter().map(|[x, y, _]| [x.rem_euclid(360.0), y]));
    let (plain, across) = (data.shown.bounds()?, eastward.ok().and_then(|sites| sites.bounds()));
    across
        .filter(|across| data.frame.is_geographic && across.width() < plain.width() - 1e-6)
        .or(Some(plain))
}
