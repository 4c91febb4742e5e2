use std::fmt;

use ndarray::ArrayView1;
use serde::Serialize;
use spatial_core::Warning;
use spatial_core::internal::text::{count, number, table};

/// Kriging predictions, in the order of the targets.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Prediction {
    pub(super) sites: usize,
    pub(super) neighbours: Option<usize>,
    pub(super) mean: Vec<f64>,
    pub(super) variance: Vec<f64>,
    pub(super) warnings: Vec<Warning>,
}

impl Prediction {
    /// The predicted values.
    pub fn mean(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.mean)
    }

    /// The kriging variances: the expected squared errors if the model is right, its nugget included.
    pub fn variance(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.variance)
    }

    /// Ill-conditioning, a flat map, and negative predictions from data that are not.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Prediction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (targets, sites) = (count(self.mean.len(), "target"), count(self.sites, "site"));
        match self.neighbours {
            Some(k) => {
                writeln!(f, "Ordinary kriging at {targets}, each from the nearest {k} of {sites}")?
            }
            None => writeln!(f, "Ordinary kriging at {targets}, each from all {sites}")?,
        }
        let row = |(name, values): (&str, &Vec<f64>)| {
            let least = values.iter().copied().fold(f64::NAN, f64::min);
            let greatest = values.iter().copied().fold(f64::NAN, f64::max);
            let average = values.iter().sum::<f64>() / values.len() as f64;
            vec![name.into(), number(least), number(average), number(greatest)]
        };
        let rows = [("mean", &self.mean), ("variance", &self.variance)].map(row);
        table(f, &["", "least", "average", "greatest"], rows)
    }
}
