//! Point patterns: whether locations are clustered, random or regular, and which model would make them so.
//!
//! | Analysis | Question |
//! |---|---|
//! | [`Summary`] | How many neighbours does a point have at each distance, and how near? |
//! | [`Envelope`], [`Test`] | Could chance alone give this pattern, or these marks? |
//! | [`Density`], [`Risk`] | Where are the points, or those of one type, commonest? |
//! | [`Fit`] | Which point process describes the pattern? Its result goes on to the next three |
//! | [`Diagnose`] | Where does the model miss? |
//! | [`Predict`] | What intensity does the model imply? |
//! | [`Simulate`] | What do a process's patterns look like? |
//! | [`Modify`] | What is the pattern once it is superposed, thinned or jittered? |
//!
//! [`Points`] says how rows become patterns: their window, their marks, and the column that splits them into many.
//!
//! ```
//! use spatial::pp::{Envelope, Fit, FitModel, Function};
//! # let redwood = spatial::Data::read(spatial_datasets::path("redwood.csv"))?;
//!
//! let window = [0.0, 1.0, -1.0, 0.0];
//! let random = Envelope::new().fun(Function::L).nsim(99).window(window).run(&redwood)?;
//! assert!(random.test()?.p_value().is_some_and(|p| p <= 0.05));
//! let fit = Fit::new().model(FitModel::Thomas).window(window).run(&redwood)?;
//! assert_eq!(fit.simulate(3)?.patterns().len(), 3);
//! # Ok::<(), spatial::Error>(())
//! ```

mod bandwidth;
mod curves;
mod density;
mod diagnose;
mod dispersal;
mod edges;
mod envelope;
mod enveloped;
mod estimator;
mod explain;
mod fit;
mod function;
mod function_choices;
mod input;
mod intensity;
mod many;
mod model;
mod modify;
mod null;
mod optionally;
mod pattern_forms;
mod per_pattern;
mod points;
mod predict;
mod retention;
mod risk;
mod simulate;
mod smoothing;
mod summary;
mod surfaces;
mod tabulated;
mod test;
mod tested;
mod trend;
mod window;
mod windows;

/// The family's own crate, whose methods take patterns and windows.
pub use spatial_pp as methods;

pub use bandwidth::KernelBandwidth;
pub use density::{Density, DensityResult};
pub use diagnose::{Diagnose, DiagnoseResult};
pub use dispersal::DispersalKernel;
pub use envelope::{Envelope, EnvelopeResult, Reference};
pub use fit::{Fit, FitMethod, FitModel, FitResult};
pub use function::FunctionSettings;
pub use function_choices::{EdgeCorrection, Function, MarkFunction};
pub(crate) use input::{Input, Marks};
pub use intensity::IntensitySource;
pub use modify::{Modify, ModifyResult};
pub use null::Null;
pub use points::Points;
pub(crate) use points::point_shortcuts;
pub use predict::{Predict, PredictResult};
pub use retention::Retention;
pub use risk::{Risk, RiskResult};
pub use simulate::{Process, Simulate, SimulateResult};
pub use smoothing::{Places, Smoothing};
pub use spatial_pp::{Bandwidth, Divisor, EnvelopeKind, IntensityCorrection, Kernel, Residual};
pub use summary::{Summary, SummaryResult};
pub use surfaces::Surface;
pub use test::{Test, TestMethod, TestResult};
pub use window::WindowSource;
