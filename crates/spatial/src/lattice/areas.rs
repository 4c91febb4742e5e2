//! The rows that take part, and their weights.

use serde_json::{Value, json};
use spatial_core::Table;
use spatial_core::internal::text::count;
use spatial_lattice::{Graph, SparseMatrix, Style, Weights};

use super::area_settings::{AreaSettings, Islands};
use super::neighbours::Rule;
use super::source::Source;
use crate::error::Error;
use crate::run::Context;

const UNLINKED: &str = "none";

#[derive(Clone, Debug)]
pub(super) struct Areas {
    pub(super) table: Table,
    pub(super) weights: Weights,
    /// The row of the input that each area is.
    pub(super) rows: Vec<usize>,
    pub(super) account: String,
    pub(super) rule: String,
    pub(super) are_links_equal: bool,
}

/// Keeps those of the first `count` rows that are missing in none of `needed`.
fn complete_rows(
    count: usize,
    source: &Source,
    needed: &[&str],
    context: &mut Context,
) -> Result<Table, Error> {
    let (complete, dropped) = source
        .table()
        .filter(|row| row < count)
        .drop_incomplete(needed)
        .map_err(|error| source.blame(error))?;
    if complete.is_empty() {
        let why = dropped.map(|warning| warning.to_string()).unwrap_or_default();
        return Err(
            source.blame(Error::data(format!("no area is left, having {why}; fill some in")))
        );
    }
    context.warn(&dropped);
    Ok(complete)
}

impl AreaSettings<'_> {
    /// Links all the rows, and then leaves out those that are missing in one of `needed`.
    pub(super) fn load(
        &self,
        source: &Source,
        needed: &[&str],
        context: &mut Context,
    ) -> Result<Areas, Error> {
        self.load_first(source.table().len(), Style::Row, source, needed, context)
    }

    /// Does the same with binary weights, unless others are asked for.
    pub(super) fn load_binary(
        &self,
        source: &Source,
        needed: &[&str],
        context: &mut Context,
    ) -> Result<Areas, Error> {
        self.load_first(source.table().len(), Style::Binary, source, needed, context)
    }

    /// Only the first `count` rows take part.
    pub(super) fn load_first(
        &self,
        count: usize,
        usual: Style,
        source: &Source,
        needed: &[&str],
        context: &mut Context,
    ) -> Result<Areas, Error> {
        let decay = self.decay()?;
        let mut complete = complete_rows(count, source, needed, context)?;
        let is_by_distance =
            matches!(self.rule, Rule::Nearest(_) | Rule::Distance(..) | Rule::Delaunay);
        if is_by_distance || decay.is_some() || self.linking.islands == Islands::Nearest {
            complete = source.with_sites(&complete, context);
        }
        let links = self.find_links(source, context)?;
        let among = |rows: &[usize]| {
            let mut is_in = vec![false; source.table().len()];
            rows.iter().for_each(|&row| is_in[row] = true);
            move |row: usize| is_in[row]
        };
        let graph = links.graph.subset(among(complete.source_rows()));
        let graph = match self.linking.islands {
            Islands::Keep => graph,
            Islands::Drop => graph.dropping_islands(),
            Islands::Nearest => {
                graph.linking_islands(&source.sites(among(complete.source_rows()), context)?)?
            }
        };
        let rows = graph.rows(0..graph.areas()).indices().to_vec();
        if rows.is_empty() {
            return Err(Error::data(
                "every area is an island, so none is left; widen the rule for neighbours",
            ));
        }
        let in_memory = links.in_memory.as_deref();
        let style = self.weighting.style.or(in_memory.map(Weights::style)).unwrap_or(usual);
        let intact = in_memory.filter(|weights| {
            weights.style() == style
                && rows.len() == source.table().len()
                && graph.iter().eq(weights.graph().iter())
        });
        let given = match self.weighting.decay.is_none() && style != Style::Binary {
            true => links.given_weights(&graph, &rows, context)?,
            false => None,
        };
        let are_links_equal = decay.is_none() && given.is_none();
        let weights = match (decay, given) {
            (Some(_), _) if style == Style::Binary => {
                return Err(Error::usage(
                    "binary weights would undo ⟦decay⟧; use ⟦style raw⟧, row or global",
                ));
            }
            (Some(decay), _) => {
                decay.weights(graph, &source.sites(among(&rows), context)?, style)?
            }
            (_, Some(given)) => match intact {
                // Only the original knows what its weights were before they were standardised.
                Some(weights) => weights.clone(),
                None => Weights::from_values(graph, given, style)?,
            },
            _ => Weights::new(graph, style),
        };
        context.warn(weights.graph().warnings());
        Ok(Areas {
            table: source.for_trend(source.table().filter(among(&rows)), needed, context)?,
            weights,
            rows,
            account: links.account,
            rule: self.rule.to_string(),
            are_links_equal,
        })
    }
}

impl Areas {
    /// Takes every row, linked where a precision matrix has entries.
    pub(super) fn of_precision(source: &Source, precision: &SparseMatrix) -> Result<Self, Error> {
        let links = precision.iter().map(|entry| entry.0).filter(|[from, to]| from != to);
        Ok(Self {
            table: source.table().clone(),
            weights: Weights::new(Graph::from_links(precision.order(), links)?, Style::Binary),
            rows: (0..precision.order()).collect(),
            account: "from the precision matrix".into(),
            rule: "precision".into(),
            are_links_equal: true,
        })
    }

    /// Takes the complete rows, for a method that needs no neighbours.
    pub(super) fn unlinked(
        source: &Source,
        needed: &[&str],
        context: &mut Context,
    ) -> Result<Self, Error> {
        let table = complete_rows(source.table().len(), source, needed, context)?;
        let rows = table.source_rows().to_vec();
        let graph = Graph::from_links(source.table().len(), [])?
            .subset(|row| rows.binary_search(&row).is_ok());
        let weights = Weights::new(graph, Style::Binary);
        Ok(Self {
            table,
            weights,
            rows,
            account: String::new(),
            rule: UNLINKED.into(),
            are_links_equal: true,
        })
    }

    pub(super) fn heading(&self) -> String {
        if self.rule == UNLINKED {
            return format!("{}, whose neighbours are not used", count(self.rows.len(), "area"));
        }
        format!(
            "Neighbours {}: {}{}",
            self.account,
            self.weights,
            if self.are_links_equal { "" } else { ", from unequal links" }
        )
    }

    pub(super) fn json(&self) -> Value {
        let graph = self.weights.graph();
        if self.rule == UNLINKED {
            return json!({ "areas": graph.areas() });
        }
        json!({
            "areas": graph.areas(),
            "links": graph.links(),
            "islands": graph.islands().len(),
            "components": graph.components(),
            "neighbours": self.rule,
            "style": self.weights.style(),
            "island_policy": graph.island_policy(),
        })
    }

    /// Each area's id, or else its row's number.
    pub(super) fn names(&self, id: Option<&str>) -> Result<Vec<String>, Error> {
        Ok(match id {
            Some(id) => spatial_io::ids(&self.table, id)?,
            None => self.rows.iter().map(|row| (row + 1).to_string()).collect(),
        })
    }

    /// Refuses weights that `method` would ignore.
    pub(super) fn expect_equal_links(&self, method: &str) -> Result<(), Error> {
        match self.are_links_equal {
            true => Ok(()),
            false => {
                Err(Error::usage(format!("{method} weights all links alike; use ⟦decay none⟧")))
            }
        }
    }

    /// Gives a value for each row of the input, from one for each area.
    pub(super) fn spread<T: Clone>(
        &self,
        source: &Source,
        gap: T,
        values: impl IntoIterator<Item = T>,
    ) -> Vec<T> {
        let mut all = vec![gap; source.table().len()];
        self.rows.iter().zip(values).for_each(|(&row, value)| all[row] = value);
        all
    }
}

/// Adds the settings that carry out the family's remedy.
pub(super) fn explain(error: spatial_lattice::Error) -> Error {
    use spatial_lattice::Error::{NoVariance, OneWayLink, TooFewAreas};
    match error {
        OneWayLink { .. } => Error::from(error).see("⟦symmetrise⟧"),
        TooFewAreas { .. } | NoVariance { .. } => Error::from(error).see("⟦neighbours⟧"),
        other => other.into(),
    }
}
