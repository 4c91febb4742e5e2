use spatial_core::internal::text::location;
use spatial_core::{Cancelled, InvalidArgument, Rows, TooLarge};

/// Why a geometric object could not be made.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum Error {
    /// Some coordinates are NaN, infinite or too large to square.
    #[error(
        "coordinates must be numbers below 1e50 in size, but are not in {rows}; correct or \
         remove them"
    )]
    #[non_exhaustive]
    InvalidCoordinates { rows: Rows },
    /// Some longitudes or latitudes are impossible.
    #[error(
        "latitudes must be within 90 degrees and longitudes within 360, but are not in {rows}; check that the two are not swapped, or treat them as planar"
    )]
    #[non_exhaustive]
    InvalidDegrees { rows: Rows },
    /// A window encloses nothing.
    #[error(
        "the window has no area; give a region with at least three corners that are not in line"
    )]
    #[non_exhaustive]
    EmptyWindow {},
    /// A window's boundary crosses itself.
    #[error(
        "the window's boundary crosses itself at {}; repair the ring, or merge pieces that overlap",
        location(*place)
    )]
    #[non_exhaustive]
    BoundaryCrosses { place: [f64; 2] },
    /// Pieces of a window overlap, or a hole is not inside its piece.
    #[error(
        "near {} the window has pieces that overlap or a hole outside its piece; merge the \
         pieces, or move the hole", location(*place)
    )]
    #[non_exhaustive]
    RingsMisplaced { place: [f64; 2] },
    /// A link leads to its own area or to one that does not exist.
    #[error(
        "area index {from} cannot have index {to} as a neighbour; use the indices of other \
         areas, which are below {areas}"
    )]
    #[non_exhaustive]
    InvalidLink { from: usize, to: usize, areas: usize },
    /// An argument is outside its allowed range.
    #[error(transparent)]
    InvalidArgument(#[from] InvalidArgument),
    /// The result would not fit in memory.
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}
