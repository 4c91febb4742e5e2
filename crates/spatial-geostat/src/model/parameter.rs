//! The numbers that a component of a model can have.

use super::Family;

/// A number in a [`Component`](crate::Component).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Parameter {
    /// The partial sill, or the factor of an intrinsic variogram.
    Sill,
    /// The scale that divides distances.
    Range,
    /// The family's smoothness or exponent.
    Shape,
    /// The azimuth of the long axis: see [`Anisotropy`](crate::Anisotropy).
    Angle,
    /// The second axis over the long one.
    Ratio,
    /// The long axis's rise.
    Dip,
    /// The turn about the long axis.
    Roll,
    /// The third axis over the long one.
    VerticalRatio,
}

impl Parameter {
    pub(crate) const ALL: [Self; 8] = [
        Self::Sill,
        Self::Range,
        Self::Shape,
        Self::Angle,
        Self::Ratio,
        Self::Dip,
        Self::Roll,
        Self::VerticalRatio,
    ];

    pub(crate) fn name(self, family: &Family) -> &'static str {
        match self {
            Self::Shape => family.shape_rule().map_or("shape", |rule| rule.name),
            _ => ["sill", "range", "", "angle", "ratio", "dip", "roll", "vertical_ratio"]
                [self as usize],
        }
    }

    pub(crate) fn is_angle(self) -> bool {
        matches!(self, Self::Angle | Self::Dip | Self::Roll)
    }

    pub(crate) fn is_directional(self) -> bool {
        !matches!(self, Self::Sill | Self::Range | Self::Shape)
    }
}
