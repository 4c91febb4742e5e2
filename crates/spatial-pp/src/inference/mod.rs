//! Tests of a pattern against a null model.

mod clark_evans;
mod envelope;
mod null;
mod quadrat;
mod scalar;
mod verdict;

pub use clark_evans::{ClarkEvans, ClarkEvansCorrection};
pub use envelope::EnvelopeTest;
pub use null::{Csr, NullModel};
pub use quadrat::QuadratTest;
pub use scalar::{BarnardTest, PatternTest};
pub use verdict::SummaryEnvelope;
