//! Spatial point patterns: summaries, tests, simulation and models.
//!
//! - A [`PointPattern`] is some points, perhaps with types and marks, and the [`Window`] in which they were
//!   looked for: a rectangle, polygons, a mask or a box.
//! - [`KFunction`], [`LFunction`] and [`PairCorrelation`] measure clustering at each distance, as a
//!   [`SummaryFunction`], and [`SecondMoment`] in each direction. [`GFunction`], [`FFunction`] and
//!   [`JFunction`] do so from nearest neighbours, and [`FourSummaries`] gives F, G, J and K at once.
//! - [`KernelIntensity`] maps a varying intensity, which an [`Intensity`] takes out of any of those, or
//!   by which [`RescaledF`] and [`RescaledG`] rescale distances.
//! - The methods `cross` and `dot` relate types, and [`RelativeRisk`] maps their proportions.
//! - [`MarkCorrelation`], [`KFunction::mark_weighted`] and [`NeighbourMarks`] relate numeric marks.
//!   [`MarkDeviation`] and [`CloseMarksTest`] test whether they depend on the locations.
//! - A [`Tabulator`] summarises every pair of types, and every pattern of a [`PatternSet`].
//! - [`QuadratTest`], [`ClarkEvans`] and [`BarnardTest`] test a single number.
//! - A [`PointProcess`] simulates: [`Poisson`], [`Binomial`] and [`InhomogeneousPoisson`]; [`NeymanScott`] and
//!   `LogGaussianCox` clusters; [`MaternHardCore`] and [`SequentialInhibition`]; a [`GibbsProcess`] with any [`Interaction`].
//! - [`GibbsFitter`], [`ClusterFitter`] and [`ThinnedStraussFitter`] estimate a [`PatternModel`], with a [`TrendFormula`] in
//!   coordinates and rasters. It predicts, simulates and saves, and a [`Diagnosis`] checks it.
//! - [`EnvelopeTest`] compares any [`Summary`] with simulations of any [`NullModel`], such as [`Csr`],
//!   [`RandomLabels`] or [`ToroidalShift`]. Both traits are open to your own types.
//!
//! ```
//! use spatial_pp::{Csr, EnvelopeTest, LFunction, PointPattern, Sites, Window};
//!
//! // An orchard is more regular than chance.
//! let trees = (0..49).map(|k| [k % 7, k / 7].map(|step| (f64::from(step) + 0.5) / 7.0));
//! let orchard = PointPattern::from_sites(Sites::from_points(trees)?, Window::unit_square())?;
//! let test = EnvelopeTest::new(199).run(&orchard, &LFunction::default(), &Csr::new())?;
//! assert!(test.p_value().is_some_and(|p| p < 0.05));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The default feature `geostat` adds what needs a Gaussian field: log-Gaussian Cox processes, and the null model of
//! correlated marks.

mod ball;
mod batch;
mod diagnose;
mod error;
mod fit;
mod gibbs;
mod inference;
mod intensity;
mod marks;
mod model;
mod nearest;
mod pairs;
mod pattern;
mod simulate;
mod summary;
mod trend;

pub use batch::{PatternSet, SummaryEntry, SummaryTable, Tabulator};
pub use diagnose::{Diagnosis, Residual, ResidualCurve, Residuals};
pub use error::Error;
pub use fit::{
    ClusterFitter, ClusterMethod, GibbsFitter, GibbsMethod, PatternFit, ThinnedBootstrap,
    ThinnedEstimate, ThinnedStraussFit, ThinnedStraussFitter,
};
pub use gibbs::{Edges, GibbsProcess, Interaction, Neighbour, Potential};
pub use inference::{
    BarnardTest, ClarkEvans, ClarkEvansCorrection, Csr, EnvelopeTest, IndependentTypes, NullModel,
    PatternTest, QuadratTest, RandomLabels, SummaryEnvelope, ToroidalShift,
};
pub use intensity::{
    Bandwidth, Intensity, IntensityCorrection, Kernel, KernelIntensity, RelativeRisk,
    SmoothedIntensity, TypeProbabilities,
};
#[cfg(feature = "geostat")]
pub use marks::GeostatisticalMarks;
pub use marks::{
    CloseMarksTest, MarkCorrelation, MarkDeviation, NeighbourIndices, NeighbourMarks, TestFunction,
};
pub use model::PatternModel;
pub use ndarray;
pub use nearest::{
    Censoring, FFunction, FourFunctions, FourSummaries, GFunction, JFunction, RescaledF, RescaledG,
};
pub use pattern::PointPattern;
#[cfg(feature = "geostat")]
pub use simulate::LogGaussianCox;
pub use simulate::{
    Binomial, CellProcess, ClusterSize, Dispersal, InhomogeneousPoisson, MaternHardCore,
    NeymanScott, PointProcess, Poisson, SequentialInhibition, Thinned,
};
pub use spatial_core::{
    Cancelled, Coefficient, Formula, InvalidArgument, Monitor, Progress, Rows, Seed, Stream, Table,
    Task, TooLarge, Warning, WarningKind,
};
pub use spatial_geom::{Bounds, Grid, NeighbourIndex, Raster, Sites, Window, geo_types};
#[cfg(feature = "geostat")]
pub use spatial_geostat as geostat;
pub use spatial_mcmc::{
    Alternative, Chains, Diagnostics, Envelope, EnvelopeKind, EnvelopeRule, Replicates,
};
pub use summary::{
    Correction, Divisor, KFunction, LFunction, MomentDensity, PairCorrelation, Radii, SecondMoment,
    Summary, SummaryFunction,
};
pub use trend::{Trend, TrendFormula};
