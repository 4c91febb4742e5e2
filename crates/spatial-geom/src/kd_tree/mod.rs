//! K-d trees: one construction, and two searches over it.
//!
//! [`NeighbourIndex`] finds the nearest sites, and prunes by splitting planes. [`RankedTree`] finds the best sites by
//! a score of distance and rank, and prunes by each node's bounding box and least key.
//!
//! Each has its own [`Layout`](build::Layout), because both layouts show in results. The order of the full leaves is
//! the order in which a dense variogram is summed. The canonical order breaks ties among Vecchia's neighbours, and is
//! the order in which that likelihood is summed. One layout for both would change the last bits of one of them. The
//! canonical layout also does more work to build, which a plain search has no use for.

mod build;
mod nearest;
mod ranked;

pub use build::bounding_box;
pub use nearest::{Neighbour, NeighbourIndex, in_leaves};
pub use ranked::{Keys, RankedTree};
