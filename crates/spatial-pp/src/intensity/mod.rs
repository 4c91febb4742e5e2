//! Estimates of an intensity that varies in space.

mod bandwidth;
mod given;
mod grid;
mod kernel;
mod smoother;
mod sums;

pub use bandwidth::Bandwidth;
pub use given::Intensity;
pub use kernel::Kernel;
pub use smoother::{IntensityCorrection, KernelIntensity, SmoothedIntensity};
