//! The neighbours and their weights, for their own sake.

use serde_json::{Map, Value, json};
use spatial_core::Table;
use spatial_core::internal::text::{count, number};
use spatial_io::{gal, gwt};
use spatial_lattice::Graph;
use spatial_plot::Figure;

use super::area_settings::{Joining, Linking, Weighting, area_analysis};
use super::areas::Areas;
use super::neighbours::Neighbours;
use super::source::{Input, Source, runs_on_grids};
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::{Contents, Forms, fields, outcome};
use crate::output::Kind;
use crate::run::{Context, Environment};

const KINDS: &[Kind] = &[Kind::Gal, Kind::Gwt, Kind::Table];

area_analysis! {
    /// Finds which areas are neighbours, and weights the links.
    #[doc(alias = "poly2nb", alias = "nb2listw", alias = "Queen", alias = "Rook")]
    pub struct Weights {
        /// Also finds the range of rho and lambda in which autoregressions exist.
        valid_range: bool,
    }
    fn new();
    fn run(data) -> WeightsResult = "lattice weights";
}

runs_on_grids!(Weights -> WeightsResult);

impl Weights {
    fn analyse_input(
        &self,
        input: Input<'_>,
        mut context: Context,
    ) -> Result<WeightsResult, Error> {
        let settings = self.area_settings()?;
        context.expect_output(KINDS)?;
        let source = settings.read_input(input, &mut context)?;
        source.expect_map(&context)?;
        let areas = settings.load(&source, &[], &mut context)?;
        let range = self.valid_range.then(|| areas.weights.valid_range()).transpose()?;
        Ok(WeightsResult { source, areas, range, id: self.id.clone(), context })
    }
}

/// What [`Weights`] found. It is written as `.gal`, or with a weight for each link as `.gwt`, `.csv` or `.json`.
#[derive(Clone, Debug)]
pub struct WeightsResult {
    source: Source,
    areas: Areas,
    range: Option<[f64; 2]>,
    id: Option<String>,
    context: Context,
}

impl WeightsResult {
    /// The weights, with their graph. Unless islands were dropped, they serve as any analysis's `neighbours`.
    pub fn weights(&self) -> &spatial_lattice::Weights {
        &self.areas.weights
    }

    /// The row of the input, counted from 0, of each area.
    pub fn source_rows(&self) -> &[usize] {
        &self.areas.rows
    }

    /// The range of rho and lambda in which autoregressions exist, if it was asked for.
    pub fn valid_range(&self) -> Option<[f64; 2]> {
        self.range
    }

    /// The rule for neighbours, as it is typed.
    pub(crate) fn rule(&self) -> &str {
        &self.areas.rule
    }

    /// The names at each end of every link: ids, or else row numbers.
    fn ends(&self) -> Result<[Vec<String>; 2], Error> {
        let ids = self.areas.names(self.id.as_deref())?;
        Ok([0, 1]
            .map(|end| self.areas.weights.iter().map(|(link, _)| ids[link[end]].clone()).collect()))
    }

    fn link_weights(&self) -> Vec<f64> {
        self.areas.weights.iter().map(|(_, weight)| weight).collect()
    }

    /// The links between all the rows of the input, so that a file of them joins to it again.
    fn graph(&self) -> Result<Graph, Error> {
        let links =
            self.areas.weights.graph().iter().map(|link| link.map(|area| self.areas.rows[area]));
        Ok(Graph::from_links(self.source.table().len(), links)?)
    }
}

outcome!(WeightsResult);

impl Forms for WeightsResult {
    fn kinds(&self) -> &[Kind] {
        KINDS
    }

    fn text(&self) -> String {
        let range = self.range.map(|[low, high]| {
            format!("\nValid range of an autoregression: {} to {}", number(low), number(high))
        });
        self.areas.heading() + &range.unwrap_or_default()
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        fields(self.areas.json(), self.range.map(|range| json!({"valid_range": range})))
    }

    fn saved_json(&self) -> Result<Contents, Error> {
        let ([from, to], graph) = (self.ends()?, self.areas.weights.graph());
        let [component, colour] = [graph.component_labels(), graph.colours()].map(|labels| {
            self.areas.spread(&self.source, None, labels.into_iter().map(|label| Some(label + 1)))
        });
        fields(
            self.json()?.into(),
            json!({"from": from, "to": to, "weight": self.link_weights(), "component": component, "colour": colour}),
        ).map(Contents::Object)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Error> {
        let ids = self.id.as_deref().map(|id| (self.source.table(), id));
        Ok(match kind {
            Kind::Gal => gal::write(&self.graph()?, ids)?.into(),
            Kind::Gwt => gwt::write(&self.graph()?, self.link_weights(), ids)?.into(),
            _ => {
                let [from, to] = self.ends()?;
                let table = Table::new()
                    .with_text("from", from.into_iter().map(Some))?
                    .with_text("to", to.into_iter().map(Some))?
                    .with_numbers("weight", self.link_weights())?;
                Contents::Table(table)
            }
        })
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
        let graph = self.areas.weights.graph();
        let map = self.source.empty_map(&format!("Neighbours {}", self.areas.account), context);
        let map = map.subtitle(format!(
            "{}, {}",
            count(graph.areas(), "area"),
            count(graph.links(), "directed link")
        ));
        Ok(self.source.draw_links(map, &self.graph()?)?.into())
    }
}
