//! Fitting covariance models.

mod auto;
mod bin_covariance;
mod bins;
mod diagnosis;
mod gaussian;
mod least_squares;
mod likelihood;
mod pairwise;
mod profile;
mod result;
mod space;

pub(crate) use self::bins::Bins;
use self::bins::Weighing;
pub use self::least_squares::{LeastSquares, Weighting};
pub use self::likelihood::{Approximation, Likelihood};
pub use self::profile::Profile;
pub use self::result::{Candidate, Fit};
pub(crate) use self::space::Space;
