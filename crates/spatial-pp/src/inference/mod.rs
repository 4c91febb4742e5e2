//! Tests of a pattern against a null model.

mod envelope;
mod null;
mod verdict;

pub use envelope::EnvelopeTest;
pub use null::{Csr, NullModel};
pub use verdict::SummaryEnvelope;
