//! Spatial point patterns: summaries, tests and simulation.
//!
//! - A [`PointPattern`] is some points and the [`Window`] in which they were looked for.
//! - [`KFunction`], [`LFunction`] and [`PairCorrelation`] measure clustering at each distance, as a
//!   [`SummaryFunction`]. [`GFunction`], [`FFunction`] and [`JFunction`] do so from nearest neighbours.
//! - [`KernelIntensity`] maps a varying intensity, which an [`Intensity`] takes out of K, L and g.
//! - [`QuadratTest`], [`ClarkEvans`] and [`BarnardTest`] test a single number.
//! - [`Poisson`] and [`Binomial`] simulate complete spatial randomness.
//! - [`EnvelopeTest`] compares any [`Summary`] with simulations of any [`NullModel`]. Both traits are
//!   open to your own types.
//!
//! ```
//! use spatial_pp::{Csr, EnvelopeTest, LFunction, PointPattern, Sites, Window};
//!
//! // An orchard is more regular than chance.
//! let trees = (0..49).map(|k| [k % 7, k / 7].map(|step| (f64::from(step) + 0.5) / 7.0));
//! let orchard = PointPattern::from_sites(Sites::from_points(trees)?, Window::unit_square())?;
//! let test = EnvelopeTest::new(199).run(&orchard, &LFunction::default(), &Csr::new())?;
//! assert!(test.p_value() < Some(0.05));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod inference;
mod intensity;
mod pattern;
mod simulate;
mod summary;

pub use error::Error;
pub use inference::{
    BarnardTest, ClarkEvans, ClarkEvansCorrection, Csr, EnvelopeTest, NullModel, PatternTest,
    QuadratTest, SummaryEnvelope,
};
pub use intensity::{
    Bandwidth, Intensity, IntensityCorrection, Kernel, KernelIntensity, SmoothedIntensity,
};
pub use ndarray;
pub use pattern::PointPattern;
pub use simulate::{Binomial, Poisson};
pub use spatial_core::{Monitor, Seed, Stream, Warning, WarningKind};
pub use spatial_geom::{Raster, Sites, Window};
pub use spatial_mcmc::{Alternative, Envelope, EnvelopeKind, EnvelopeRule, Replicates};
pub use summary::{
    Censoring, Correction, Divisor, FFunction, GFunction, JFunction, KFunction, LFunction,
    PairCorrelation, Radii, Summary, SummaryFunction,
};
