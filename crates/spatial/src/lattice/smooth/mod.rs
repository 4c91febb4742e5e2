//! Bayesian hierarchical models, which borrow strength from neighbours.

mod choices;
mod fit;
mod model;
mod result;
mod settings;

pub use choices::{SmoothFamily, SmoothMethod};
pub use result::SmoothResult;
pub use settings::Smooth;
