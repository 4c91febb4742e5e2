//! The graph that every later step rests on.

use super::study::{Study, inherit};
use crate::error::Error;
use crate::lattice::{Style, Weights};
use crate::report::section::Section;
use crate::report::wording::{counted, rounded, whole};
use crate::settings::choice::Choice;

/// More links than these areas have would blot out the map.
const MOST_DRAWN: usize = 3000;

pub(super) fn describe(section: &mut Section, study: &Study<'_>) -> Result<(), Error> {
    let is_drawn = study.is_mapped() && study.areas() <= MOST_DRAWN;
    let result = section.run(&inherit!(study, Weights::new()), study.data, &[])?;
    let graph = result.weights().graph();
    let (areas, links) = (graph.areas(), graph.links());
    let connection = match (graph.components(), graph.islands().len()) {
        (1, _) => "all are connected".into(),
        (parts, 0) => format!("the map falls into {} separate parts", whole(parts)),
        (parts, islands) => {
            format!(
                "the map falls into {} separate parts, including {} with no neighbour",
                whole(parts),
                counted(islands, "area")
            )
        }
    };
    section.finding = format!(
        "An area has {} neighbours on average, and {connection}.",
        rounded(links as f64 / areas as f64)
    );
    let rule = match result.rule() {
        "queen" => "Areas are neighbours if they touch, even at a corner (queen contiguity)".into(),
        "rook" => "Areas are neighbours if they share a side (rook contiguity)".into(),
        other => format!("The neighbours are those of {other}"),
    };
    let weights = match result.weights().style() {
        Style::Row => "Each area's weights sum to 1".into(),
        other => format!("The style of the weights is {}", other.to_name()),
    };
    section.note(format!(
        "{rule}. That gives {} among {}. {weights}.",
        counted(links, "directed link"),
        counted(areas, "area")
    ));
    if is_drawn {
        section.figures.extend(result.figure()?.split());
    } else if study.is_mapped() {
        section.note("The links are too many to draw here.");
    }

    Ok(())
}
