use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::internal::text::list;

/// The data rows that an error or a warning is about.
///
/// Programs get indices, which count from 0. Messages and serialised forms are for people, and
/// count from 1.
///
/// ```
/// let rows: spatial_core::Rows = [0, 4].into_iter().collect();
/// assert_eq!(rows.indices(), [0, 4]);
/// assert_eq!(rows.to_string(), "rows 1 and 5");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rows(Vec<usize>);

impl Rows {
    /// The rows, counted from 0.
    pub fn indices(&self) -> &[usize] {
        &self.0
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl FromIterator<usize> for Rows {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        Self(indices.into_iter().collect())
    }
}

impl fmt::Display for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers: Vec<usize> = self.0.iter().map(|row| row.saturating_add(1)).collect();
        match numbers.as_slice() {
            [] => f.write_str("no rows"),
            [only] => write!(f, "row {only}"),
            _ => write!(f, "rows {}", list(&numbers, 10)),
        }
    }
}

impl Serialize for Rows {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|row| row.saturating_add(1)))
    }
}

impl<'de> Deserialize<'de> for Rows {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let numbers = Vec::<std::num::NonZeroUsize>::deserialize(deserializer)?;
        Ok(numbers.into_iter().map(|number| number.get() - 1).collect())
    }
}
