//! Formats of rasters.

pub mod ascii_grid;
#[cfg(feature = "geotiff")]
pub(crate) mod geotiff;
mod mask;
#[cfg(feature = "png")]
pub mod png;
mod sidecar;
