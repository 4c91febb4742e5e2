use geo_types::{Line, LineString};
use rstar::{AABB, PointDistance, RTreeObject};

/// A directed piece of boundary, of positive length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Segment {
    pub(crate) from: [f64; 2],
    pub(crate) to: [f64; 2],
}

/// A segment in the frame of a point, with one axis along the segment and one across it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Projection {
    /// The point's distance from the segment's line, positive on its left.
    pub(crate) offset: f64,
    /// Where the ends lie along the line, from the foot of the perpendicular.
    pub(crate) along: [f64; 2],
}

impl Segment {
    /// The sides of a ring, whether or not it repeats its first vertex.
    pub(crate) fn of_ring(ring: &LineString) -> impl Iterator<Item = Self> + '_ {
        let side = |k: usize| (ring.0[k], *ring.0.get(k + 1).unwrap_or(&ring.0[0]));
        let sides = (0..ring.0.len()).map(side).filter(|(from, to)| from != to);
        // Adding zero turns negative zero into zero, so that equal ends have equal bits.
        sides.map(|(a, b)| Self { from: [a.x + 0.0, a.y + 0.0], to: [b.x + 0.0, b.y + 0.0] })
    }

    pub(crate) fn reversed(self) -> Self {
        Self { from: self.to, to: self.from }
    }

    pub(crate) fn line(&self) -> Line {
        Line::new(self.from, self.to)
    }

    pub(crate) fn length(&self) -> f64 {
        distance(self.from, self.to)
    }

    /// The least and greatest coordinate on an axis.
    pub(crate) fn span(&self, axis: usize) -> [f64; 2] {
        [self.from[axis].min(self.to[axis]), self.from[axis].max(self.to[axis])]
    }

    /// The x of the segment's line at height `y`. The segment must not be horizontal.
    pub(crate) fn x_at(&self, y: f64) -> f64 {
        let share = (y - self.from[1]) / (self.to[1] - self.from[1]);
        self.from[0] + share * (self.to[0] - self.from[0])
    }

    pub(crate) fn seen_from(&self, point: [f64; 2]) -> Projection {
        let length = self.length();
        let unit = difference(self.to, self.from).map(|side| side / length);
        let ends = [self.from, self.to].map(|end| difference(end, point));
        let along = ends.map(|end| end[0] * unit[0] + end[1] * unit[1]);
        // The nearer end keeps the offset accurate close to a vertex, and zero on it.
        let nearer = ends[usize::from(along[1].abs() < along[0].abs())];
        Projection { offset: cross(nearer, unit), along }
    }

    pub(crate) fn distance(&self, point: [f64; 2]) -> f64 {
        self.seen_from(point).nearest()
    }
}

impl Projection {
    pub(crate) fn nearest(&self) -> f64 {
        distance([self.offset, self.along[0].max(-self.along[1]).max(0.0)], [0.0; 2])
    }

    pub(crate) fn furthest(&self) -> f64 {
        distance([self.offset, self.along[1].max(-self.along[0])], [0.0; 2])
    }

    /// The angles of the ends from the perpendicular.
    pub(crate) fn angles(&self) -> [f64; 2] {
        self.along.map(|along| along.atan2(self.offset.abs()))
    }
}

pub(crate) fn difference(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

pub(crate) fn cross(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

pub(crate) fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    let [dx, dy] = difference(a, b);
    (dx * dx + dy * dy).sqrt()
}

impl RTreeObject for Segment {
    type Envelope = AABB<[f64; 2]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.from, self.to)
    }
}

impl PointDistance for Segment {
    fn distance_2(&self, point: &[f64; 2]) -> f64 {
        self.distance(*point).powi(2)
    }
}
