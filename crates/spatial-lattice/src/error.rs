use spatial_core::{Cancelled, InvalidArgument, Rows, TooLarge};

/// Why a lattice analysis failed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum Error {
    /// Some values are NaN or infinite.
    #[error("the value is missing or not finite in {rows}; fill it in, or remove those areas")]
    #[non_exhaustive]
    MissingValues { rows: Rows },
    /// Every area has the same value.
    #[error(
        "every area has the value {value}, so there is no variation to test; choose another variable"
    )]
    #[non_exhaustive]
    ConstantValues { value: f64 },
    /// Too few areas have neighbours.
    #[error(
        "at least {needed} areas with neighbours are needed, but there are {found}; add areas, or \
         widen the rule for neighbours"
    )]
    #[non_exhaustive]
    TooFewAreas { needed: usize, found: usize },
    /// The statistic is the same however the values are arranged.
    #[error(
        "the statistic has no variance with these weights and values, as when every area \
         neighbours every other; choose a narrower rule for neighbours"
    )]
    #[non_exhaustive]
    NoVariance {},
    /// A permutation test could not be made.
    #[error(transparent)]
    MonteCarlo(spatial_mcmc::Error),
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

spatial_core::lift_errors!(spatial_mcmc::Error => MonteCarlo: InvalidArgument, TooLarge, Cancelled);
