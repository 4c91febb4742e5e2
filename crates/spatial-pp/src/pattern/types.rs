//! The types of a pattern's points, stored as codes.

use std::sync::Arc;

use spatial_core::internal::text::natural_order;

use crate::Error;

/// Each point's type, as an index into the names.
#[derive(Clone, Debug)]
pub(crate) struct Types {
    pub(crate) names: Arc<[String]>,
    pub(crate) codes: Vec<u32>,
}

impl Types {
    pub(crate) fn code(&self, name: &str) -> Result<u32, Error> {
        let unknown = || Error::UnknownType { name: name.into(), known: self.names.to_vec() };
        self.names
            .iter()
            .position(|known| known == name)
            .map(|code| code as u32)
            .ok_or_else(unknown)
    }

    /// Sorts `names`, which are distinct but in any order, and recodes the indices `kinds` to match.
    pub(crate) fn sorted(names: &[String], kinds: impl IntoIterator<Item = u32>) -> Self {
        let mut sorted = names.to_vec();
        sorted.sort_by(|a, b| natural_order(a, b));
        let code =
            |name: &String| sorted.iter().position(|known| known == name).unwrap_or(0) as u32;
        let codes = Vec::from_iter(names.iter().map(code));
        Self {
            codes: kinds.into_iter().map(|kind| codes[kind as usize]).collect(),
            names: sorted.into(),
        }
    }

    pub(crate) fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.names.len()];
        self.codes.iter().for_each(|&code| counts[code as usize] += 1);
        counts
    }
}
