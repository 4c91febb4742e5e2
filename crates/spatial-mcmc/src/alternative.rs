use std::fmt;

use serde::{Deserialize, Serialize};

/// The direction in which a statistic counts as extreme.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Alternative {
    /// Either direction.
    #[default]
    TwoSided,
    /// Large values.
    Greater,
    /// Small values.
    Less,
}

impl Alternative {
    /// The p-value from the probabilities of a result at most, and at least, the one observed. The
    /// two-sided value is twice the smaller, and never more than 1.
    pub fn p_value(self, at_most: f64, at_least: f64) -> f64 {
        match self {
            Self::TwoSided => {
                (2.0 * if at_most < at_least { at_most } else { at_least }).clamp(0.0, 1.0)
            }
            Self::Greater => at_least,
            Self::Less => at_most,
        }
    }
}

impl fmt::Display for Alternative {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TwoSided => "two-sided",
            Self::Greater => "one-sided, greater",
            Self::Less => "one-sided, less",
        })
    }
}
