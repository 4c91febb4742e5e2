//! Gaussian Markov random fields: their variances, conditional laws, densities and draws.

mod analysis;
mod law;
mod result;

pub use analysis::{Field, FieldModel};
pub use result::FieldResult;
