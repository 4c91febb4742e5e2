use spatial_core::Stream;

use crate::{Binomial, Error, NullModel, PointPattern};

/// Complete spatial randomness, given the number of points.
///
/// Fixing the number removes the unknown intensity, which makes a test exact. The points keep the data's
/// types and marks, so each type has its own number too.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Csr {}

impl Csr {
    /// Makes the null model.
    pub fn new() -> Self {
        Self {}
    }
}

impl NullModel for Csr {
    fn draw(&self, observed: &PointPattern, stream: &mut Stream) -> Result<PointPattern, Error> {
        Binomial::new(observed.len()).draw(observed, stream)
    }

    fn description(&self) -> String {
        "complete spatial randomness".into()
    }
}
