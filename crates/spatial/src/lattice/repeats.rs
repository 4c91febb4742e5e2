//! Finds polygons that occur more than once.

use std::collections::HashMap;

use spatial_core::internal::text::count;
use spatial_core::{Rows, Warning, WarningKind};
use spatial_geom::geo_types::{Coord, MultiPolygon};

/// Warns of rows that have the same polygons, as when a map is stacked once for each year.
pub(super) fn repeats(areas: &[MultiPolygon]) -> Option<Warning> {
    // The sum does not depend on where a ring starts, or on which way it runs.
    let digest = |area: &MultiPolygon| {
        let vertices = area.iter().flat_map(|part| part.exterior().coords().skip(1));
        let mixed = |vertex: &Coord| {
            let [x, y] = [vertex.x, vertex.y].map(|value| (value + 0.0).to_bits());
            let product =
                u128::from(x ^ 0x9e37_79b9_7f4a_7c15) * u128::from(y ^ 0xc2b2_ae3d_27d4_eb4f);
            product ^ product.rotate_left(61)
        };
        let holes: usize = area.iter().map(|part| part.interiors().len()).sum();
        (vertices.map(mixed).fold(0, u128::wrapping_add), holes)
    };
    let mut groups: HashMap<_, Vec<usize>> = HashMap::with_capacity(areas.len());
    for (row, area) in areas.iter().enumerate().filter(|(_, area)| !area.0.is_empty()) {
        groups.entry(digest(area)).or_default().push(row);
    }
    let mut rows = Vec::from_iter(groups.values().flat_map(|rows| &rows[1..]).copied());
    rows.sort_unstable();
    let rows = Some(Rows::from_iter(rows)).filter(|rows| !rows.is_empty())?;
    let message = format!(
        "{} {} of earlier rows, so an area can neighbour its own copies; keep one row for each area, such as those of one year. The copies are {rows}",
        count(rows.len(), "polygon"),
        if rows.len() == 1 { "repeats one" } else { "repeat those" }
    );
    Some(Warning::new(WarningKind::DuplicateLocations, message).with_rows(rows))
}
