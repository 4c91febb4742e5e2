//! The rows of the input, and where they lie.

use spatial_core::Table;
use spatial_geom::geo_types::MultiPolygon;
use spatial_geom::{Bounds, Graph, Grid, Raster, Sites};
use spatial_io::{Coordinates, Crs, Dataset, Join, Layer, Located, Longitudes};
use spatial_plot::Map;

use super::area_settings::AreaSettings;
use super::repeats::repeats;
use crate::data::Data;
use crate::error::Error;
use crate::outcome::columns;
use crate::run::Context;
use crate::settings::check;

/// These words stand for a file's name in messages, and are never opened.
pub(super) const BARE_GRID: &str = "the grid";

/// The areas of an analysis that needs no values.
#[derive(Clone, Copy)]
pub(super) enum Input<'a> {
    Data(&'a Data),
    /// The columns and rows of a grid of unit cells.
    Grid([usize; 2]),
}

/// Lets an analysis run on a bare grid too. It has a method `analyse_input`, in place of `analyse`.
macro_rules! runs_on_grids {
    ($name:ident -> $output:ty) => {
        impl $name {
            /// Runs the analysis on a grid with these numbers of columns and rows, in place of data.
            ///
            /// The cells have sides of 1, and run from the south-west with `x` fastest. They have no ids, so no table
            /// is joined to them.
            ///
            /// # Errors
            /// Fails, naming the cause and the remedy, if the settings are invalid or the grid has no cell.
            pub fn run_on_grid(&self, cells: [usize; 2]) -> Result<$output, Error> {
                Context::run(&self.environment, |context| {
                    self.analyse_input(Input::Grid(cells), context)
                })
            }

            fn analyse(&self, data: &Data, context: Context) -> Result<$output, Error> {
                self.analyse_input(Input::Data(data), context)
            }
        }
    };
}

pub(super) use runs_on_grids;

#[derive(Clone, Debug)]
pub(super) struct Source {
    pub(super) layer: Layer,
    pub(super) data: Data,
    pub(super) polygons: Option<Vec<MultiPolygon>>,
    /// The grid that the rows lie on, and the cell of each.
    pub(super) cells: Option<(Grid, Vec<usize>)>,
    /// A table needs no coordinates until something asks for them.
    pub(super) located: Result<Located, Error>,
    /// For degrees, the turn of longitudes in which the rows have no jump.
    pub(super) longitudes: Option<Longitudes>,
}

impl AreaSettings<'_> {
    pub(super) fn read_input(
        &self,
        input: Input<'_>,
        context: &mut Context,
    ) -> Result<Source, Error> {
        let [columns, rows] = match input {
            Input::Data(data) => return self.read(data, context),
            Input::Grid(cells) => cells,
        };
        check::count("grid", [columns, rows])?;
        let bounds = Bounds::new([0.5, columns as f64 + 0.5], [0.5, rows as f64 + 0.5])?;
        let name = Data::from(BARE_GRID);
        self.gridded(Grid::new(bounds, columns, rows)?, Table::new(), None, &name, context)
    }

    pub(super) fn read(&self, data: &Data, context: &mut Context) -> Result<Source, Error> {
        let source = self.read_alone(data, context)?;
        let Some(file) = &self.joining.join else { return Ok(source) };
        let table = context.read_attributes(file)?.into_table();
        let shared =
            Vec::from_iter(table.names().iter().filter(|name| source.table().find(name).is_some()));
        let (in_areas, in_table) = match (self.joining.join_on.as_deref(), shared.as_slice()) {
            (Some(names), _) => names.split_once('=').unwrap_or((names, names)),
            (None, [only]) => (only.as_str(), only.as_str()),
            _ => {
                let message = format!(
                    "it shares {} column names with the areas; name the one that holds their ids",
                    shared.len()
                );
                return Err(Error::usage(message).see("⟦join_on⟧").within(file));
            }
        };
        let join = Join::on(in_areas).table_column(in_table).pad_ids(self.joining.pad_ids);
        let layer =
            join.apply(&source.layer, &table).map_err(|error| Error::in_reading(error, file))?;
        context.warn_of_reading(layer.warnings(), data);
        let joined = self.place(layer, data, context)?;
        Ok(Source { cells: source.cells.or(joined.cells), ..joined })
    }

    /// Reads the areas without the joined table. Every cell of a raster is a row.
    pub(super) fn read_alone(&self, data: &Data, context: &mut Context) -> Result<Source, Error> {
        match context.read_dataset(data)? {
            Dataset::Bands(bands) => {
                let values = bands
                    .iter()
                    .map(|(name, band)| (name, band.values().iter().copied().collect()));
                let mut table = columns(values)?;
                if let [only] = &table.names().to_vec()[..] {
                    table = table.with_alias("band1", only)?;
                }
                self.gridded(bands.grid(), table, bands.crs().cloned(), data, context)
            }
            other => self.place(other.into_layer()?, data, context),
        }
    }

    fn gridded(
        &self,
        grid: Grid,
        table: Table,
        crs: Option<Crs>,
        data: &Data,
        context: &mut Context,
    ) -> Result<Source, Error> {
        let centres = grid.centres();
        let table = table
            .with_numbers("x", centres.x().to_vec())?
            .with_numbers("y", centres.y().to_vec())?;
        Ok(Source {
            cells: Some((grid, (0..grid.cells()).collect())),
            ..self.place(Layer::new(table).with_crs(crs), data, context)?
        })
    }

    pub(super) fn place(
        &self,
        layer: Layer,
        data: &Data,
        context: &mut Context,
    ) -> Result<Source, Error> {
        if layer.table().is_empty() {
            return Err(
                Error::data("there are no rows; give a map or a table of areas").within(data)
            );
        }
        let settings =
            self.coordinates.applied_to(Coordinates::new().centroids(true).skip_shapeless(true));
        let (located, polygons) = (
            settings.locate(&layer).map_err(|error| Error::in_reading(error, data)),
            layer.areas().ok(),
        );
        context.admit(located.as_ref().map_or(layer.crs(), Located::crs), data)?;
        context.warn_of_reading(polygons.as_deref().and_then(repeats).as_slice(), data);
        let degrees = located.as_ref().ok().filter(|located| located.is_geographic());
        let longitudes = degrees.map(|located| Longitudes::around(located.sites().x()));
        Ok(Source {
            cells: located
                .as_ref()
                .ok()
                .filter(|located| {
                    polygons.is_none() && located.sites().len() == layer.table().len()
                })
                .and_then(|located| cells(&unbroken(located.sites(), longitudes))),
            longitudes,
            data: data.clone(),
            layer,
            polygons,
            located,
        })
    }
}

/// The sites with longitudes that run on across the date line.
fn unbroken(sites: &Sites, turn: Option<Longitudes>) -> Sites {
    turn.and_then(|turn| turn.sites(sites).ok()).unwrap_or_else(|| sites.clone())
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
    pub(super) fn blame(&self, error: impl Into<Error>) -> Error {
        error.into().within(&self.data)
    }

    /// The coordinates as the file gives them, or the centroids of its shapes. A row without a shape has none.
    pub(super) fn shown(&self) -> Result<&Sites, Error> {
        Ok(self.located.as_ref().map_err(Clone::clone)?.sites())
    }

    pub(super) fn has_places(&self) -> bool {
        self.polygons.is_some() || self.located.is_ok()
    }

    /// Refuses outputs that need places if there are none, before any long work.
    pub(super) fn expect_map(&self, context: &Context) -> Result<(), Error> {
        match &self.located {
            Err(error) if context.destination().plot.is_some() && !self.has_places() => {
                let place = if error.file().is_some() { "in " } else { "" };
                Err(error
                    .clone()
                    .after(&format!("⟦plot⟧ needs polygons or coordinates, but {place}")))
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
        match self.longitudes.is_some() {
            true => Map::new(title).axes("longitude (°)", "latitude (°)"),
            false => Map::new(title).axes(context.length_label("x"), context.length_label("y")),
        }
    }

    /// Draws a map of a value for each row.
    pub(super) fn map(&self, title: &str, values: &[f64], context: &Context) -> Result<Map, Error> {
        let map = self.empty_map(title, context);
        Ok(match (&self.polygons, self.raster(values)) {
            (Some(polygons), _) => map.choropleth(polygons, values.iter().copied()),
            (_, Some(raster)) => map.raster(&raster),
            _ => {
                let sites = unbroken(self.shown()?, self.longitudes);
                map.valued_points(
                    &sites,
                    sites.rows(0..sites.len()).indices().iter().map(|&row| values[row]),
                )
            }
        })
    }

    /// Adds links between rows.
    pub(super) fn draw_links(&self, map: Map, graph: &Graph) -> Result<Map, Error> {
        Ok(match &self.polygons {
            Some(polygons) => map.neighbours(polygons, graph),
            None => {
                let sites = unbroken(self.shown()?, self.longitudes);
                let placed = sites.rows(0..sites.len());
                map.links(&sites, &graph.subset(|row| placed.indices().binary_search(&row).is_ok()))
            }
        })
    }
}
