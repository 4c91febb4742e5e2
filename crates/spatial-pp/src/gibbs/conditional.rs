//! An interaction's statistics at any place, given an observed pattern.

use std::collections::HashMap;

use spatial_core::Monitor;
use spatial_geom::internal::nearest_distances;

use super::{Cells, Edges, Frame, Rule, Scratch, Slot};
use crate::{Error, PointPattern};

pub(crate) struct Conditional {
    pub(crate) rule: Rule,
    pub(crate) frame: Frame,
    /// The pattern's points, or `None` if nothing interacts.
    cells: Option<Cells>,
    slots: Vec<Slot>,
}

impl Conditional {
    pub(crate) fn new(
        rule: Rule,
        pattern: &PointPattern,
        kinds: &[u32],
        edges: Edges,
    ) -> Result<Self, Error> {
        let frame = Frame::new(pattern.window(), edges, rule.range)?;
        let mut cells = (rule.range > 0.0)
            .then(|| Cells::new(&frame, rule.range, pattern.len() as f64))
            .transpose()?;
        let mut slots = vec![0; pattern.len()];
        if let Some(cells) = &mut cells {
            pattern
                .canonical_order()
                .iter()
                .for_each(|&index| slots[index] = cells.insert(pattern.place(index), kinds[index]));
        }
        Ok(Self { rule, frame, cells, slots })
    }

    /// What a point would add to the pattern less the points `without`, and whether it is allowed.
    #[inline]
    pub(crate) fn change(
        &self,
        place: [f64; 2],
        kind: u32,
        without: &[usize],
        scratch: &mut Scratch,
        change: &mut [f64],
    ) -> bool {
        let Some(cells) = &self.cells else { return true };
        cells.gather(place, None, &mut scratch.near);
        without
            .iter()
            .for_each(|&index| scratch.near.retain(|other| other.slot != self.slots[index]));
        self.rule.change(kind, scratch, change)
    }

    /// A function that lists the other points within the range of one.
    pub(crate) fn partners(&self) -> impl Fn(usize) -> Vec<usize> + Sync {
        let index_of: HashMap<Slot, usize> = self.slots.iter().copied().zip(0..).collect();
        move |index| {
            let (mut near, slot) = (Vec::new(), self.slots[index]);
            self.cells
                .iter()
                .for_each(|cells| cells.gather(cells.point(slot).0, Some(slot), &mut near));
            near.iter().map(|other| index_of[&other.slot]).collect()
        }
    }
}

impl PointPattern {
    /// The least distance between two points; infinite if there are fewer.
    #[doc(alias = "minnndist")]
    pub fn closest_distance(&self) -> f64 {
        nearest_distances(self.sites(), &Monitor::new())
            .into_iter()
            .flatten()
            .fold(f64::INFINITY, f64::min)
    }

    /// Refuses the points that a model forbids, if there are any.
    pub(crate) fn require_allowed(
        &self,
        forbidden: impl IntoIterator<Item = usize>,
    ) -> Result<(), Error> {
        match self.sites().rows(forbidden) {
            rows if rows.is_empty() => Ok(()),
            rows => Err(Error::BrokenHardCore { rows, closest: self.closest_distance() }),
        }
    }
}
