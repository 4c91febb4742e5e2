//! Geostatistics: variograms, models and kriged maps from measurements at sites.
//!
//! | Analysis | Question |
//! |---|---|
//! | [`Variogram`] | How do differences between values grow with distance? |
//! | [`Fit`] | Which covariance model describes that? Its result goes on to predict |
//! | [`CrossValidate`] | How well does the model predict each datum from the others? |
//! | [`Krige`], [`Cokrige`], [`Indicator`] | What lies between the sites? |
//! | [`Simulate`] | What might the whole field look like? |
//! | [`Describe`] | What does a model imply? |
//!
//! ```
//! use spatial::geostat::{Fit, FitMethod, Targets};
//! # let meuse = spatial::Data::read(spatial_datasets::path("meuse.csv"))?;
//!
//! let fit = Fit::new("log(zinc) ~ 1").model("nugget + spherical").method(FitMethod::Reml).run(&meuse)?;
//! assert!(fit.cross_validate()?.validation().rmse() < 0.4);
//! let map = fit.predict(Targets::new().grid([40, 50]))?;
//! assert_eq!(map.prediction().mean().len(), 2000);
//! # Ok::<(), spatial::Error>(())
//! ```

mod approximation;
mod bins;
mod cokrige;
mod cross_validate;
mod describe;
mod fit;
mod indicator;
mod krige;
mod measurements;
mod model;
mod places;
mod search;
mod simulate;
mod survey;
mod targets;
mod variogram;

/// The family's own crate, whose methods take arrays and sites.
pub use spatial_geostat as methods;

pub use approximation::KrigingApproximation;
pub use bins::Bins;
pub use cokrige::{Cokrige, CokrigeResult};
pub use cross_validate::{CrossValidate, CrossValidateResult};
pub use describe::{Describe, DescribeResult};
pub use fit::{Fit, FitApproximation, FitMethod, FitResult};
pub use indicator::{Indicator, IndicatorResult};
pub use krige::{Krige, KrigeResult, TiledResult};
pub(crate) use measurements::Loader;
pub use measurements::Measurements;
pub use search::Search;
pub use simulate::{Simulate, SimulateMethod, SimulateResult};
pub use spatial_geostat::Estimator;
pub(crate) use survey::Survey;
pub use targets::Targets;
pub use variogram::{Variogram, VariogramResult};
