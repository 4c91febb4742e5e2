use spatial_core::{Cancelled, InvalidArgument, TooLarge};

/// Why a Monte Carlo procedure failed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum Error {
    /// No value is defined for the data and for every simulation.
    #[error(
        "the statistic is undefined for the data or for some simulation, wherever it was \
         evaluated; choose one that always exists, such as a curve at shorter distances"
    )]
    #[non_exhaustive]
    UndefinedStatistic {},
    /// Two sets of replicates are not consecutive parts of one run.
    #[error("cannot merge replicates that {reason}; merge consecutive ranges of one run")]
    #[non_exhaustive]
    Unmergeable { reason: String },
    /// An argument is outside its allowed range.
    #[error(transparent)]
    InvalidArgument(#[from] InvalidArgument),
    /// The replicates would not fit in memory.
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}
