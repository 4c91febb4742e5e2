//! Study regions.

mod arcs;
mod areas;
mod boundary;
mod cuboid;
mod mask;
mod mask_overlap;
mod overlap;
mod torus;
mod trapezoids;

use std::fmt;
use std::sync::{Arc, OnceLock};

use geo::ConvexHull;
use geo_types::{LineString, MultiPoint, MultiPolygon, Polygon};
use spatial_core::Stream;
use spatial_core::internal::text::{count, significant};

pub use self::arcs::Arcs;
use self::boundary::Boundary;
use self::mask_overlap::Mask;
pub use self::overlap::Overlaps;
pub use self::torus::wrapped_overlap;
use self::trapezoids::Trapezoids;
use crate::{Bounds, Error, Sites};

/// The region in which a pattern was observed: a rectangle, polygons with holes, a mask or a box.
///
/// The boundary belongs to the window. Rings may wind either way and need not be closed. Pieces may
/// share borders, which then vanish, so a map of districts makes the window of their union.
/// Cloning is cheap.
///
/// Queries at a point take time logarithmic in the number of edges. They ignore a third coordinate unless
/// the window is a box. Areas, edges, bounds and queries with two coordinates see a box from above.
#[derive(Clone, Debug)]
#[doc(alias = "owin")]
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
    /// The reaching shares at even steps up to the diagonal.
    reaching: OnceLock<Vec<f64>>,
    /// The heights of a box.
    z: Option<[f64; 2]>,
    mask: Option<Mask>,
}

impl Shape {
    fn of_polygons(polygons: MultiPolygon) -> Result<Self, Error> {
        let boundary = Boundary::trace(&polygons)?;
        Self::new(polygons, boundary)
    }

    fn new(polygons: MultiPolygon, boundary: Boundary) -> Result<Self, Error> {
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
        let (depths, reaching) = (OnceLock::new(), OnceLock::new());
        Ok(Self {
            polygons,
            boundary,
            trapezoids,
            bounds,
            area,
            is_rectangle,
            depths,
            reaching,
            z: None,
            mask: None,
        })
    }

    fn share(self) -> Window {
        Window(Arc::new(self))
    }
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
        Shape::of_polygons(polygons.into()).map(Shape::share)
    }

    /// The smallest rectangle that holds the sites, or in three dimensions the smallest box.
    ///
    /// # Errors
    /// Fails if that is flat.
    #[doc(alias = "boundingbox")]
    pub fn bounding(sites: &Sites) -> Result<Self, Error> {
        let bounds = sites.bounds().ok_or(Error::EmptyWindow {})?;
        match sites.dimensions() {
            3 => Self::cuboid(bounds.x(), bounds.y(), sites.extents()[2]),
            _ => Self::rectangle(bounds.x(), bounds.y()),
        }
    }

    /// The convex hull of the sites' first two coordinates. It contains every one of them.
    ///
    /// # Errors
    /// Fails if the sites are all in line.
    #[doc(alias = "convexhull")]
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

    /// Visits every edge within `reach` of a point, and perhaps some more.
    pub fn edges_near(&self, point: [f64; 2], reach: f64, mut visit: impl FnMut([[f64; 2]; 2])) {
        if point.into_iter().all(crate::bounds::is_usable) && reach >= 0.0 {
            self.0.boundary.near(point, reach.min(1e60), |edge| visit([edge.from, edge.to]));
        }
    }

    /// The area.
    #[doc(alias = "area.owin")]
    pub fn area(&self) -> f64 {
        self.0.area
    }

    /// The area, or the volume of a box.
    pub fn size(&self) -> f64 {
        self.0.area * self.0.z.map_or(1.0, |[low, high]| high - low)
    }

    /// 3 for a box, and otherwise 2.
    pub fn dimensions(&self) -> usize {
        2 + usize::from(self.0.z.is_some())
    }

    /// The least and greatest coordinate on each axis.
    pub fn ranges(&self) -> impl Iterator<Item = [f64; 2]> + Clone + use<> {
        [self.0.bounds.x(), self.0.bounds.y()].into_iter().chain(self.0.z)
    }

    /// The least extent along an axis.
    pub fn shortest_side(&self) -> f64 {
        self.ranges().map(|[low, high]| high - low).fold(f64::INFINITY, f64::min)
    }

    /// The diagonal of the bounding rectangle, or of the box.
    pub fn diagonal(&self) -> f64 {
        self.ranges().map(|[low, high]| high - low).fold(0.0, f64::hypot)
    }

    /// The length of the boundary, the rims of holes included.
    pub fn perimeter(&self) -> f64 {
        self.0.boundary.edges().iter().map(|edge| edge.length()).sum()
    }

    /// The smallest rectangle that holds the window.
    pub fn bounds(&self) -> Bounds {
        self.0.bounds
    }

    /// Whether the window is a rectangle or a box, with sides along the axes.
    pub fn is_rectangle(&self) -> bool {
        self.0.is_rectangle
    }

    /// Whether the point is inside, or on the boundary within rounding.
    #[doc(alias = "inside.owin")]
    pub fn contains<const D: usize>(&self, point: [f64; D]) -> bool {
        let Shape { bounds, boundary, is_rectangle, .. } = &*self.0;
        let (place, above) = self.split(point);
        let is_over = bounds.contains(place) && (*is_rectangle || boundary.encloses(place));
        (is_over || self.boundary_distance(place) <= bounds.rounding()) && above <= 0.0
    }

    /// The distance from a point, inside or outside, to the boundary; NaN unless it is finite.
    #[doc(alias = "bdist.points")]
    pub fn boundary_distance<const D: usize>(&self, point: [f64; D]) -> f64 {
        let (bounds, (place @ [x, y], above)) = (self.0.bounds, self.split(point));
        if self.0.is_rectangle && bounds.contains(place) && above < f64::INFINITY {
            let ([x0, x1], [y0, y1]) = (bounds.x(), bounds.y());
            let side = (x - x0).min(x1 - x).min(y - y0).min(y1 - y);
            return if above > 0.0 { above } else { side.min(0.0 - above) };
        }
        let side = self.0.boundary.distance(place);
        match above {
            ..=0.0 => side,
            ..f64::INFINITY => side.hypot(above),
            _ => f64::NAN,
        }
    }

    /// A point's place in the plane, and how far it is above or below a box: negative in between.
    #[inline]
    fn split<const D: usize>(&self, point: [f64; D]) -> ([f64; 2], f64) {
        const { assert!(D == 2 || D == 3, "a point has two or three coordinates") };
        let beyond = |([low, high], z): ([f64; 2], &f64)| (low - z).max(z - high);
        ([point[0], point[1]], self.0.z.zip(point.get(2)).map_or(f64::NEG_INFINITY, beyond))
    }

    /// A uniform random point, whose third coordinate is zero unless the window is a box. No draw is
    /// rejected, however thin the window.
    pub fn sample(&self, stream: &mut Stream) -> [f64; 3] {
        if !self.0.is_rectangle {
            let [x, y] = self.0.trapezoids.place([(); 3].map(|()| stream.uniform()));
            return [x, y, 0.0];
        }
        let mut draw = |[low, high]: [f64; 2]| (low + stream.uniform() * (high - low)).min(high);
        [draw(self.0.bounds.x()), draw(self.0.bounds.y()), self.0.z.map_or(0.0, draw)]
    }
}

fn outline([x0, x1]: [f64; 2], [y0, y1]: [f64; 2]) -> Polygon {
    Polygon::new(LineString::from(vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1]]), Vec::new())
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bounds = self.bounds();
        if let Some(z) = self.0.z {
            let [low, high] = z.map(|end| significant(end, 8));
            let volume = significant(self.size(), 6);
            return write!(f, "box {bounds} × [{low}, {high}], volume {volume}");
        }
        match (self.is_rectangle(), &self.0.mask) {
            (true, _) => write!(f, "rectangle {bounds}")?,
            (false, Some(_)) => write!(f, "mask in {bounds}")?,
            (false, None) => {
                write!(
                    f,
                    "polygonal region with {} in {bounds}",
                    count(self.edges().len(), "edge")
                )?;
            }
        }
        write!(f, ", area {}", significant(self.area(), 6))
    }
}
