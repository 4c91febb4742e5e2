//! A window on the torus made by joining the opposite sides of its bounding rectangle.

use geo::{BooleanOps, Translate};
use geo_types::MultiPolygon;

use super::Window;
use crate::Error;

/// What a planar window shares with itself after a shift on that torus. Each part of `shift` must be
/// between 0 and the side. Clipping rounds the vertices to about 10⁻⁹ of the window's size.
///
/// # Errors
/// Fails if that is nothing, or if rounding leaves it invalid.
pub fn wrapped_overlap(window: &Window, [dx, dy]: [f64; 2]) -> Result<Window, Error> {
    let (bounds, polygons) = (window.bounds(), &window.0.polygons);
    let shifts = [dx, dx - bounds.width()].map(|x| [dy, dy - bounds.height()].map(|y| [x, y]));
    let copies = shifts.as_flattened().iter().flat_map(|&[x, y]| polygons.translate(x, y));
    Window::from_polygons(polygons.intersection(&MultiPolygon::from_iter(copies)))
}
