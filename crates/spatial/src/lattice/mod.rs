//! Lattice data: neighbours, autocorrelation, regression and Markov fields on areas.
//!
//! | Analysis | Question |
//! |---|---|
//! | [`Weights`] | Which areas are neighbours? |
//! | [`Test`], [`Correlogram`] | Are neighbours alike, and how far does that reach? |
//! | [`Local`] | Where are the clusters and the outliers? |
//! | [`Regress`] | How does a response depend on covariates, and on its neighbours? |
//! | [`Rates`], [`Smooth`] | Where is the risk high or low? |
//! | [`Markov`] | How do classes depend on those of the neighbours? |
//! | [`Simulate`], [`Field`] | What does a model imply, and what do its fields look like? |
//! | [`Restore`] | What lies behind a noisy or blurred image? |
//!
//! The areas are polygons, points, the cells of a raster or the rows of a table. Their [`Neighbours`] come from a
//! rule, a file, or a graph or weights in memory. Rows that lack a value are left out, with a warning.
//!
//! ```
//! use spatial::lattice::{Regress, RegressionModel, Test};
//! # let columbus = spatial::Data::read(spatial_datasets::path("columbus.geojson"))?;
//!
//! let moran = Test::new("CRIME").neighbours("rook").run(&columbus)?;
//! assert!(moran.test().p_value() < 0.001);
//! let plain = Regress::new("CRIME ~ INC + HOVAL").run(&columbus)?;
//! assert_eq!(plain.favoured_model(), Some(RegressionModel::Lag));
//! # Ok::<(), spatial::Error>(())
//! ```

mod area_settings;
mod areas;
mod auto_model;
mod correlogram;
mod field;
mod links;
mod local;
mod markov;
mod neighbours;
mod places;
mod rates;
mod region;
mod regress;
mod repeats;
mod restore;
mod sheet;
mod simulate;
mod smooth;
mod source;
mod syntax;
mod test;
mod test_table;
mod variable;
mod weights;

/// The family's own crate, whose methods take arrays and graphs.
pub use spatial_lattice as methods;

pub(crate) use area_settings::{AreaSettings, area_analysis};
pub use area_settings::{DistanceDecay, Islands, Joining, Linking, Symmetry, Weighting};
pub use correlogram::{Correlogram, CorrelogramResult, CorrelogramStatistic};
pub use field::{Field, FieldModel, FieldResult};
pub use local::{Local, LocalResult, LocalStatistic};
pub use markov::{Markov, MarkovMethod, MarkovModel, MarkovResult};
pub use neighbours::Neighbours;
pub use rates::{Rates, RatesResult};
pub(crate) use region::Region;
pub use regress::{MissingResponses, Regress, RegressResult};
pub use restore::{BlurKernel, PixelNeighbours, Restore, RestoreMaps, RestoreResult};
pub use simulate::{Simulate, SimulateModel, SimulateResult};
pub use smooth::{Smooth, SmoothFamily, SmoothMethod, SmoothResult};
pub use spatial_lattice::{
    Adjustment, Assumption, Effect, Holdout, ImagePrior, Information, Integration,
    LaplaceCorrection, RegressionModel, RestorationMethod, Style,
};
pub use test::{Permutations, Test, TestResult, TestStatistic};
pub use weights::{Weights, WeightsResult};
