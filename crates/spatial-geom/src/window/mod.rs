//! Study regions.

mod arcs;
mod areas;
mod boundary;
mod overlap;
mod trapezoids;

use std::fmt;
use std::sync::{Arc, OnceLock};

use geo::ConvexHull;
use geo_types::{LineString, MultiPoint, MultiPolygon, Polygon};
use spatial_core::Stream;
use spatial_core::internal::lanes::LANES;
use spatial_core::internal::text::{count, significant};

pub use self::arcs::Arcs;
use self::boundary::Boundary;
pub use self::overlap::Overlaps;
use self::trapezoids::Trapezoids;
use crate::{Bounds, Error, Sites};

/// The region in which a pattern was observed: a rectangle, or polygons with holes.
///
/// The boundary belongs to the window. Rings may wind either way and need not be closed. Pieces may
/// share borders, which then vanish, so a map of districts makes the window of their union.
/// Cloning is cheap.
///
/// Queries at a point take time logarithmic in the number of edges.
#[derive(Clone, Debug)]
pub struct Window(Arc<Shape>);

#[derive(Debug)]
struct Shape {
    polygons: MultiPolygon,
    boundary: Boundary,
    trapezoids: Trapezoids,
    bounds: Bounds,
    area: f64,
    is_rectangle: bool,
    /// Sorted distances to the boundary from evenly spread places.
    depths: OnceLock<Vec<f64>>,
}

impl Window {
    /// The rectangle `[xmin, xmax]` by `[ymin, ymax]`.
    ///
    /// # Errors
    /// Fails unless each range is finite and increasing.
    pub fn rectangle(x: [f64; 2], y: [f64; 2]) -> Result<Self, Error> {
        Bounds::new(x, y)?;
        Self::from_polygons(outline(x, y))
    }

    /// The square from (0, 0) to (1, 1).
    pub fn unit_square() -> Self {
        Self::rectangle([0.0, 1.0], [0.0, 1.0]).unwrap_or_else(|_| unreachable!("it has an area"))
    }

    /// One polygon, from the vertices of its outline and of its holes.
    ///
    /// # Errors
    /// Fails as [`Window::from_polygons`] does.
    pub fn polygon<Ring: IntoIterator<Item = [f64; 2]>>(
        outline: impl IntoIterator<Item = [f64; 2]>,
        holes: impl IntoIterator<Item = Ring>,
    ) -> Result<Self, Error> {
        let holes = holes.into_iter().map(LineString::from_iter).collect();
        Self::from_polygons(Polygon::new(LineString::from_iter(outline), holes))
    }

    /// One polygon without holes.
    ///
    /// # Errors
    /// Fails as [`Window::from_polygons`] does.
    pub fn simple_polygon(outline: impl IntoIterator<Item = [f64; 2]>) -> Result<Self, Error> {
        Self::from_polygons(Polygon::new(LineString::from_iter(outline), Vec::new()))
    }

    /// Any number of polygons with holes.
    ///
    /// # Errors
    /// Fails, naming the place, if rings cross, pieces overlap or a hole is outside its piece; and
    /// if a coordinate is not finite or there is no area.
    pub fn from_polygons(polygons: impl Into<MultiPolygon>) -> Result<Self, Error> {
        let polygons = polygons.into();
        let boundary = Boundary::trace(&polygons)?;
        let corners = boundary.edges().iter().map(|edge| edge.from);
        let bounds = Bounds::around(corners).ok_or(Error::EmptyWindow {})?;
        let trapezoids = Trapezoids::cut(boundary.edges(), bounds.rounding())?;
        let is_rectangle = boundary.edges().iter().all(|edge| {
            let on_side = |axis: usize, sides: [f64; 2]| {
                edge.from[axis] == edge.to[axis] && sides.contains(&edge.from[axis])
            };
            on_side(0, bounds.x()) || on_side(1, bounds.y())
        });
        let area = if is_rectangle { bounds.width() * bounds.height() } else { boundary.area() };
        if trapezoids.is_empty() || area < 1e-100 {
            return Err(Error::EmptyWindow {});
        }
        Ok(Self(Arc::new(Shape {
            polygons,
            boundary,
            trapezoids,
            bounds,
            area,
            is_rectangle,
            depths: OnceLock::new(),
        })))
    }

    /// The smallest rectangle that holds the sites' first two coordinates.
    ///
    /// # Errors
    /// Fails if that has no area.
    pub fn bounding(sites: &Sites) -> Result<Self, Error> {
        let bounds = sites.bounds().ok_or(Error::EmptyWindow {})?;
        Self::rectangle(bounds.x(), bounds.y())
    }

    /// The convex hull of the sites' first two coordinates. It contains every one of them.
    ///
    /// # Errors
    /// Fails if the sites are all in line.
    pub fn convex_hull(sites: &Sites) -> Result<Self, Error> {
        let points: MultiPoint = sites.iter().map(|[x, y, _]| [x, y]).collect();
        Self::from_polygons(points.convex_hull())
    }

    /// The polygons that the window was made from.
    pub fn to_polygons(&self) -> MultiPolygon {
        self.0.polygons.clone()
    }

    /// The edges of the boundary, each from its start to its end with the inside on its left.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = [[f64; 2]; 2]> + '_ {
        self.0.boundary.edges().iter().map(|edge| [edge.from, edge.to])
    }

    /// The area.
    pub fn area(&self) -> f64 {
        self.0.area
    }

    /// The length of the boundary, the rims of holes included.
    pub fn perimeter(&self) -> f64 {
        self.0.boundary.edges().iter().map(|edge| edge.length()).sum()
    }

    /// The smallest rectangle that holds the window.
    pub fn bounds(&self) -> Bounds {
        self.0.bounds
    }

    /// Whether the window is a rectangle with sides along the axes.
    pub fn is_rectangle(&self) -> bool {
        self.0.is_rectangle
    }

    /// Whether the point is inside, or on the boundary within rounding.
    pub fn contains(&self, point: [f64; 2]) -> bool {
        let Shape { bounds, boundary, is_rectangle, .. } = &*self.0;
        bounds.contains(point) && (*is_rectangle || boundary.encloses(point))
            || self.boundary_distance(point) <= bounds.rounding()
    }

    /// The distance from a point, inside or outside, to the boundary; NaN unless it is finite.
    pub fn boundary_distance(&self, point @ [x, y]: [f64; 2]) -> f64 {
        let bounds = self.0.bounds;
        if self.0.is_rectangle && bounds.contains(point) {
            let ([x0, x1], [y0, y1]) = (bounds.x(), bounds.y());
            return (x - x0).min(x1 - x).min(y - y0).min(y1 - y);
        }
        self.0.boundary.distance(point)
    }

    /// A uniform random point. No draw is rejected, however thin the window.
    pub fn sample(&self, stream: &mut Stream) -> [f64; 2] {
        if !self.0.is_rectangle {
            return self.0.trapezoids.place([(); 3].map(|()| stream.uniform()));
        }
        let bounds = self.0.bounds;
        [bounds.x(), bounds.y()]
            .map(|[low, high]| (low + stream.uniform() * (high - low)).min(high))
    }

    /// The exact share of a circle's circumference that is inside, whose reciprocal is Ripley's
    /// isotropic edge weight. It is NaN unless the arguments are finite and `radius` is not negative.
    pub fn circle_fraction(&self, centre: [f64; 2], radius: f64) -> f64 {
        if Bounds::around([centre, [radius; 2]]).is_none() || radius < 0.0 {
            return f64::NAN;
        }
        if radius == 0.0 {
            return f64::from(self.contains(centre));
        }
        let mut arcs = Arcs::new(self);
        arcs.centre_anywhere(centre, radius);
        arcs.fractions(&[[radius; LANES]])[0][0]
    }

    /// The exact area that the window shares with a shifted copy of itself, by which the translation
    /// edge weight divides. It is NaN unless `shift` is finite, and takes time linear in the number
    /// of edges.
    pub fn overlap_area(&self, shift @ [dx, dy]: [f64; 2]) -> f64 {
        match Bounds::around([shift]) {
            Some(_) => Overlaps::new(self).areas(&[dx], &[dy])[0],
            None => f64::NAN,
        }
    }
}

fn outline([x0, x1]: [f64; 2], [y0, y1]: [f64; 2]) -> Polygon {
    Polygon::new(LineString::from(vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1]]), Vec::new())
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_rectangle() {
            true => write!(f, "rectangle {}", self.bounds())?,
            false => {
                let edges = count(self.edges().len(), "edge");
                write!(f, "polygonal region with {edges} in {}", self.bounds())?;
            }
        }
        write!(f, ", area {}", significant(self.area(), 6))
    }
}
