//! Estimates of an intensity that varies in space.

mod bandwidth;
mod given;
mod grid;
mod gridded;
mod kernel;
mod quadrature;
mod risk;
mod selection;
mod smoother;
mod sums;

pub(crate) use self::quadrature::nodes;
pub use bandwidth::Bandwidth;
pub(crate) use given::Among;
pub use given::Intensity;
pub use kernel::Kernel;
pub use risk::{RelativeRisk, TypeProbabilities};
pub use smoother::{IntensityCorrection, KernelIntensity, SmoothedIntensity};
