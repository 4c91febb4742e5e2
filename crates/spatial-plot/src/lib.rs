//! Pictures for spatial statistics, as SVG, PNG or part of a web page.
//!
//! - A [`Chart`] shows curves, bands, points and histograms against two axes.
//! - A [`Map`] shows windows, points, rasters, choropleths and links, at one scale in x and y.
//! - A [`Figure`] puts them side by side and renders them.
//!
//! The font is built in and the colours are safe for colour-blind readers, so nothing is needed from
//! the system. The drawing is done here on `tiny-skia`, because `plotters` has no equal-scale maps,
//! polygons with holes or smooth PNG output.
//!
//! ```
//! use spatial_plot::{Chart, Figure};
//!
//! let r = [0.0, 1.0, 2.0];
//! let chart = Chart::new("Counts", "distance (m)", "neighbours")
//!     .band("simulated", r, [0.0, 1.0, 8.0], [0.0, 5.0, 16.0])
//!     .line("observed", r, [0.0, 6.0, 14.0]);
//! let figure = Figure::from(chart);
//! assert!(figure.to_svg()?.contains(">distance (m)</text>"));
//! assert!(figure.to_png()?.starts_with(b"\x89PNG"));
//! # Ok::<(), spatial_plot::Error>(())
//! ```

mod axes;
mod chart;
mod colour;
mod error;
mod figure;
mod font;
mod layer;
mod layout;
mod map;
mod render;
mod scene;

pub use chart::Chart;
pub use colour::Palette;
pub use error::Error;
pub use figure::Figure;
pub use map::Map;
