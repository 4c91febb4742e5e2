//! Point processes.

mod poisson;

pub use poisson::{Binomial, Poisson};
