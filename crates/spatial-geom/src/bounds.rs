use std::fmt;

use serde::Serialize;
use spatial_core::internal::check;
use spatial_core::internal::text::significant;

use crate::Error;

/// Whether a coordinate is finite, and small enough for products of areas to be finite too.
pub(crate) fn is_usable(coordinate: f64) -> bool {
    coordinate.abs() < 1e50
}

/// The least and the greatest of some numbers.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

/// A rectangle with sides along the axes. It may have no width or no height.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Bounds {
    x: [f64; 2],
    y: [f64; 2],
}

impl Bounds {
    /// Makes the rectangle from `[xmin, xmax]` and `[ymin, ymax]`.
    ///
    /// # Errors
    /// Fails unless each range is finite and in order.
    pub fn new(x: [f64; 2], y: [f64; 2]) -> Result<Self, Error> {
        for (name, [low, high]) in [("x", x), ("y", y)] {
            let valid = is_usable(low) && is_usable(high) && low <= high;
            let expected = "a finite range with its minimum first";
            check::that(valid, name, expected, format_args!("{low:?} to {high:?}"))?;
        }
        Ok(Self { x, y })
    }

    /// The smallest rectangle that holds `points`, if there are any and they are finite.
    pub fn around(points: impl IntoIterator<Item = [f64; 2]>) -> Option<Self> {
        let mut points = points
            .into_iter()
            .map(|[x, y]| (is_usable(x) && is_usable(y)).then_some(Self { x: [x, x], y: [y, y] }));
        let first = points.next()??;
        points.try_fold(first, |all, point| Some(all.union(point?)))
    }

    /// The smallest rectangle that holds both.
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        let join = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        Self { x: join(self.x, other.x), y: join(self.y, other.y) }
    }

    /// The least and greatest x.
    pub fn x(&self) -> [f64; 2] {
        self.x
    }

    /// The least and greatest y.
    pub fn y(&self) -> [f64; 2] {
        self.y
    }

    /// The extent in x.
    pub fn width(&self) -> f64 {
        self.x[1] - self.x[0]
    }

    /// The extent in y.
    pub fn height(&self) -> f64 {
        self.y[1] - self.y[0]
    }

    /// The length of the diagonal.
    pub fn diagonal(&self) -> f64 {
        self.width().hypot(self.height())
    }

    /// Whether the point is inside or on the edge.
    pub fn contains(&self, [x, y]: [f64; 2]) -> bool {
        self.x[0] <= x && x <= self.x[1] && self.y[0] <= y && y <= self.y[1]
    }

    /// How far rounding may have moved a point computed from these coordinates.
    pub(crate) fn rounding(&self) -> f64 {
        let largest = self.x.iter().chain(&self.y).fold(0.0, |largest, c| c.abs().max(largest));
        8.0 * f64::EPSILON * largest
    }

    pub(crate) fn envelope(&self, margin: f64) -> rstar::AABB<[f64; 2]> {
        let corner = |side: usize, margin: f64| [self.x[side] + margin, self.y[side] + margin];
        rstar::AABB::from_corners(corner(0, -margin), corner(1, margin))
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [[x0, x1], [y0, y1]] = [self.x, self.y].map(|range| range.map(|c| significant(c, 8)));
        write!(f, "[{x0}, {x1}] × [{y0}, {y1}]")
    }
}
