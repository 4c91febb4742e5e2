//! `spatial lattice weights`.

use clap::Args;
use serde_json::{Map, Value, json};
use spatial_core::Table;
use spatial_core::internal::text::{count, number};
use spatial_io::{gal, gwt};
use spatial_lattice::Graph;
use spatial_plot::Figure;

use super::areas::{AreaOptions, Areas};
use super::source::{FileOrGrid, Source};
use crate::context::Context;
use crate::failure::Failure;
use crate::output::{Contents, Kind};
use crate::report::{Report, fields};

/// Find which areas are neighbours, and weight the links
///
/// -o writes the neighbours as .gal, or each link with its weight as .gwt, .csv or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice weights datasets/nc-sids.geojson --neighbours rook --id FIPS -o counties.gal")]
pub(crate) struct Options {
    #[command(flatten)]
    input: FileOrGrid,
    /// Also give the range of rho and lambda in which autoregressions exist
    #[arg(long)]
    valid_range: bool,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Gal, Kind::Gwt, Kind::Table])?;
        let source = self.input.read(&self.areas.places, context)?;
        source.expect_map(context)?;
        let areas = self.areas.load(&source, &[], context)?;
        let range = self.valid_range.then(|| areas.weights.valid_range()).transpose()?;
        context.deliver(&Linked { source, areas, range, id: self.areas.links.id })
    }
}

struct Linked {
    source: Source,
    areas: Areas,
    range: Option<[f64; 2]>,
    id: Option<String>,
}

impl Linked {
    /// The names at each end of every link: ids, or else row numbers.
    fn ends(&self) -> Result<[Vec<String>; 2], Failure> {
        let ids = self.areas.names(self.id.as_deref())?;
        Ok([0, 1]
            .map(|end| self.areas.weights.iter().map(|(link, _)| ids[link[end]].clone()).collect()))
    }

    fn weights(&self) -> Vec<f64> {
        self.areas.weights.iter().map(|(_, weight)| weight).collect()
    }

    /// The links between all the rows of the input, so that a file of them joins to it again.
    fn graph(&self) -> Result<Graph, Failure> {
        let links =
            self.areas.weights.graph().iter().map(|link| link.map(|area| self.areas.rows[area]));
        Ok(Graph::from_links(self.source.table().len(), links)?)
    }
}

impl Report for Linked {
    fn text(&self) -> String {
        let range = self.range.map(|[low, high]| {
            format!("\nValid range of an autoregression: {} to {}", number(low), number(high))
        });
        self.areas.heading() + &range.unwrap_or_default()
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        fields(self.areas.json(), self.range.map(|range| json!({"valid_range": range})))
    }

    fn saved_json(&self) -> Result<Contents, Failure> {
        let ([from, to], graph) = (self.ends()?, self.areas.weights.graph());
        let [component, colour] = [graph.component_labels(), graph.colours()].map(|labels| {
            self.areas.spread(&self.source, None, labels.into_iter().map(|label| Some(label + 1)))
        });
        fields(
            self.json()?.into(),
            json!({"from": from, "to": to, "weight": self.weights(), "component": component, "colour": colour}),
        ).map(Contents::Object)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Failure> {
        let ids = self.id.as_deref().map(|id| (self.source.table(), id));
        Ok(match kind {
            Kind::Gal => gal::write(&self.graph()?, ids)?.into(),
            Kind::Gwt => gwt::write(&self.graph()?, self.weights(), ids)?.into(),
            _ => {
                let [from, to] = self.ends()?;
                let table = Table::new()
                    .with_text("from", from.into_iter().map(Some))?
                    .with_text("to", to.into_iter().map(Some))?
                    .with_numbers("weight", self.weights())?;
                Contents::Table(table)
            }
        })
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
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
