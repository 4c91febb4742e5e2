//! Estimates of the variogram.

mod binned;
mod empirical;

pub use binned::Variogram;
pub use empirical::EmpiricalVariogram;
