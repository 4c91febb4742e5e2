//! One run of an analysis: what surrounds it, and what it gathers on the way.

mod analysis;
mod context;
mod environment;
mod input;
mod plane;

pub(crate) use analysis::{Analysis, analysis};
pub(crate) use context::Context;
pub use environment::Environment;
