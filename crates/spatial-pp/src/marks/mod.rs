//! Statistics of numeric marks.

mod close;
mod correlation;
mod deviation;
#[cfg(feature = "geostat")]
mod field;
mod neighbours;
mod test_function;

pub use close::CloseMarksTest;
pub use correlation::MarkCorrelation;
pub use deviation::MarkDeviation;
#[cfg(feature = "geostat")]
pub use field::GeostatisticalMarks;
pub use neighbours::{NeighbourIndices, NeighbourMarks};
pub use test_function::TestFunction;

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The variance with divisor n, which is that of a random draw from the values.
fn variance(values: &[f64]) -> f64 {
    let mean = mean(values);
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64
}
