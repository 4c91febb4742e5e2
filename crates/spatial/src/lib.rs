//! Spatial statistics, from your own files or columns to a result, its table, its figure and its report.
//!
//! Each command of the `spatial` program is an analysis here, with the same names, defaults and answers.
//!
//! ```
//! # #[cfg(feature = "geostat")] {
//! use spatial::{Data, geostat::Fit};
//! # let [samples, grid] = ["meuse.csv", "meuse-grid.csv"].map(spatial_datasets::path);
//!
//! let meuse = Data::read(samples)?;
//! let fit = Fit::new("log(zinc) ~ sqrt(dist)").model("nugget + spherical").run(&meuse)?;
//! let map = fit.predict(grid)?;
//! assert_eq!(map.table()?.names(), ["x", "y", "mean", "variance"]);
//! # }
//! # Ok::<(), spatial::Error>(())
//! ```
//!
//! # How the pieces fit
//!
//! 1. [`Data`] is a table, features or a raster, from a file or from memory. A path will do wherever it is wanted.
//! 2. An analysis is a builder of settings, in the module of its family: `pp` for point patterns, `geostat` for
//!    measurements at sites and `lattice` for areas and images. [`report`] runs a family's standard analysis.
//!    Setters cannot fail, and `run` checks them all. Settings serialise, so they can cross to another process.
//! 3. A result displays as a summary, and has typed accessors. It gives its warnings, JSON, table and figure, and
//!    writes them to files. [`Outcome`] is what all results share. A fit also gives a [`SavedModel`].
//! 4. The one [`Error`] names the cause and the remedy, and carries each [`Setting`] that it mentions as a value.
//!
//! An [`Environment`] holds what every analysis has: the seed, a [`Monitor`] of progress, and how to read files.
//!
//! The crates beneath are re-exported: [`core`], [`geom`], [`io`], [`mcmc`] and [`plot`], and each family's own as
//! `methods` in its module. They take arrays and sites, and can also be depended on alone.
//!
//! # Features
//!
//! All but the last are on by default. Delimited text, GeoJSON and ASCII grids need none.
//!
//! | Feature | Adds |
//! |---|---|
//! | `geostat`, `lattice`, `pp` | A family's analyses and its report |
//! | `geopackage`, `geotiff`, `parquet`, `shapefile`, `xlsx` | That format. The first three compile C code |
//! | `png` | Images for restoration. Figures are drawn as PNG without it |
//! | `lapack` | Dense factorisations on the system's OpenBLAS |

// Each family uses its own share of the machinery, so only a build with all three can tell what is unused.
#![cfg_attr(
    not(all(feature = "geostat", feature = "lattice", feature = "pp")),
    allow(dead_code, unused_imports, unused_macros)
)]

mod data;
mod error;
#[cfg(feature = "geostat")]
pub mod geostat;
#[cfg(feature = "lattice")]
pub mod lattice;
mod message;
mod outcome;
mod output;
mod parameters;
mod posterior;
#[cfg(feature = "pp")]
pub mod pp;
pub mod report;
mod run;
mod saved;
mod settings;

pub use data::{Coordinates, Data, Reading};
pub use error::{Error, ErrorKind};
pub use message::{Setting, Spelling};
pub use outcome::{Outcome, PendingFiles};
pub use output::Destination;
pub use posterior::Sampling;
pub use run::Environment;
pub use saved::{ModelSource, SavedModel};
pub use settings::choice::{Choice, Named};
/// Seeds, monitors, warnings, tables and formulas.
pub use spatial_core as core;
pub use spatial_core::{Monitor, Seed, Table, Warning, WarningKind};
/// Windows, sites, grids, rasters and graphs.
pub use spatial_geom as geom;
/// File formats and coordinate systems.
pub use spatial_io as io;
/// Monte Carlo tests, Markov chains and priors.
pub use spatial_mcmc as mcmc;
/// Charts, maps and figures.
pub use spatial_plot as plot;
