use std::sync::Arc;

use spatial_core::internal::text::{count, list, number, significant};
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
        "at least {} needed, but the pattern has {found}; check the window and the rows read",
        if *needed == 1 { "1 point is".into() } else { format!("{needed} points are") }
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
    /// A trend has no value in part of the window. `share` is that part of the area.
    #[error(
        "the {fault} {}in {}% of the window; shrink the window, or {}",
        if rows.is_empty() { String::new() } else { format!("under {} ({rows}) and ", count(rows.len(), "point")) },
        significant(100.0 * share, 2),
        if fault.ends_with("missing") { "fill the gaps from nearby cells" } else { "change the trend" }
    )]
    #[non_exhaustive]
    UndefinedTrend { fault: String, rows: Rows, share: f64, missing_covariate: Option<String> },
    /// The data are impossible under the interaction.
    #[error(
        "the model forbids the points in {rows}, which break its hard core: the closest two are {} apart; \
         choose a smaller hard core, or a softer model such as Strauss's", number(*closest)
    )]
    #[non_exhaustive]
    BrokenHardCore { rows: Rows, closest: f64 },
    /// A term of a model tells nothing that the earlier ones do not.
    #[error(
        "`{term}` is constant, or follows from the earlier terms; remove it, or check its raster or radius"
    )]
    #[non_exhaustive]
    Collinear { term: String },
    /// The fit improves for ever as a coefficient grows.
    #[error(
        "`{term}` has no finite estimate, as when a class holds no points; merge classes, or remove the term"
    )]
    #[non_exhaustive]
    NoFiniteEstimate { term: String },
    /// The process is too crowded for the way it is simulated.
    #[error("{cause}")]
    #[non_exhaustive]
    TooCrowded { cause: String },
    /// A model has a part that exists only as code.
    #[error("a model with your own {part} cannot be saved; store its estimates instead")]
    #[non_exhaustive]
    Unsavable { part: &'static str },
    /// The text is not a saved model.
    #[error("this is not a saved point process model: {reason}; save one from a fit")]
    #[non_exhaustive]
    InvalidSavedModel { reason: String },
    /// The model was saved by a later version.
    #[error("the model has format {found}, but this version reads up to {supported}; upgrade it")]
    #[non_exhaustive]
    NewerFormat { found: u64, supported: u64 },
    /// A formula could not be used.
    #[error(transparent)]
    Formula(spatial_core::Error),
    /// A search could not be made.
    #[error(transparent)]
    Numerical(spatial_linalg::Error),
    /// A Gaussian field could not be drawn.
    #[cfg(feature = "geostat")]
    #[error(transparent)]
    Field(spatial_geostat::Error),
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
                | Self::Collinear { .. }
                | Self::NoFiniteEstimate { .. }
                | Self::MonteCarlo(_)
        )
    }
}

spatial_core::lift_errors!(spatial_geom::Error => Geometry: InvalidArgument, TooLarge, Cancelled);
spatial_core::lift_errors!(spatial_mcmc::Error => MonteCarlo: InvalidArgument, TooLarge, Cancelled);
spatial_core::lift_errors!(spatial_core::Error => Formula: TooLarge);
spatial_core::lift_errors!(spatial_linalg::Error => Numerical: InvalidArgument, TooLarge, Cancelled);
#[cfg(feature = "geostat")]
spatial_core::lift_errors!(spatial_geostat::Error => Field: InvalidArgument, TooLarge, Cancelled);
