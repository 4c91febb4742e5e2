//! Monte Carlo inference, with no notion of space.
//!
//! - [`MonteCarlo`] runs a simulation many times, on all threads and reproducibly.
//! - [`Replicates`] holds the simulated statistics. Ranges computed apart merge to the same bits.
//! - [`Replicates::p_value`] tests one statistic, and [`EnvelopeRule`] a whole curve.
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
mod deviation;
mod driver;
mod envelope;
mod error;
mod extreme_rank;
mod replicates;

pub use alternative::Alternative;
pub use driver::MonteCarlo;
pub use envelope::{Envelope, EnvelopeKind, EnvelopeRule};
pub use error::Error;
pub use ndarray;
pub use replicates::Replicates;
pub use spatial_core::{Monitor, Seed, Stream};
