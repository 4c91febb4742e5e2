//! The rows of the input, and where they lie.

use std::path::{Path, PathBuf};

use clap::Args;
use spatial_core::{Table, Warning, WarningKind};
use spatial_geom::geo_types::MultiPolygon;
use spatial_geom::{Bounds, Graph, Grid, Raster, Sites};
use spatial_io::{Coordinates, Crs, Dataset, Join, Layer, Located};
use spatial_plot::Map;

use crate::context::Context;
use crate::coordinates::CoordinateOptions;
use crate::failure::Failure;
use crate::input::in_file;
use crate::options;
use crate::report::columns;

#[derive(Args)]
#[group(required = true, multiple = false)]
pub(super) struct FileOrGrid {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: Option<PathBuf>,
    /// A grid of this many unit cells, from the south-west with x running fastest
    #[arg(long, value_name = "NX,NY", value_parser = options::cell_counts)]
    grid: Option<[usize; 2]>,
}

#[derive(Args)]
pub(super) struct PlaceOptions {
    #[command(flatten)]
    coordinates: CoordinateOptions,
    /// Add the columns of this table to the areas
    #[arg(long, value_name = "FILE", help_heading = "Joining a table")]
    join: Option<PathBuf>,
    /// The column of ids in both files, or AREAS=TABLE if it has two names [default: the one column that they share]
    #[arg(long, value_name = "COL", requires = "join", help_heading = "Joining a table")]
    join_on: Option<String>,
    /// Match ids whatever their leading zeros, also those of a file of neighbours
    #[arg(long, help_heading = "Joining a table")]
    pad_ids: bool,
}

pub(super) struct Source {
    pub(super) layer: Layer,
    pub(super) path: PathBuf,
    pub(super) polygons: Option<Vec<MultiPolygon>>,
    /// The grid that the rows lie on, and the cell of each.
    pub(super) cells: Option<(Grid, Vec<usize>)>,
    /// A table needs no coordinates until something asks for them.
    located: Result<Located, Failure>,
    is_geographic: bool,
    pub(super) pads_ids: bool,
}

impl FileOrGrid {
    pub(super) fn read(
        &self,
        places: &PlaceOptions,
        context: &mut Context,
    ) -> Result<Source, Failure> {
        if let Some(path) = &self.file {
            return places.read(path, context);
        }
        let [columns, rows] = self.grid.unwrap_or_default();
        let bounds = Bounds::new([0.5, columns as f64 + 0.5], [0.5, rows as f64 + 0.5])?;
        places.gridded(
            Grid::new(bounds, columns, rows)?,
            Table::new(),
            None,
            Path::new("the grid"),
            context,
        )
    }
}

impl PlaceOptions {
    pub(super) fn read(&self, path: &Path, context: &mut Context) -> Result<Source, Failure> {
        let source = self.read_alone(path, context)?;
        let Some(file) = &self.join else { return Ok(source) };
        let table = context.read_attributes(file)?.into_table();
        let shared =
            Vec::from_iter(table.names().iter().filter(|name| source.table().find(name).is_some()));
        let (own, other) = match (self.join_on.as_deref(), shared.as_slice()) {
            (Some(names), _) => names.split_once('=').unwrap_or((names, names)),
            (None, [only]) => (only.as_str(), only.as_str()),
            _ => {
                let message = format!(
                    "it shares {} column names with the areas; name the one that holds their ids",
                    shared.len()
                );
                return Err(Failure::usage(message).see("--join-on").within(file));
            }
        };
        let join = Join::on(own).table_column(other).pad_ids(self.pad_ids);
        let layer = join.apply(&source.layer, &table).map_err(|error| in_file(error, file))?;
        context.warn_of_reading(layer.warnings(), path);
        let joined = self.place(layer, path, context)?;
        Ok(Source { cells: source.cells.or(joined.cells), ..joined })
    }

    /// Without the table of `--join`. Every cell of a raster is a row.
    pub(super) fn read_alone(&self, path: &Path, context: &mut Context) -> Result<Source, Failure> {
        match context.read_dataset(path)? {
            Dataset::Bands(bands) => {
                let values =
                    bands.iter().map(|(name, own)| (name, own.values().iter().copied().collect()));
                self.gridded(bands.grid(), columns(values)?, bands.crs().cloned(), path, context)
            }
            other => self.place(other.into_layer()?, path, context),
        }
    }

    fn gridded(
        &self,
        grid: Grid,
        table: Table,
        crs: Option<Crs>,
        path: &Path,
        context: &mut Context,
    ) -> Result<Source, Failure> {
        let centres = grid.centres();
        let table = table
            .with_numbers("x", centres.x().to_vec())?
            .with_numbers("y", centres.y().to_vec())?;
        Ok(Source {
            cells: Some((grid, (0..grid.cells()).collect())),
            ..self.place(Layer::new(table).with_crs(crs), path, context)?
        })
    }

    pub(super) fn place(
        &self,
        layer: Layer,
        path: &Path,
        context: &mut Context,
    ) -> Result<Source, Failure> {
        if layer.table().is_empty() {
            return Err(
                Failure::data("there are no rows; give a map or a table of areas").within(path)
            );
        }
        let settings = self.coordinates.applied_to(Coordinates::new().centroids(true));
        let (located, polygons) =
            (settings.locate(&layer).map_err(|error| in_file(error, path)), layer.areas().ok());
        context.system.admit(located.as_ref().map_or(layer.crs(), Located::crs), path)?;
        Ok(Source {
            cells: located
                .as_ref()
                .ok()
                .filter(|_| polygons.is_none())
                .and_then(|located| cells(located.sites())),
            pads_ids: self.pad_ids,
            is_geographic: located.as_ref().is_ok_and(Located::is_geographic),
            path: path.into(),
            layer,
            polygons,
            located,
        })
    }
}

fn cells(sites: &Sites) -> Option<(Grid, Vec<usize>)> {
    let grid = Raster::detect(sites, std::iter::repeat(0.0))?.grid();
    Some((grid, sites.iter().map(|[x, y, _]| grid.cell_at([x, y])).collect::<Option<_>>()?))
}

impl Source {
    pub(super) fn table(&self) -> &Table {
        self.layer.table()
    }

    /// Says which file an error is in.
    pub(super) fn blame(&self, error: impl Into<Failure>) -> Failure {
        error.into().within(&self.path)
    }

    /// The coordinates as the file gives them, or the centroids of its polygons.
    pub(super) fn shown(&self) -> Result<&Sites, Failure> {
        Ok(self.located.as_ref().map_err(Clone::clone)?.sites())
    }

    /// The sites to measure distances between.
    pub(super) fn sites(&self, context: &mut Context) -> Result<Sites, Failure> {
        let located = self.located.as_ref().map_err(Clone::clone)?;
        context.warn_of_reading(located.warnings(), &self.path);
        if !self.is_geographic {
            return Ok(located.sites().clone());
        }
        let message = "the coordinates are longitude and latitude, so distances are kilometres along great circles";
        context.warn([&Warning::new(WarningKind::Assumption, message)]);
        Ok(located.sites().on_sphere()?)
    }

    pub(super) fn has_places(&self) -> bool {
        self.polygons.is_some() || self.located.is_ok()
    }

    /// Refuses outputs that need places if there are none, before any long work.
    pub(super) fn expect_map(&self, context: &Context) -> Result<(), Failure> {
        match &self.located {
            Err(failure) if context.globals.plot.is_some() && !self.has_places() => {
                Err(Failure::data(format!(
                    "--plot needs polygons or coordinates, but in {}",
                    failure.message
                )))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn raster(&self, values: &[f64]) -> Option<Raster> {
        let (grid, cells) = self.cells.as_ref()?;
        let mut all = vec![f64::NAN; grid.cells()];
        cells.iter().zip(values).for_each(|(&cell, &value)| all[cell] = value);
        Raster::new(*grid, all).ok()
    }

    pub(super) fn empty_map(&self, title: &str, context: &Context) -> Map {
        match self.is_geographic {
            true => Map::new(title).axes("longitude (°)", "latitude (°)"),
            false => Map::new(title).axes(context.length_label("x"), context.length_label("y")),
        }
    }

    /// A map of a value for each row.
    pub(super) fn map(
        &self,
        title: &str,
        values: &[f64],
        context: &Context,
    ) -> Result<Map, Failure> {
        let map = self.empty_map(title, context);
        Ok(match (&self.polygons, self.raster(values)) {
            (Some(polygons), _) => map.choropleth(polygons, values.iter().copied()),
            (_, Some(raster)) => map.raster(&raster),
            _ => map.valued_points(self.shown()?, values.iter().copied()),
        })
    }

    /// Adds links between rows.
    pub(super) fn draw_links(&self, map: Map, graph: &Graph) -> Result<Map, Failure> {
        Ok(match &self.polygons {
            Some(polygons) => map.neighbours(polygons, graph),
            None => map.links(self.shown()?, graph),
        })
    }
}
