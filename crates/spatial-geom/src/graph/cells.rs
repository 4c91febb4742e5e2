use serde::Serialize;
use spatial_core::internal::check;

use super::Graph;
use super::derived::room_for_links;
use crate::Error;

/// What lies beyond the edge of a regular grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Boundary {
    /// Nothing, so cells at the edge have fewer neighbours.
    #[default]
    Free,
    /// The opposite edge, as on a torus.
    Periodic,
}

/// Links the cells of a regular grid, which are numbered from the south-west with x running fastest.
///
/// ```
/// use spatial_geom::{Boundary, GridNeighbours};
///
/// assert_eq!(GridNeighbours::rook().graph(4, 3)?.neighbours(0), [1, 4]);
/// let torus = GridNeighbours::rook().boundary(Boundary::Periodic);
/// assert_eq!(torus.graph(4, 3)?.neighbours(0), [1, 3, 4, 8]);
/// # Ok::<(), spatial_geom::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
#[doc(alias("cell2nb", "lat2W"))]
pub struct GridNeighbours {
    offsets: Vec<[i32; 2]>,
    boundary: Boundary,
}

impl GridNeighbours {
    /// The four cells that share a side.
    pub fn rook() -> Self {
        Self::offsets([[1, 0], [0, 1]])
    }

    /// The eight cells that share a side or a corner.
    pub fn queen() -> Self {
        Self::offsets([[1, 0], [0, 1], [1, 1], [1, -1]])
    }

    /// The cells that are these numbers of `[columns, rows]` away, and the opposite ones.
    pub fn offsets(offsets: impl IntoIterator<Item = [i32; 2]>) -> Self {
        Self { offsets: offsets.into_iter().collect(), boundary: Boundary::Free }
    }

    /// Sets the boundary. The default is [`Boundary::Free`].
    pub fn boundary(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    /// Builds the graph. On a narrow torus, a cell that is reached in two ways counts once.
    ///
    /// # Errors
    /// Fails if there are no cells, or too many.
    pub fn graph(&self, columns: usize, rows: usize) -> Result<Graph, Error> {
        let cells = check::at_least("columns", columns, 1)?
            .saturating_mul(check::at_least("rows", rows, 1)?);
        check::that(
            cells < 1 << 31,
            "cells",
            "fewer than 2³¹",
            format_args!("{columns} by {rows}"),
        )?;
        room_for_links(2 * self.offsets.len() * cells, cells, cells, "use fewer cells")?;
        let shift = |index: usize, by: i64, count: usize| {
            let (moved, count) = (index as i64 + by, count as i64);
            let is_inside = (0..count).contains(&moved);
            let wrapped =
                || (self.boundary == Boundary::Periodic).then(|| moved.rem_euclid(count) as usize);
            if is_inside { Some(moved as usize) } else { wrapped() }
        };
        let both_ways = self
            .offsets
            .iter()
            .map(|offset| offset.map(i64::from))
            .flat_map(|[x, y]| [[x, y], [-x, -y]]);
        let neighbours = |cell: usize| {
            let (column, row) = (cell % columns, cell / columns);
            let moved = move |[x, y]: [i64; 2]| {
                Some(shift(row, y, rows)? * columns + shift(column, x, columns)?)
            };
            both_ways.clone().filter_map(moved).filter(move |&other| other != cell)
        };
        Graph::from_neighbours((0..cells).map(neighbours))
    }
}
