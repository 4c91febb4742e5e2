use std::sync::Arc;

use spatial_core::internal::text::{count, list, number};
use spatial_core::{Cancelled, InvalidArgument, Rows, TooLarge};

/// Why a point pattern operation failed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum Error {
    /// Some points are not in the window.
    #[error(
        "the window leaves out {}, by up to {}: {rows}; enlarge the window, or drop those points",
        count(rows.len(), "point"), number(*furthest)
    )]
    #[non_exhaustive]
    OutsideWindow { rows: Rows, furthest: f64 },
    /// The pattern is too small for this method.
    #[error(
        "at least {needed} points are needed, but the pattern has {found}; check the window and \
         the rows read"
    )]
    #[non_exhaustive]
    TooFewPoints { needed: usize, found: usize },
    /// One type has too few points for this method.
    #[error("at least {} of type `{name}` must be present, but the pattern has {found}; choose another type", count(*needed, "point"))]
    #[non_exhaustive]
    TooFewOfType { name: String, needed: usize, found: usize },
    /// The pattern has no type of this name.
    #[error("there is no type `{name}`; choose from {}", list(known, 20))]
    #[non_exhaustive]
    UnknownType { name: String, known: Vec<String> },
    /// The method needs types or numeric marks that the pattern lacks.
    #[error("this method needs {needed} for each point; give the pattern one")]
    #[non_exhaustive]
    Unmarked { needed: &'static str },
    /// Some numeric marks are NaN, infinite or too large to square.
    #[error(
        "marks must be numbers below 1e50 in size, but are not in {rows}; correct or remove them"
    )]
    #[non_exhaustive]
    InvalidMarks { rows: Rows },
    /// The marks do not allow this statistic.
    #[error("{cause}")]
    #[non_exhaustive]
    UnusableMarks { cause: String },
    /// The method works only in the plane.
    #[error("{method} works only in the plane; leave out the third coordinate")]
    #[non_exhaustive]
    NotPlanar { method: &'static str },
    /// No pattern or pair of types in a table has a result.
    #[error("no result could be computed; for {first}, {reason}")]
    #[non_exhaustive]
    NothingToTabulate { first: String, reason: String },
    /// An inhomogeneous summary has no usable intensity at some points.
    #[error(
        "the intensity is missing, zero or negative at the points in {rows}; widen the bandwidth, or \
         give an intensity that covers them"
    )]
    #[non_exhaustive]
    InvalidIntensity { rows: Rows },
    /// The coordinates or the window are invalid.
    #[error(transparent)]
    Geometry(spatial_geom::Error),
    /// A Monte Carlo test could not be made.
    #[error(transparent)]
    MonteCarlo(spatial_mcmc::Error),
    /// A user's own summary or null model failed. Made by [`Error::custom`].
    #[error(transparent)]
    #[non_exhaustive]
    Custom(Arc<dyn std::error::Error + Send + Sync>),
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

impl Error {
    /// Wraps an error or a message from your own [`Summary`](crate::Summary) or
    /// [`NullModel`](crate::NullModel).
    pub fn custom(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Custom(error.into().into())
    }

    /// Whether another pattern might succeed with the same settings.
    pub(crate) fn is_about_the_data(&self) -> bool {
        matches!(
            self,
            Self::TooFewPoints { .. }
                | Self::TooFewOfType { .. }
                | Self::UnknownType { .. }
                | Self::UnusableMarks { .. }
                | Self::InvalidIntensity { .. }
                | Self::MonteCarlo(_)
        )
    }
}

spatial_core::lift_errors!(spatial_geom::Error => Geometry: InvalidArgument, TooLarge, Cancelled);
spatial_core::lift_errors!(spatial_mcmc::Error => MonteCarlo: InvalidArgument, TooLarge, Cancelled);
