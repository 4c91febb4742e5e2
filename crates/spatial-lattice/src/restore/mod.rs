//! Images restored from blur and noise under Markov field priors.
//!
//! Within this module, values are centred and measured in standard deviations of the noise.

mod blur;
mod comparison;
mod conditional;
mod estimate;
mod levels;
mod method;
mod modes;
mod noise;
mod outcome;
mod prior;
mod sampling;
mod scene;
mod settings;
mod sweep;
mod validation;

pub use blur::Blur;
pub use comparison::TruthComparison;
pub use method::RestorationMethod;
pub use outcome::RestoredImage;
pub use prior::ImagePrior;
pub use settings::Restoration;
pub use validation::Holdout;
