use std::fmt;

use ndarray::{Array2, ArrayView2};
use serde::Serialize;
use spatial_core::{Seed, Warning};

use crate::BoxCox;
use crate::kriging::write_ranges;

/// Simulated fields. They are NaN at targets that a warning says have no data to be conditioned on.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Fields {
    pub(super) method: String,
    pub(super) seed: Seed,
    #[serde(rename = "fields", serialize_with = "by_row")]
    pub(super) values: Array2<f64>,
    pub(super) warnings: Vec<Warning>,
}

fn by_row<S: serde::Serializer>(values: &Array2<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(values.rows().into_iter().map(|row| row.to_vec()))
}

impl Fields {
    /// A row for each field, and a column for each target.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    /// The [values](Fields::values), without a copy.
    pub fn into_values(self) -> Array2<f64> {
        self.values
    }

    /// Takes every value back to the scale of the data.
    #[must_use]
    pub fn back_transformed(self, box_cox: BoxCox) -> Self {
        Self { values: self.values.mapv_into(|value| box_cox.invert(value)), ..self }
    }

    /// Warnings of how far the method is from exact, and of any term that was added to stabilise it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Fields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}, seed {}", self.method, self.seed)?;
        let shown = Vec::from_iter(
            self.values
                .rows()
                .into_iter()
                .take(5)
                .zip(1..)
                .map(|(field, rank)| (format!("field {rank}"), field.to_vec())),
        );
        write_ranges(f, shown.iter().map(|(name, values)| (name.as_str(), values.as_slice())))
    }
}
