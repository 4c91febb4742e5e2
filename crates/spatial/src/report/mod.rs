//! A family's standard analysis, told on one page: findings in sentences, with their plots and assumptions.
//!
//! Each step is an ordinary analysis, and the page prints the command that repeats it, made from the very settings
//! that ran. Data in memory have no file to name, so a word such as `DATA_FILE` stands in their place.
//!
//! ```
//! # #[cfg(feature = "geostat")] {
//! use spatial::report::GeostatReport;
//! # let meuse = spatial_datasets::path("meuse.csv");
//!
//! let page = GeostatReport::new("log(zinc) ~ 1").run(meuse)?;
//! let dependence = page.findings().find(|finding| finding.topic() == "dependence");
//! assert!(dependence.is_some_and(|finding| finding.text().contains("spatially dependent")));
//! # }
//! # Ok::<(), spatial::Error>(())
//! ```

mod coefficients;
mod command;
mod distribution;
mod envelope;
mod finding;
#[cfg(feature = "geostat")]
mod geostat;
mod html;
#[cfg(feature = "lattice")]
mod lattice;
mod page;
#[cfg(feature = "pp")]
mod pp;
mod section;
mod shell;
mod wording;

pub use finding::Finding;
#[cfg(feature = "geostat")]
pub use geostat::GeostatReport;
#[cfg(feature = "lattice")]
pub use lattice::LatticeReport;
pub use page::Page;
#[cfg(feature = "pp")]
pub use pp::PpReport;
