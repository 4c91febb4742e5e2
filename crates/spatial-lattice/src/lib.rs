//! Data on areas or other fixed units: spatial weights and autocorrelation.
//!
//! - A [`Graph`] says which areas are neighbours; [`Contiguity`] finds one from polygons.
//! - [`Weights`] put a number on each link.
//! - [`Moran`] tests whether neighbours are more alike than chance allows.
//!
//! ```
//! use spatial_lattice::{Graph, Moran, Style, Weights};
//!
//! // Twenty areas in a ring, with values that rise and fall once.
//! let ring = Graph::from_neighbours((0..20).map(|k| [(k + 1) % 20, (k + 19) % 20]))?;
//! let values = (0..20).map(|k| (f64::from(k) * std::f64::consts::TAU / 20.0).sin());
//! let test = Moran::new().test(values, &Weights::new(ring, Style::Row))?;
//! assert!((test.statistic() - 18f64.to_radians().cos()).abs() < 1e-12);
//! assert!(test.p_value() < 0.001);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod autocorrelation;
mod error;
mod weights;

pub use autocorrelation::{Assumption, AutocorrelationTest, Moran};
pub use error::Error;
pub use ndarray;
pub use spatial_core::{Monitor, Seed, Warning, WarningKind};
pub use spatial_geom::{Contiguity, Graph};
pub use spatial_mcmc::Alternative;
pub use weights::{Style, Weights};
