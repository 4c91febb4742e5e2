//! Restoring an image or a raster from noise and a known blur.

mod blur;
mod figure;
mod maps;
mod picture;
mod png;
mod result;
mod run;
mod settings;

pub use blur::BlurKernel;
pub use maps::RestoreMaps;
pub use result::RestoreResult;
pub use settings::{PixelNeighbours, Restore};
