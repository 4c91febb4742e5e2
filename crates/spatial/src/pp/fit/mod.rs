//! Fitting a point process.

mod choices;
mod clusters;
mod estimate;
mod fitted;
mod gibbs;
mod result;
mod settings;
mod thinning;

pub use choices::{FitMethod, FitModel};
pub use result::FitResult;
pub use settings::Fit;
