//! Finding which rows are neighbours.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use spatial_core::WarningKind;
use spatial_core::internal::text::count;
use spatial_io::{Joined, gal, gwt};
use spatial_lattice::{Contiguity, Graph, GridNeighbours, Proximity, Weights};

use super::area_settings::{AreaSettings, Linking, Symmetry};
use super::neighbours::{Rule, are_plain};
use super::source::Source;
use crate::error::Error;
use crate::output::extension;
use crate::run::Context;

/// A graph on all the rows.
pub(super) struct Links {
    pub(super) graph: Graph,
    file: Option<Joined>,
    pub(super) in_memory: Option<Arc<Weights>>,
    /// The rule in words, with all that was done to its graph.
    pub(super) account: String,
}

impl AreaSettings<'_> {
    pub(super) fn find_links(
        &self,
        source: &Source,
        context: &mut Context,
    ) -> Result<Links, Error> {
        self.check_rule(source)?;
        let Linking { keep_ties, symmetrise, periodic, order, only_order, .. } = *self.linking;
        let (mut file, monitor) = (None, context.monitor().clone());
        let mut near = |rule: Proximity| -> Result<Graph, Error> {
            let graph = rule
                .keep_ties(keep_ties)
                .monitor(&monitor)
                .graph(&source.sites(|_| true, context)?)?;
            source.on_all_rows(graph, context)
        };
        let (mut graph, mut account) = match self.rule {
            Rule::Queen | Rule::Rook => {
                (self.touching(source, context)?, format!("by {} contiguity", self.rule))
            }
            Rule::Nearest(count) => {
                (near(Proximity::nearest(count))?, format!("as the {count} nearest"))
            }
            Rule::Distance(None, within) => {
                (near(Proximity::within(within))?, format!("within {within}"))
            }
            Rule::Distance(Some(beyond), within) => (
                near(Proximity::band(beyond, within))?,
                format!("beyond {beyond} and within {within}"),
            ),
            Rule::Delaunay => (near(Proximity::delaunay())?, "by Delaunay triangulation".into()),
            Rule::File(ref path) => {
                let joined = file.insert(self.join(path, source, context)?);
                (joined.graph().clone(), format!("from {}, {}", path.display(), joined.matching()))
            }
            Rule::Graph(ref graph) => (on_rows(graph, source)?, "from a graph in memory".into()),
            Rule::Weights(ref weights) => {
                (on_rows(weights.graph(), source)?, "from weights in memory".into())
            }
        };
        match symmetrise {
            Some(Symmetry::Union) => {
                (graph, account) = (graph.symmetric_union(), account + ", either way")
            }
            Some(Symmetry::Intersection) => {
                (graph, account) = (graph.symmetric_intersection(), account + ", both ways")
            }
            None => {}
        }
        account += if periodic { ", on a torus" } else { "" };
        if order > 1 {
            graph = if only_order { graph.of_order(order)? } else { graph.up_to_order(order)? };
            account += &format!(", {} order {}", if only_order { "of" } else { "up to" }, order);
        }
        let in_memory =
            if let Rule::Weights(weights) = &self.rule { Some(weights.clone()) } else { None };
        Ok(Links { graph, file, in_memory, account })
    }

    fn check_rule(&self, source: &Source) -> Result<(), Error> {
        let (touches, has_polygons) =
            (matches!(self.rule, Rule::Queen | Rule::Rook), source.polygons.is_some());
        let demands = [
            (
                self.linking.tolerance.is_some(),
                touches && has_polygons,
                "⟦tolerance⟧ needs queen or rook neighbours among polygons",
            ),
            (
                self.linking.periodic,
                touches && !has_polygons,
                "⟦periodic⟧ needs queen or rook neighbours on a grid of points or cells",
            ),
            (
                self.linking.keep_ties,
                matches!(self.rule, Rule::Nearest(_)),
                "⟦keep_ties⟧ needs ⟦neighbours knn:K⟧",
            ),
            (
                self.linking.by_position,
                matches!(self.rule, Rule::File(_)),
                "⟦by_position⟧ needs a file of neighbours",
            ),
        ];
        if let Some((.., demand)) =
            demands.into_iter().find(|&(is_given, applies, _)| is_given && !applies)
        {
            return Err(Error::usage(demand));
        }
        self.id.iter().try_for_each(|id| {
            spatial_io::ids(source.table(), id).map(drop).map_err(|error| source.blame(error))
        })
    }

    fn touching(&self, source: &Source, context: &mut Context) -> Result<Graph, Error> {
        let (of_polygons, of_cells) = match self.rule {
            Rule::Rook => (Contiguity::rook(), GridNeighbours::rook()),
            _ => (Contiguity::queen(), GridNeighbours::queen()),
        };
        if let Some(polygons) = &source.polygons {
            let rule = self.linking.tolerance.into_iter().fold(of_polygons, Contiguity::tolerance);
            return Ok(rule.monitor(context.monitor()).graph(&source.meeting_at_seam(polygons))?);
        }
        if let Err(curves @ spatial_io::Error::Curves { .. }) = source.layer.areas() {
            return Err(source.blame(curves));
        }
        let Some((grid, cells)) = &source.cells else {
            let message = format!(
                "{} neighbours need polygons, or one row for each cell of a regular grid{}; choose another rule",
                self.rule,
                source.other_shapes().unwrap_or_default()
            );
            return Err(source.blame(
                Error::data(message)
                    .see("⟦neighbours knn:K⟧, distance:D, delaunay, or a .gal file"),
            ));
        };
        source.announce_coordinates(context);
        // A grid round the globe gets its first column again at the end.
        let (columns, is_ring) =
            (grid.columns(), source.circles_the_globe(*grid) && !self.linking.periodic);
        let width = columns + usize::from(is_ring);
        let mut whole = of_cells.boundary(self.boundary()).graph(width, grid.rows())?;
        if is_ring {
            let links = whole
                .iter()
                .map(|link| link.map(|cell| cell / width * columns + cell % width % columns));
            whole = Graph::from_links(grid.cells(), BTreeSet::from_iter(links))?;
        }
        let mut rows = vec![None; grid.cells()];
        cells.iter().enumerate().for_each(|(row, &cell)| rows[cell] = Some(row));
        Ok(Graph::from_neighbours(
            cells
                .iter()
                .map(|&cell| whole.neighbours(cell).iter().filter_map(|&other| rows[other])),
        )?)
    }

    fn join(&self, path: &Path, source: &Source, context: &mut Context) -> Result<Joined, Error> {
        let read =
            if ["gwt", "kwt"].contains(&extension(path).as_str()) { gwt::read } else { gal::read };
        let file = read(&context.read_bytes(path)?)
            .map_err(|error| Error::in_reading(error, path))?
            .pad_ids(self.joining.pad_ids);
        let named = file.id_column().and_then(|column| source.table().find(column));
        let joined = match self.id.or(named) {
            _ if self.linking.by_position => file.by_position(source.table().len()),
            Some(column) => file.join(source.table(), column),
            None => {
                let message = "its areas must be matched to the rows; name the column of ids, or match by position";
                return Err(Error::usage(message).see("⟦id COL⟧ or ⟦by_position⟧").within(path));
            }
        };
        let joined = joined.map_err(|error| Error::in_reading(error, path))?;
        context.warn(joined.warnings());
        Ok(joined)
    }
}

/// Copies the links alone, since the graph may remember rows and islands of other data.
fn on_rows(graph: &Graph, source: &Source) -> Result<Graph, Error> {
    if graph.areas() != source.table().len() {
        return Err(source.blame(Error::data(format!(
            "there are {}, but ⟦neighbours⟧ has {}; give it one area for each row",
            count(source.table().len(), "row"),
            count(graph.areas(), "area")
        ))));
    }
    Ok(Graph::from_links(graph.areas(), graph.iter())?)
}

impl Links {
    /// The unequal weights that came with the links of `graph`, whose areas are `rows`. A reverse link's will do.
    pub(super) fn given_weights(
        &self,
        graph: &Graph,
        rows: &[usize],
        context: &mut Context,
    ) -> Result<Option<Vec<f64>>, Error> {
        let in_file = self.file.as_ref().and_then(|file| Some((file.graph(), file.weights()?)));
        let (listed, given, origin) = match (in_file, &self.in_memory) {
            (Some((listed, given)), _) if given.iter().any(|&weight| weight != 1.0) => {
                let message = "the third column of the GWT file is taken as weights; if it holds distances, as GeoDa \
                               writes, choose a ⟦decay⟧";
                context.warn_that(WarningKind::Assumption, message);
                (listed, given.to_vec(), "the GWT file has")
            }
            (_, Some(weights)) if !are_plain(weights) => {
                (weights.graph(), weights.iter().map(|(_, weight)| weight).collect(), "there are")
            }
            _ => return Ok(None),
        };
        let weight = |link: [usize; 2]| {
            let [from, to] = link.map(|area| rows[area]);
            Some(given[listed.position([from, to]).or_else(|| listed.position([to, from]))?])
        };
        let lacking = || {
            Error::usage(format!(
                "{origin} no weights for the added links; choose a ⟦decay⟧, such as none"
            ))
        };
        graph.iter().map(weight).collect::<Option<_>>().map(Some).ok_or_else(lacking)
    }
}
