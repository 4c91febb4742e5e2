use serde::{Deserialize, Serialize};
use spatial_core::Stream;
use spatial_core::internal::check;
use spatial_geom::Window;

use crate::Error;

/// What lies beyond the window, for a Gibbs process.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Edges {
    /// More of the process. Simulations run on a torus that is larger by twice the range on every side, and fits
    /// treat the points within one range of the boundary as given: the border correction.
    #[default]
    Open,
    /// The opposite side of the window, which must be a rectangle.
    Periodic,
    /// Nothing. Points that repel each other then crowd the boundary, and fits make no correction.
    Closed,
}

/// A rectangle whose opposite sides are joined.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub(crate) origin: [f64; 2],
    pub(crate) size: [f64; 2],
}

impl Frame {
    /// The window's bounding rectangle with a margin. Nothing interacts across a margin that is wider than the range.
    pub(crate) fn around(window: &Window, margin: f64) -> Result<Self, Error> {
        if window.dimensions() != 2 {
            return Err(Error::NotPlanar { method: "this model" });
        }
        let bounds = window.bounds();
        Ok(Self {
            origin: [bounds.x()[0] - margin, bounds.y()[0] - margin],
            size: [bounds.width() + 2.0 * margin, bounds.height() + 2.0 * margin],
        })
    }

    pub(crate) fn new(window: &Window, edges: Edges, range: f64) -> Result<Self, Error> {
        if edges != Edges::Periodic {
            return Self::around(window, 2.0 * range);
        }
        check::that(window.is_rectangle(), "window", "a rectangle for periodic edges", window)?;
        check::that(
            2.0 * range < window.shortest_side(),
            "range",
            "below half of each side for periodic edges",
            range,
        )?;
        Self::around(window, 0.0)
    }

    pub(crate) fn area(&self) -> f64 {
        self.size[0] * self.size[1]
    }

    #[inline]
    pub(crate) fn sample(&self, stream: &mut Stream) -> [f64; 2] {
        [
            self.origin[0] + stream.uniform() * self.size[0],
            self.origin[1] + stream.uniform() * self.size[1],
        ]
    }

    /// Brings back a place that is less than a side away.
    #[inline]
    pub(crate) fn wrap(&self, place: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|k| match place[k] - self.origin[k] {
            ..0.0 => place[k] + self.size[k],
            along if along > self.size[k] => place[k] - self.size[k],
            _ => place[k],
        })
    }
}
