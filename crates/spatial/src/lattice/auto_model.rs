//! The Markov field of a model of classes, with an interaction for all links or for each direction.

use spatial_core::Formula;
use spatial_lattice::{AutoModel, MarkovField, Style};

use super::area_settings::AreaSettings;
use super::areas::{Areas, explain};
use super::source::Source;
use crate::error::Error;
use crate::settings::check;

pub(super) fn check_directions(directions: Option<usize>) -> Result<(), Error> {
    check::within("directions", directions, 2..=12)
}

/// Adds the trend and the interactions to a model.
pub(super) fn markov_field(
    model: AutoModel,
    trend: &Formula,
    directions: Option<usize>,
    settings: &AreaSettings<'_>,
    source: &Source,
    areas: &Areas,
) -> Result<MarkovField, Error> {
    areas.expect_equal_links("a Markov field")?;
    if areas.weights.style() != Style::Binary {
        let remedy = match settings.weighting.style {
            Some(_) => "leave out ⟦style⟧",
            None => "give a graph or binary weights as ⟦neighbours⟧",
        };
        return Err(Error::usage(format!(
            "a Markov field counts each pair of neighbours once; {remedy}"
        )));
    }
    let (model, graph) = (model.trend(trend, &areas.table), areas.weights.graph());
    let Some(count) = directions else {
        return model.interaction("interaction", graph.clone()).field().map_err(explain);
    };
    let (sites, torus) = (
        source.shown_whole()?,
        source.cells.as_ref().filter(|_| settings.linking.periodic).map(|cells| cells.0.bounds()),
    );
    let offset = |[from, to]: [usize; 2]| {
        let [x, y] =
            [sites.x(), sites.y()].map(|axis| axis[areas.rows[to]] - axis[areas.rows[from]]);
        let wrapped = |gap: f64, side: f64| gap - side * (gap / side).round();
        torus.map_or([x, y], |bounds| [wrapped(x, bounds.width()), wrapped(y, bounds.height())])
    };
    let mut sectors = Vec::from_iter(
        graph
            .by_direction(count, offset)
            .into_iter()
            .enumerate()
            .map(|(sector, graph)| ((270 - 180 * sector / count) % 180, graph)),
    );
    sectors.sort_by_key(|sector| sector.0);
    if let Some((bearing, _)) = sectors.iter().find(|sector| sector.1.links() == 0) {
        return Err(Error::data(format!(
            "no link runs at about {bearing} degrees; use fewer ⟦directions⟧"
        )));
    }
    sectors
        .into_iter()
        .fold(model, |model, (bearing, graph)| {
            model.interaction(format!("interaction:{bearing}"), graph)
        })
        .field()
        .map_err(explain)
}
