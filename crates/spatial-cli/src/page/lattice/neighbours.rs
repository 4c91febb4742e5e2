//! The graph that every later step rests on.

use super::Study;
use crate::failure::Failure;
use crate::page::section::Section;
use crate::page::wording::{counted, rounded, whole};

/// More links than these areas have would blot out the map.
const MOST_DRAWN: usize = 3000;

pub(super) fn describe(section: &mut Section, study: &Study<'_>) -> Result<(), Failure> {
    let is_drawn = study.is_mapped() && study.areas() <= MOST_DRAWN;
    let graph = section.run(study.given.step("weights").drawn(is_drawn))?;
    let [areas, links, islands, parts] =
        ["areas", "links", "islands", "components"].map(|key| graph.get::<usize>(key));
    let (areas, links) = (areas?, links?);
    let connection = match (parts?, islands?) {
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
    let rule = match graph.get("neighbours")? {
        "queen" => "Areas are neighbours if they touch, even at a corner (queen contiguity)".into(),
        "rook" => "Areas are neighbours if they share a side (rook contiguity)".into(),
        other => format!("The neighbours are those of {other}"),
    };
    let weights = match graph.get("style")? {
        "row" => "Each area's weights sum to 1".into(),
        other => format!("The style of the weights is {other}"),
    };
    section.note(format!(
        "{rule}. That gives {} among {}. {weights}.",
        counted(links, "directed link"),
        counted(areas, "area")
    ));
    if study.is_mapped() && !is_drawn {
        section.note("The links are too many to draw here.");
    }
    section.figures.extend(graph.figures);
    Ok(())
}
