use spatial_core::InvalidArgument;

/// Why a figure could not be drawn.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum Error {
    /// The picture could not be made into a PNG.
    #[error("cannot make the PNG: {reason}; draw fewer panels, or use SVG")]
    #[non_exhaustive]
    Png { reason: String },
    /// The sequences given for one layer differ in length.
    #[error(transparent)]
    InvalidArgument(#[from] InvalidArgument),
}
