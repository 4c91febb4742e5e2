//! Coincident points: the warning, and the two remedies.

use std::collections::BTreeSet;

use spatial_core::internal::text::{count, number};
use spatial_core::{Seed, Warning, WarningKind};

use crate::{Error, PointPattern};

impl PointPattern {
    /// Keeps only the first point of each type at each location, with a warning that lists the others.
    #[must_use]
    #[doc(alias = "unique.ppp")]
    pub fn without_duplicates(&self) -> Self {
        let copies = self.copies(true);
        let mut merged = self.filter(|index| copies.binary_search(&index).is_err());
        let rows = self.sites.rows(copies);
        merged.warnings.extend((!rows.is_empty()).then(|| {
            let message = format!(
                "left out {} at the location of an earlier one{}: {rows}",
                count(rows.len(), "point"),
                if self.marks.is_some() { ", whose mark alone is kept" } else { "" }
            );
            Warning::new(WarningKind::RowsDropped, message).with_rows(rows)
        }));
        merged
    }

    /// Moves each point at the location of an earlier one to a uniform place in the window within `radius`
    /// of it, with a warning that lists them. Half the unit to which the data are rounded is a good radius.
    ///
    /// # Errors
    /// Fails unless the radius is positive, and small enough for such places to be found.
    pub fn with_jittered_duplicates(
        &self,
        radius: f64,
        seed: impl Into<Seed>,
    ) -> Result<Self, Error> {
        let (copies, seed) = (self.copies(false), seed.into());
        // The last stream is far from those that simulations with the same seed use.
        let mut moved = self.with_moved(&copies, radius, &mut seed.stream(u64::MAX))?;
        let rows = self.sites.rows(copies);
        moved.warnings.extend((!rows.is_empty()).then(|| {
            let (points, radius) = (count(rows.len(), "coincident point"), number(radius));
            let message = format!("moved {points} by up to {radius}, with seed {seed}: {rows}");
            Warning::new(WarningKind::Assumption, message).with_rows(rows)
        }));
        Ok(moved.noting_duplicates())
    }

    /// The first point at each location, whatever its type.
    pub(crate) fn distinct_locations(&self) -> Self {
        let copies = self.copies(false);
        self.subset(|index| copies.binary_search(&index).is_err())
    }

    /// The indices, in order, of the points at the location of an earlier one.
    fn copies(&self, of_same_type: bool) -> Vec<usize> {
        let mut copies = Vec::new();
        for group in self.sites.coincident() {
            let mut seen = BTreeSet::new();
            let is_copy =
                |&index: &usize| !seen.insert(self.type_of(index).filter(|_| of_same_type));
            copies.extend(group.into_iter().filter(is_copy));
        }
        copies.sort_unstable();
        copies
    }

    pub(super) fn noting_duplicates(mut self) -> Self {
        let rows = self.sites.rows(self.copies(false));
        self.warnings.retain(|warning| warning.kind() != WarningKind::DuplicateLocations);
        self.warnings.extend((!rows.is_empty()).then(|| {
            let message = format!(
                "kept {} at the location of an earlier one: {rows}. Copies look like clustering at \
                 short distances; merge or jitter them if they come from rounding or repeated records",
                count(rows.len(), "point"),
            );
            Warning::new(WarningKind::DuplicateLocations, message).with_rows(rows)
        }));
        self
    }
}
