//! Several variables at once.

mod fit;
mod model;
mod predictor;

pub use self::fit::CoregionalisationFit;
pub use self::model::Coregionalisation;
pub use self::predictor::{CoPredictor, Cokriging};
