//! Where the rows lie: the sites that distances are measured between, and what the date line does to them.

use std::borrow::Cow;

use spatial_core::{Rows, Table, Warning, WarningKind};
use spatial_geom::geo_types::{Geometry, MultiPolygon, Polygon};
use spatial_geom::{Graph, Grid, Sites};

use super::source::Source;
use crate::error::Error;
use crate::run::Context;

impl Source {
    /// Passes on the doubts about the coordinates, and has the summary name them. Until now they may have gone unused.
    pub(super) fn announce_coordinates(&self, context: &mut Context) {
        let Ok(located) = &self.located else { return };
        let is_of_choice =
            |warning: &&Warning| warning.remedy() == Some(spatial_core::Remedy::NameCoordinates);
        context.warn_of_reading(
            &Vec::from_iter(located.warnings().iter().filter(is_of_choice).cloned()),
            &self.data,
        );
        if self.data.path().is_none_or(|path| path.as_os_str() != super::source::BARE_GRID) {
            context.note_columns(located, &self.data);
        }
    }

    /// The sites to measure distances between, for the rows that pass `keep` and have one.
    pub(super) fn sites(
        &self,
        keep: impl Fn(usize) -> bool,
        context: &mut Context,
    ) -> Result<Sites, Error> {
        let located = self.located.as_ref().map_err(Clone::clone)?;
        self.announce_coordinates(context);
        context.warn_of_reading(located.warnings(), &self.data);
        let rows = located.sites().rows(0..located.sites().len());
        let sites = located.sites().filter(|index| keep(rows.indices()[index]));
        if self.longitudes.is_none() {
            return Ok(sites);
        }
        let message = "the coordinates are longitude and latitude, so distances are kilometres along great circles";
        context.warn([&Warning::new(WarningKind::Assumption, message)]);
        Ok(sites.on_sphere()?)
    }

    /// The rows that have a site, if any lacks one.
    fn placed_rows(&self) -> Option<Rows> {
        let sites = self.located.as_ref().ok()?.sites();
        (sites.len() < self.table().len()).then(|| sites.rows(0..sites.len()))
    }

    /// The coordinates of every row.
    pub(super) fn shown_whole(&self) -> Result<&Sites, Error> {
        match self.placed_rows() {
            Some(_) => {
                Err(self
                    .blame(Error::data("each row needs a geometry here; remove those without one")))
            }
            None => self.shown(),
        }
    }

    /// Leaves out the rows that have no site, with a warning.
    pub(super) fn with_sites(&self, table: &Table, context: &mut Context) -> Table {
        let (Some(placed), Ok(located)) = (self.placed_rows(), &self.located) else {
            return table.clone();
        };
        context.warn_of_shapeless(&self.layer, located, &self.data);
        table.filter(|index| placed.indices().binary_search(&table.source_rows()[index]).is_ok())
    }

    /// Takes a graph of the sites to one of all the rows.
    pub(super) fn on_all_rows(&self, graph: Graph, context: &mut Context) -> Result<Graph, Error> {
        let Some(placed) = self.placed_rows() else { return Ok(graph) };
        context
            .warn(graph.warnings().iter().filter(|warning| warning.kind() != WarningKind::Islands));
        let links = graph.iter().map(|link| link.map(|site| placed.indices()[site]));
        Ok(Graph::from_links(self.table().len(), links)?)
    }

    /// Gives a trend that `needs` the column of longitudes one without a jump.
    pub(super) fn for_trend(
        &self,
        table: Table,
        needs: &[&str],
        context: &mut Context,
    ) -> Result<Table, Error> {
        let (Some(turn), Ok(located)) = (self.longitudes, &self.located) else { return Ok(table) };
        let name = &located.names()[0];
        let is_needed = needs
            .iter()
            .any(|needed| table.find(needed).is_some_and(|found| Some(found) == table.find(name)));
        if !is_needed || !table.is_numeric(name) {
            return Ok(table);
        }
        let given = table.numbers(name)?.into_owned();
        context.warn(&turn.warning(name, &given));
        Ok(table
            .replacing_numbers(name, given.into_iter().map(|longitude| turn.wrap(longitude)))?)
    }

    pub(super) fn circles_the_globe(&self, grid: Grid) -> bool {
        let excess = (grid.bounds().width() - 360.0).abs();
        self.longitudes.is_some() && grid.columns() > 2 && excess < 0.01 * grid.cell_size()[0]
    }

    /// The polygons, in which each part at the western end of the longitudes is repeated a turn further east, so that it
    /// touches those at the eastern end.
    pub(super) fn meeting_at_seam<'a>(&self, areas: &'a [MultiPolygon]) -> Cow<'a, [MultiPolygon]> {
        let west_edge = |part: &Polygon| {
            part.exterior().coords().map(|vertex| vertex.x).fold(f64::INFINITY, f64::min)
        };
        let parts = || areas.iter().flatten().filter(|_| self.longitudes.is_some());
        let west = parts().map(west_edge).fold(f64::INFINITY, f64::min);
        let reaches_round =
            |part: &Polygon| part.exterior().coords().any(|vertex| vertex.x >= west + 360.0 - 1e-6);
        if !parts().any(reaches_round) {
            return areas.into();
        }
        let moved = |part: &Polygon| {
            let ring = part.exterior().coords().map(|vertex| (vertex.x + 360.0, vertex.y));
            Polygon::new(ring.collect(), Vec::new())
        };
        let extended = |area: &MultiPolygon| {
            let copies = area
                .iter()
                .filter(|part| west_edge(part) <= west + 1e-6 && !reaches_round(part))
                .map(moved);
            area.iter().cloned().chain(copies).collect()
        };
        areas.iter().map(extended).collect()
    }

    /// Words that name a row whose shape is neither a polygon nor a point.
    pub(super) fn other_shapes(&self) -> Option<String> {
        let shapes = self.layer.shapes()?;
        let is_area =
            |shape: &Geometry| matches!(shape, Geometry::Polygon(_) | Geometry::MultiPolygon(_));
        let has_areas = shapes.iter().flatten().any(is_area);
        shapes.iter().enumerate().find_map(|(row, shape)| {
            let kind = match shape.as_ref()? {
                Geometry::LineString(_) | Geometry::MultiLineString(_) => "a line",
                Geometry::Point(_) | Geometry::MultiPoint(_) if has_areas => "a point",
                _ => return None,
            };
            Some(format!(", but row {} is {kind}", row + 1))
        })
    }
}
