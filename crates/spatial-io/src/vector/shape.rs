//! The parts of one feature, as the reader of any format gathers them.

use geo::{CoordsIter, HasDimensions};
use spatial_geom::Bounds;
use spatial_geom::geo_types::{
    Geometry, GeometryCollection, LineString, MultiLineString, MultiPoint, MultiPolygon, Point,
    Polygon,
};

/// Real collections nest two or three deep.
pub(super) const MOST_NESTING: usize = 16;

/// The points, lines and polygons of a geometry, however it nests them.
#[derive(Default)]
pub(crate) struct Shape {
    /// The third coordinate is NaN if there is none.
    pub(super) points: Vec<[f64; 3]>,
    pub(super) lines: Vec<LineString>,
    pub(super) polygons: Vec<Polygon>,
    /// Whether a part has circular arcs.
    pub(super) is_curved: bool,
    /// Whether it is of a kind that is not read, such as a shapefile's solids.
    pub(super) is_unknown: bool,
}

impl Shape {
    #[cfg(feature = "parquet")]
    pub(crate) fn of_point(point: [f64; 3]) -> Self {
        let mut shape = Self::default();
        shape.add_point(point);
        shape
    }

    /// Adds a point, unless it is an empty one, which binary formats write as NaN.
    pub(super) fn add_point(&mut self, point: [f64; 3]) {
        self.points.extend((!point[0].is_nan()).then_some(point));
    }

    pub(super) fn add_line(&mut self, line: LineString) {
        self.lines.extend((!line.is_empty()).then_some(line));
    }

    /// Adds a polygon of an outline and then its holes.
    pub(super) fn add_rings(&mut self, rings: Vec<LineString>) {
        let mut rings = rings.into_iter();
        let outline = rings.next().filter(|outline| !outline.is_empty());
        // Collecting in place would keep the allocation of all the rings, though most polygons have no hole.
        let holes = if rings.len() == 0 { Vec::new() } else { rings.collect() };
        self.polygons.extend(outline.map(|outline| Polygon::new(outline, holes)));
    }

    /// Adds the lines of `part` end to end, as one line.
    pub(super) fn add_joined(&mut self, part: Self) {
        let mut vertices = Vec::from_iter(part.lines.into_iter().flat_map(|line| line.0));
        vertices.dedup();
        self.is_curved |= part.is_curved;
        self.add_line(LineString(vertices));
    }

    /// Adds the lines of `part` as the rings of one polygon.
    pub(super) fn add_enclosed(&mut self, part: Self) {
        self.is_curved |= part.is_curved;
        self.add_rings(part.lines);
    }

    /// The height of a lone point, or else NaN.
    pub(super) fn height(&self) -> f64 {
        if let [[.., z]] = self.points[..] { z } else { f64::NAN }
    }

    /// Whether it has parts of several dimensions, of which only the highest are kept.
    pub(super) fn is_mixed(&self) -> bool {
        let counts = [self.points.len(), self.lines.len(), self.polygons.len()];
        counts.iter().filter(|&&count| count > 0).count() > 1
    }

    /// The parts of the highest dimension. A shape that is not read becomes an empty collection, which no method takes.
    pub(super) fn into_geometry(mut self) -> Option<Geometry> {
        let point = |&[x, y, _]: &[f64; 3]| Point::new(x, y);
        match (self.polygons.len(), self.lines.len(), self.points.len()) {
            _ if self.is_curved || self.is_unknown => {
                Some(Geometry::GeometryCollection(GeometryCollection::default()))
            }
            (1, ..) => self.polygons.pop().map(Into::into),
            (2.., ..) => Some(MultiPolygon(self.polygons).into()),
            (_, 1, _) => self.lines.pop().map(Into::into),
            (_, 2.., _) => Some(MultiLineString(self.lines).into()),
            (.., 2..) => Some(MultiPoint(self.points.iter().map(point).collect()).into()),
            _ => self.points.first().map(|first| point(first).into()),
        }
    }
}

pub(crate) fn polygons(shape: &Geometry) -> Option<&[Polygon]> {
    match shape {
        Geometry::Polygon(polygon) => Some(std::slice::from_ref(polygon)),
        Geometry::MultiPolygon(polygons) => Some(&polygons.0),
        _ => None,
    }
}

pub(super) fn lines(shape: &Geometry) -> Option<&[LineString]> {
    match shape {
        Geometry::LineString(line) => Some(std::slice::from_ref(line)),
        Geometry::MultiLineString(lines) => Some(&lines.0),
        _ => None,
    }
}

pub(crate) fn points(shape: &Geometry) -> Option<&[Point]> {
    match shape {
        Geometry::Point(point) => Some(std::slice::from_ref(point)),
        Geometry::MultiPoint(points) => Some(&points.0),
        _ => None,
    }
}

/// The polygons of a shape, or those that it encloses if it is closed lines.
pub(crate) fn enclosed(shape: &Geometry) -> Option<MultiPolygon> {
    let ring = |line: &LineString| {
        (line.is_closed() && line.0.len() > 3).then(|| Polygon::new(line.clone(), Vec::new()))
    };
    match polygons(shape) {
        Some(polygons) => Some(MultiPolygon(polygons.into())),
        None => lines(shape)?.iter().map(ring).collect(),
    }
}

/// What a shape is, for a message.
pub(crate) fn kind_of(shape: Option<&Geometry>) -> &'static str {
    match shape {
        None => "no geometry",
        Some(Geometry::Point(_)) => "a point",
        Some(Geometry::MultiPoint(_)) => "several points",
        Some(shape) if lines(shape).is_some() => "a line",
        Some(shape) if polygons(shape).is_some() => "a polygon",
        Some(_) => "a geometry of a kind that is not read",
    }
}

pub(crate) fn bounds<'a>(shapes: impl IntoIterator<Item = &'a Geometry>) -> Option<Bounds> {
    Bounds::around(shapes.into_iter().flat_map(CoordsIter::coords_iter).map(Into::into))
}
