//! Geostatistics: from measurements at some sites to predictions at others.
//!
//! - [`Observations`] are values at [`Sites`] in one to three dimensions.
//! - [`Variogram`] estimates how differences grow with distance.
//! - [`LeastSquares`] fits a [`Template`] to that, giving a covariance [`Model`].
//! - [`Kriging`] predicts from the model, with variances.
//!
//! ```
//! use spatial_geostat::{Kriging, LeastSquares, Observations, Sites, Variogram};
//!
//! let field = |x: f64, y: f64| (x / 2.0).sin() + (y / 3.0).cos();
//! let sites = Sites::from_points((0..400).map(|k| [k % 20, k / 20].map(f64::from)))?;
//! let values: Vec<f64> = sites.iter().map(|[x, y, _]| field(x, y)).collect();
//! let data = Observations::new(sites, values)?;
//!
//! let variogram = Variogram::new().estimate(&data)?;
//! let fit = LeastSquares::new("nugget + spherical".parse()?).fit(&variogram)?;
//! let predictor = Kriging::new(fit.model().clone()).neighbours(16).fit(&data)?;
//! let prediction = predictor.predict(&Sites::from_points([[7.5, 3.5]])?)?;
//! assert!((prediction.mean()[0] - field(7.5, 3.5)).abs() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The feature `lapack` moves global kriging onto the system's OpenBLAS.

mod error;
mod fit;
mod kriging;
mod model;
mod observations;
mod variogram;

pub use error::Error;
pub use fit::{Fit, LeastSquares};
pub use kriging::{Kriging, Prediction, Predictor};
pub use model::{Component, Family, Model, SavedModel, Template};
pub use ndarray;
pub use observations::Observations;
pub use spatial_core::{Formula, Monitor, Table, Warning, WarningKind};
pub use spatial_geom::Sites;
pub use variogram::{EmpiricalVariogram, Variogram};
