//! Geostatistics: from measurements at some sites to predictions at others.
//!
//! - [`Observations`] are values at [`Sites`] in one to three dimensions or on the Earth, with a trend.
//! - [`Variogram`] estimates how differences grow with distance.
//! - [`LeastSquares`] and [`Likelihood`] fit a [`Template`], giving a covariance [`Model`].
//! - [`Kriging`] predicts from the model, with variances; [`IndicatorKriging`] and [`Cokriging`] extend it.
//! - [`Bayes`] draws models from their [`Posterior`], and [`BayesianKriging`] averages over them.
//! - An [`Approximation`] takes fitting and kriging to millions of sites.
//! - [`CrossValidation`] checks those predictions.
//! - [`Simulation`] draws fields from the model, with or without data.
//!
//! ```
//! use spatial_geostat::{Kriging, LeastSquares, Observations, Sites};
//!
//! let field = |x: f64, y: f64| (x / 2.0).sin() + (y / 3.0).cos();
//! let sites = Sites::from_points((0..400).map(|k| [k % 20, k / 20].map(f64::from)))?;
//! let values: Vec<f64> = sites.iter().map(|[x, y, _]| field(x, y)).collect();
//! let data = Observations::new(sites, values)?;
//!
//! let fit = LeastSquares::new("nugget + spherical".parse()?).fit(&data)?;
//! let predictor = Kriging::new(fit.model().clone()).neighbours(16).fit(&data)?;
//! let prediction = predictor.predict(&Sites::from_points([[7.5, 3.5]])?)?;
//! assert!((prediction.mean()[0] - field(7.5, 3.5)).abs() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The feature `lapack` moves dense factorisations onto the system's OpenBLAS.

mod approximation;
mod batch;
mod box_cox;
mod cokriging;
mod conditioning;
mod error;
mod fit;
mod kriging;
mod model;
mod observations;
mod reduced;
mod simulation;
mod trend;
mod trend_prior;
mod validation;
mod variogram;
mod vecchia;

pub use approximation::{Approximation, ReducedRank, Vecchia};
pub use box_cox::BoxCox;
pub use cokriging::{CoPredictor, Cokriging, Coregionalisation, CoregionalisationFit};
pub use error::Error;
pub use fit::{Bayes, Candidate, Fit, LeastSquares, Likelihood, Posterior, Profile, Weighting};
pub use kriging::{
    BackTransformed, BayesianKriging, IndicatorKriging, Kriging, KrigingWeights, Neighbourhood,
    Overview, Prediction, Predictor, Probabilities, Targets,
};
pub use model::{
    Anisotropy, Component, Correlation, CustomFamily, Family, Model, ModelDraws, Parameter,
    SavedModel, Template, Term,
};
pub use ndarray;
pub use observations::Observations;
pub use simulation::{Fields, Simulation, SimulationMethod};
pub use spatial_core::{
    Cancelled, Coefficient, Formula, InvalidArgument, Monitor, Progress, Rows, Seed, Stream, Table,
    Task, TooLarge, Warning, WarningKind,
};
pub use spatial_geom::{Bounds, Grid, Raster, Sites, Window, geo_types};
pub use spatial_mcmc::{
    Alternative, Chains, Diagnostics, Envelope, EnvelopeKind, EnvelopeRule, Marginal, Prior,
};
pub use validation::{CrossValidation, Validation};
pub use variogram::{
    Direction, EmpiricalVariogram, Estimator, Variogram, VariogramCloud, VariogramEnvelope,
    VariogramMap,
};
