//! Summaries of the distance to the nearest point.

mod censored;
mod distances;
mod estimator;
mod four;
mod functions;
mod rescaled;
mod thinned;

pub use censored::Censoring;
pub(crate) use censored::kaplan_meier;
pub(crate) use distances::from_points;
pub use four::{FourFunctions, FourSummaries};
pub use functions::{FFunction, GFunction, JFunction};
pub use rescaled::{RescaledF, RescaledG};
