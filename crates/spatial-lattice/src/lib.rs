//! Data on areas or other fixed units. Everything is sparse: no step forms an n-by-n array.
//!
//! | To | Use |
//! |---|---|
//! | Find neighbours | [`Contiguity`], [`Proximity`] or [`GridNeighbours`], which give a [`Graph`] |
//! | Weight the links | [`Weights`], [`Decay`] |
//! | Test the whole map | [`Autocorrelation`], [`JoinCounts`] |
//! | Find clusters | [`LocalAutocorrelation`], [`MoranScatter`] |
//! | Fit a lag, error, CAR or other [`RegressionModel`] | [`Regression`] on [`Observations`]; [`Autoregression`] simulates and predicts |
//! | Compare rates | [`expected_counts`], [`Rates`] |
//! | Smooth counts, proportions or rainfall | A [`LatentModel`], with [`Laplace`] or [`BlockSampler`] |
//! | Remove noise and blur from an image | [`Restoration`] |
//! | Work with Gaussian Markov fields | [`GaussianField`], [`IntrinsicField`], [`GridAutoregression`] |
//! | Model classes | [`AutoModel`] or your own [`Potential`]s, with [`GibbsSampler`] and [`Pseudolikelihood`] or [`MarkovLikelihood`] |
//!
//! ```
//! use spatial_lattice::{Autocorrelation, Graph, Style, Weights};
//!
//! // Twenty areas in a ring, with values that rise and fall once.
//! let ring = Graph::from_neighbours((0..20).map(|k| [(k + 1) % 20, (k + 19) % 20]))?;
//! let values = (0..20).map(|k| (f64::from(k) * std::f64::consts::TAU / 20.0).sin());
//! let test = Autocorrelation::moran().test(values, &Weights::new(ring, Style::Row))?;
//! assert!((test.statistic() - 18f64.to_radians().cos()).abs() < 1e-12);
//! assert!(test.p_value() < 0.001);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod autocorrelation;
mod draws;
mod error;
mod gaussian;
mod latent;
mod local;
mod markov;
mod newton;
mod observations;
mod rates;
mod regression;
mod restore;
mod weights;

pub use autocorrelation::{
    Assumption, Autocorrelation, AutocorrelationTable, AutocorrelationTest, JoinCounts,
    MoranScatter, standardised_rates,
};
pub use error::Error;
pub use gaussian::{GaussianField, GridAutoregression, IntrinsicField};
pub use latent::{
    BlockSampler, Criteria, Effect, Hyperparameter, Integration, Laplace, LaplaceCorrection,
    LatentModel, Moments, Posterior, ResponseFamily,
};
pub use local::{Adjustment, Cluster, LocalAutocorrelation, LocalTests};
pub use markov::{
    AutoModel, GibbsSampler, MarkovField, MarkovFit, MarkovLikelihood, Potential, Pseudolikelihood,
};
pub use ndarray;
pub use observations::Observations;
pub use rates::{Rates, expected_counts, stratum_rates};
pub use regression::{
    Autoregression, ChiSquareTest, Impact, Information, Prediction, Regression, RegressionFit,
    RegressionModel,
};
pub use restore::{
    Blur, Holdout, ImagePrior, Restoration, RestorationMethod, RestoredImage, TruthComparison,
};
pub use spatial_core::{
    Cancelled, Coefficient, Formula, InvalidArgument, Monitor, Progress, Rows, Seed, Stream, Table,
    Task, TooLarge, Warning, WarningKind,
};
pub use spatial_geom::{
    Boundary, Bounds, Contiguity, Graph, Grid, GridNeighbours, IslandPolicy, Proximity, Raster,
    Sites, geo_types,
};
pub use spatial_linalg::SparseMatrix;
pub use spatial_mcmc::{Alternative, Chains, Diagnostics, Marginal, Prior};
pub use weights::{Decay, Kernel, Style, Weights};
