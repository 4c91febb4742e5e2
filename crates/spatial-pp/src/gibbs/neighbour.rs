/// Where a point is stored in [`Cells`](super::Cells): its bucket times the lanes, plus its lane.
pub(crate) type Slot = usize;

/// A point within the range of a new one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Neighbour {
    pub(crate) offset: [f64; 2],
    pub(crate) kind: u32,
    pub(crate) slot: Slot,
}

impl Neighbour {
    /// The neighbour's coordinates less the new point's.
    pub fn offset(&self) -> [f64; 2] {
        self.offset
    }

    /// The neighbour's distance from the new point.
    pub fn distance(&self) -> f64 {
        self.square().sqrt()
    }

    /// The neighbour's place among the trend's types; 0 if there are none.
    pub fn kind(&self) -> usize {
        self.kind as usize
    }

    #[inline]
    pub(crate) fn square(&self) -> f64 {
        self.offset[0] * self.offset[0] + self.offset[1] * self.offset[1]
    }
}
