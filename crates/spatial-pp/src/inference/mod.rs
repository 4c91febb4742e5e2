//! Tests of a pattern against a null model.

mod clark_evans;
mod csr;
mod envelope;
mod independence;
mod null;
mod quadrat;
mod scalar;
mod verdict;

pub(crate) use self::null::until_enough_points;
pub use clark_evans::{ClarkEvans, ClarkEvansCorrection};
pub use csr::Csr;
pub use envelope::EnvelopeTest;
pub use independence::{IndependentTypes, RandomLabels, ToroidalShift};
pub use null::NullModel;
pub use quadrat::QuadratTest;
pub(crate) use scalar::monte_carlo_setters;
pub use scalar::{BarnardTest, PatternTest};
pub use verdict::SummaryEnvelope;
