//! Spatial statistics, from your own files or columns to a result, its table, its figure and its report.

// Each family uses its own share of the machinery, so only a build with all three can tell what is unused.
#![cfg_attr(
    not(all(feature = "geostat", feature = "lattice", feature = "pp")),
    allow(dead_code, unused_imports, unused_macros)
)]

mod data;
mod error;
#[cfg(feature = "geostat")]
pub mod geostat;
mod message;
mod outcome;
mod output;
mod parameters;
mod posterior;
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
