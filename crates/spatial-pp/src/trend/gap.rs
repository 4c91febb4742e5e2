//! Why a trend has no value at some place.

use spatial_core::Rows;

use crate::Error;

pub(crate) enum Gap {
    MissingCovariate(String),
    UndefinedTerm(String),
    Overflow,
    /// A raster or a function gives the trend, and has no value there.
    MissingTrend,
}

impl Gap {
    /// `rows` are the points that lie in the gap, and `share` is its part of the window.
    pub(crate) fn into_error(self, rows: Rows, share: f64) -> Error {
        let fault = match &self {
            Self::MissingCovariate(name) => format!("covariate `{name}` is missing"),
            Self::UndefinedTerm(name) => format!("term `{name}` is undefined"),
            Self::Overflow => "trend overflows".into(),
            Self::MissingTrend => "trend is missing".into(),
        };
        let missing_covariate =
            if let Self::MissingCovariate(name) = self { Some(name) } else { None };
        Error::UndefinedTrend { fault, rows, share, missing_covariate }
    }
}
