//! Sets of offsets from one point of a pair to the other.

use std::fmt;
use std::sync::Arc;

use spatial_core::internal::check;
use spatial_core::internal::text::number;

use crate::{Error, PointPattern};

#[derive(Clone)]
pub(super) enum Offsets {
    /// From one bearing clockwise to another, in degrees.
    Sector([f64; 2]),
    Set(Arc<dyn Fn([f64; 3]) -> bool + Send + Sync>),
}

/// The clockwise angle of a sector. Ends that are a whole turn apart give 360, not 0.
fn opening([from, to]: [f64; 2]) -> f64 {
    360.0 - (from - to).rem_euclid(360.0)
}

impl Offsets {
    pub(super) fn check(&self, pattern: &PointPattern) -> Result<(), Error> {
        let Self::Sector([from, to]) = *self else { return Ok(()) };
        let is_valid = from != to && from.abs() <= 720.0 && to.abs() <= 720.0;
        check::that(
            is_valid,
            "sector",
            "two different angles in degrees",
            format_args!("{from} to {to}"),
        )?;
        pattern.require_planar("sector K")
    }

    #[inline]
    pub(super) fn contains(&self, offset @ [dx, dy, _]: [f64; 3]) -> bool {
        match self {
            Self::Sector(ends) => {
                let turn = (dx.atan2(dy).to_degrees() - ends[0]).rem_euclid(360.0);
                (dx != 0.0 || dy != 0.0) && turn.min(360f64.next_down()) < opening(*ends)
            }
            Self::Set(contains) => contains(offset),
        }
    }

    /// The share of each disc that the set covers, if it is known.
    pub(super) fn share(&self) -> Option<f64> {
        if let Self::Sector(ends) = self { Some(opening(*ends) / 360.0) } else { None }
    }
}

impl fmt::Debug for Offsets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sector([from, to]) => {
                write!(f, "the sector from {}° to {}°", number(*from), number(*to))
            }
            Self::Set(_) => f.write_str("a set of offsets"),
        }
    }
}
