//! Latent Gaussian models: one model, a fast approximation to its posterior, and an exact sampler built on that.

mod approximation;
mod correction;
mod laplace;
mod model;
mod posterior;
mod sampler;
mod spline;

pub use correction::LaplaceCorrection;
pub use laplace::{Integration, Laplace};
pub use model::{Effect, Hyperparameter, LatentModel, ResponseFamily};
pub use posterior::{Criteria, Moments, Posterior};
pub use sampler::BlockSampler;
