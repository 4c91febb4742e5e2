//! The directions of a directional variogram.

use serde::Serialize;

use crate::Anisotropy;

/// The pairs that lie within a tolerance of a line. All three angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[must_use]
pub struct Direction {
    pub(super) angle: f64,
    pub(super) dip: f64,
    pub(super) tolerance: f64,
}

impl Direction {
    /// The level line at `angle` clockwise from north. In three dimensions the tolerance is that of a cone.
    pub fn new(angle: f64, tolerance: f64) -> Self {
        Self { angle, dip: 0.0, tolerance }
    }

    /// Raises the line by `dip`.
    pub fn with_dip(self, dip: f64) -> Self {
        Self { dip, ..self }
    }

    /// The angle clockwise from north.
    pub fn angle(&self) -> f64 {
        self.angle
    }

    /// The rise.
    pub fn dip(&self) -> f64 {
        self.dip
    }

    /// How far a pair may turn from the line.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The unit vector east, north and up.
    pub fn unit(&self) -> [f64; 3] {
        Anisotropy::zonal(self.angle, self.dip).axes()[0]
    }
}
