use spatial_core::internal::text::{count, list, number};
use spatial_core::{Cancelled, InvalidArgument, Rows, TooLarge};

/// Why a geostatistical analysis failed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum Error {
    /// Some values are NaN, infinite or too large to square.
    #[error(
        "the value is missing or not a number below 1e50 in size in {rows}; correct or remove them"
    )]
    #[non_exhaustive]
    InvalidValues { rows: Rows },
    /// There are too few sites for this method.
    #[error(
        "at least {needed} distinct sites with values are needed, but there are {found}; check the rows read"
    )]
    #[non_exhaustive]
    TooFewSites { needed: usize, found: usize },
    /// Kriging cannot reproduce two values at one place.
    #[error(
        "{rows} are at the same location{}, which makes kriging singular; average the values at \
         each location, or declare measurement error", others(*locations)
    )]
    #[non_exhaustive]
    DuplicateSites { rows: Rows, locations: usize },
    /// A term of the trend adds nothing to the earlier ones.
    #[error("the term {term} is {}; leave it out of the formula", dependence(others))]
    #[non_exhaustive]
    Collinear { term: String, others: Vec<String> },
    /// A transformation needs positive values.
    #[error(
        "the value is not positive in {rows}, so it cannot be transformed; correct them, or add a constant to all"
    )]
    #[non_exhaustive]
    NotPositive { rows: Rows },
    /// No pair of sites is within the cutoff.
    #[error("no two sites are within the cutoff of {}; raise it", number(*cutoff))]
    #[non_exhaustive]
    NoPairs { cutoff: f64 },
    /// The variogram has fewer points than the model has unknowns.
    #[error(
        "{} cannot be estimated from {}; ask for more bins or a longer cutoff, or fix some parameters",
        count(*parameters, "parameter"), count(*bins, "filled bin")
    )]
    #[non_exhaustive]
    TooFewBins { parameters: usize, bins: usize },
    /// The variogram is zero everywhere.
    #[error(
        "the values do not vary, so there is no model to fit and any map would be flat; check the response"
    )]
    #[non_exhaustive]
    NoVariation {},
    /// The text of a model cannot be used.
    #[error("cannot use the model `{text}`: {reason}")]
    #[non_exhaustive]
    InvalidModel { text: String, reason: String },
    /// A saved model cannot be read.
    #[error("not a saved model: {reason}; save it again from a fit")]
    #[non_exhaustive]
    InvalidSavedModel { reason: String },
    /// A saved model comes from a later version.
    #[error("the model has format {found}, but this version reads up to {supported}; upgrade it")]
    #[non_exhaustive]
    NewerFormat { found: u64, supported: u64 },
    /// The covariance matrix is singular within rounding.
    #[error(
        "the kriging system is too ill-conditioned to solve; the closest sites are {closest}, {} \
         apart. Add a small nugget, or choose a rougher model such as the exponential",
        number(*distance)
    )]
    #[non_exhaustive]
    IllConditioned { closest: Rows, distance: f64 },
    /// A column or a formula cannot be used.
    #[error(transparent)]
    Table(spatial_core::Error),
    /// Some coordinates cannot be used.
    #[error(transparent)]
    Geometry(#[from] spatial_geom::Error),
    /// A Monte Carlo test cannot be run.
    #[error(transparent)]
    MonteCarlo(spatial_mcmc::Error),
    /// A numerical routine failed.
    #[error(transparent)]
    Numerical(spatial_linalg::Error),
    /// An argument is outside its allowed range.
    #[error(transparent)]
    InvalidArgument(#[from] InvalidArgument),
    /// The computation would not fit in memory.
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

fn dependence(others: &[String]) -> String {
    if others.is_empty() {
        "constant".into()
    } else {
        format!("collinear with {}", list(others, 8))
    }
}

fn others(locations: usize) -> String {
    match locations {
        0 | 1 => String::new(),
        _ => format!(" (one of {locations} that are shared)"),
    }
}

spatial_core::lift_errors!(spatial_core::Error => Table: TooLarge);
spatial_core::lift_errors!(spatial_linalg::Error => Numerical: InvalidArgument, TooLarge, Cancelled);
spatial_core::lift_errors!(spatial_mcmc::Error => MonteCarlo: InvalidArgument, TooLarge, Cancelled);
