//! Space, as spatial statistics needs it.
//!
//! - [`Window`] is a study region: a rectangle, polygons with holes, a mask or a box. It gives exact edge
//!   weights.
//! - [`Sites`] are locations in one to three dimensions or on the Earth; [`NeighbourIndex`] finds the nearest.
//! - [`Grid`] and [`Raster`] are regular cells, without and with values.
//! - [`Contiguity`], [`Proximity`] and [`GridNeighbours`] turn areas, sites and cells into a [`Graph`] of neighbours.
//!
//! Polygons come in and go out as [`geo_types`].
//!
//! ```
//! use spatial_geom::Window;
//!
//! let outline = [[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [0.0, 10.0]];
//! let pond = [[4.0, 4.0], [6.0, 4.0], [6.0, 6.0], [4.0, 6.0]];
//! let window = Window::polygon(outline, [pond])?;
//! assert_eq!(window.area(), 96.0);
//! assert!(!window.contains([5.0, 5.0]));
//! assert_eq!(window.boundary_distance([3.0, 5.0]), 1.0);
//! // A quarter of a circle round a corner is inside.
//! assert!((window.circle_fraction([0.0, 0.0], 1.0) - 0.25).abs() < 1e-15);
//! # Ok::<(), spatial_geom::Error>(())
//! ```

mod bounds;
mod error;
mod geographic;
mod graph;
mod grid;
mod kd_tree;
mod pairs;
mod raster;
mod segment;
mod sites;
mod sphere;
mod sweep;
mod window;

pub use bounds::Bounds;
pub use error::Error;
pub use geo_types;
pub use graph::{Boundary, Contiguity, Graph, GridNeighbours, IslandPolicy, Proximity};
pub use grid::Grid;
pub use kd_tree::{Neighbour, NeighbourIndex};
pub use ndarray;
pub use raster::Raster;
pub use sites::Sites;
pub use window::Window;

/// Machinery shared by the `spatial` crates. It is not public API, and changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::kd_tree::{Keys, RankedTree, bounding_box, in_leaves};
    pub use crate::pairs::{
        Accumulator, Batch, Column, DistanceBins, PairSearch, nearest_distances, square_limit,
    };
    pub use crate::sphere::{EARTH_RADIUS, arc, chord, compass};
    pub use crate::window::{Arcs, Overlaps, wrapped_overlap};
}
