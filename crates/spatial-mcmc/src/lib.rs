//! Monte Carlo inference, with no notion of space.
//!
//! - [`MonteCarlo`] runs a simulation many times, on all threads and reproducibly.
//! - [`Replicates`] holds the simulated statistics. Ranges computed apart merge to the same bits.
//! - [`Replicates::p_value`] tests one statistic, and [`EnvelopeRule`] a whole curve.
//! - A [`Sampler`] runs parallel Markov chains on any [`Target`], with a [`Transition`] composed of Metropolis, slice
//!   and Gibbs updates. [`Annealing`] uses the same to find the mode.
//! - [`Chains`] holds the draws, and their [`Diagnostics`]: R-hat, effective sizes and Monte Carlo error.
//! - A [`Prior`] goes into a Bayesian model, and a [`Marginal`] for each unknown comes out.
//! - An [`ImportanceSample`] gives likelihood ratios in an exponential family, which [`MonteCarloLikelihood`] maximises.
//!
//! Is a walk that ends 35 steps from home after 100 a fair one?
//!
//! ```
//! use spatial_mcmc::{Alternative, Error, MonteCarlo};
//!
//! let ends = MonteCarlo::new(199).seed(7).run(1, |stream, end| {
//!     end[0] = (0..100).map(|_| if stream.uniform() < 0.5 { -1.0 } else { 1.0 }).sum();
//!     Ok::<(), Error>(())
//! })?;
//! assert_eq!(ends.p_value(35.0, Alternative::Greater)?, 1.0 / 200.0);
//! # Ok::<(), Error>(())
//! ```

mod alternative;
mod bayes;
mod chain;
mod deviation;
mod driver;
mod envelope;
mod error;
mod extreme_rank;
mod likelihood;
mod replicates;

pub use alternative::Alternative;
pub use bayes::{Marginal, Prior};
pub use chain::{Annealed, Annealing, Chains, Diagnostics, Sampler, Target, Transition};
pub use driver::MonteCarlo;
pub use envelope::{Envelope, EnvelopeKind, EnvelopeRule};
pub use error::Error;
pub use likelihood::{ImportanceSample, LikelihoodMaximum, MonteCarloLikelihood};
pub use ndarray;
pub use replicates::Replicates;
pub use spatial_core::{Monitor, Seed, Stream, Warning, WarningKind};

/// Machinery shared by the `spatial` crates. It is not public API, and changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::bayes::{Unbounded, normal_moments};
}
