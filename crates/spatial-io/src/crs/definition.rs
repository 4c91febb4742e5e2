//! What the horizontal part of a coordinate system does.

use super::datum::Datum;
use super::plane::Plane;

#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) name: String,
    /// The EPSG code of the horizontal system alone.
    pub(crate) code: Option<u32>,
    pub(crate) datum: Datum,
    pub(crate) space: Space,
}

#[derive(Clone, Debug)]
pub(crate) enum Space {
    Geographic {
        degrees_per_unit: f64,
    },
    Projected(Plane),
    /// A site's or an image's own plane, which lies nowhere on the Earth. Its datum means nothing.
    Local {
        metres_per_unit: f64,
    },
}

impl Definition {
    pub(super) fn plane(&self) -> Option<&Plane> {
        if let Space::Projected(plane) = &self.space { Some(plane) } else { None }
    }

    /// Whether the two would be the same if their datums were.
    pub(super) fn has_space_of(&self, other: &Self) -> bool {
        let is_close = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-6;
        match (&self.space, &other.space) {
            (Space::Projected(ours), Space::Projected(theirs)) => {
                ours.agrees_with(theirs, &self.datum.ellipsoid)
            }
            (
                &Space::Geographic { degrees_per_unit: ours },
                &Space::Geographic { degrees_per_unit: theirs },
            )
            | (
                &Space::Local { metres_per_unit: ours },
                &Space::Local { metres_per_unit: theirs },
            ) => is_close(ours, theirs),
            _ => false,
        }
    }

    /// Whether both put the same places at the same coordinates.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        self.datum.is_same_as(&other.datum) && self.has_space_of(other)
    }
}
