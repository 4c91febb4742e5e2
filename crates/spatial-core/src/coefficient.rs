use std::fmt;

use serde::Serialize;

use crate::internal::text::{number, table};

/// A named estimate and its standard error.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Coefficient {
    name: String,
    estimate: f64,
    std_error: Option<f64>,
}

impl Coefficient {
    /// Makes a coefficient. A standard error that is not finite counts as none.
    pub fn new(name: impl Into<String>, estimate: f64, std_error: Option<f64>) -> Self {
        Self { name: name.into(), estimate, std_error: std_error.filter(|error| error.is_finite()) }
    }

    /// What is estimated.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The estimate.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }

    /// Its standard error, if the method gives one.
    pub fn std_error(&self) -> Option<f64> {
        self.std_error
    }

    /// Writes coefficients as a table under `heading`, without a final line break.
    #[doc(hidden)]
    pub fn write_table(f: &mut impl fmt::Write, heading: &str, all: &[Self]) -> fmt::Result {
        let row = |coefficient: &Self| {
            vec![
                coefficient.name.clone(),
                crate::internal::text::significant(coefficient.estimate, 6),
                coefficient.std_error.map_or("-".into(), number),
            ]
        };
        table(f, &[heading, "estimate", "std. error"], all.iter().map(row))
    }
}
