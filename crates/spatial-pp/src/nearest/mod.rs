//! Summaries of the distance to the nearest point.

mod censored;
mod estimator;
mod four;
mod functions;
mod rescaled;
mod sightings;
mod thinned;

pub use censored::Censoring;
pub(crate) use censored::kaplan_meier;
pub use four::{FourFunctions, FourSummaries};
pub use functions::{FFunction, GFunction, JFunction};
pub use rescaled::{RescaledF, RescaledG};
pub(crate) use sightings::from_points;
