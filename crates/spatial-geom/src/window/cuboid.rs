//! Boxes: a rectangle with a range of heights.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use spatial_core::internal::check;

use super::{Shape, Window, outline};
use crate::bounds::is_usable;
use crate::{Bounds, Error};

impl Window {
    /// The three-dimensional box with these ranges.
    ///
    /// ```
    /// let brick = spatial_geom::Window::cuboid([0.0, 4.0], [0.0, 3.0], [-2.0, 0.0])?;
    /// assert_eq!((brick.size(), brick.area()), (24.0, 12.0));
    /// assert_eq!(brick.boundary_distance([2.0, 1.5, -0.5]), 0.5);
    /// assert!((brick.sphere_fraction([0.0, 0.0, 0.0], 1.0) - 0.125).abs() < 1e-15);
    /// # Ok::<(), spatial_geom::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails unless each range is finite and increasing.
    #[doc(alias = "box3")]
    pub fn cuboid(x: [f64; 2], y: [f64; 2], z @ [low, high]: [f64; 2]) -> Result<Self, Error> {
        Bounds::new(x, y)?;
        let valid = is_usable(low) && is_usable(high) && high - low > 1e-50;
        let expected = "a finite range with its minimum first";
        check::that(valid, "z", expected, format_args!("{low:?} to {high:?}"))?;
        Ok(Shape { z: Some(z), ..Shape::of_polygons(outline(x, y).into())? }.share())
    }

    /// The exact share of a sphere's surface that is inside a box. It is NaN unless the window is a box
    /// that contains `centre`, and `radius` is finite and not negative.
    pub fn sphere_fraction(&self, centre: [f64; 3], radius: f64) -> f64 {
        match self.face_distances(centre) {
            Some(faces) if self.contains(centre) && radius >= 0.0 && radius.is_finite() => {
                sphere_inside(faces, radius)
            }
            _ => f64::NAN,
        }
    }

    /// The distances from a point inside a box to its two faces on each axis.
    pub(super) fn face_distances(&self, point: [f64; 3]) -> Option<[[f64; 2]; 3]> {
        let ranges = [self.bounds().x(), self.bounds().y(), self.0.z?];
        Some(std::array::from_fn(|k| {
            [point[k] - ranges[k][0], ranges[k][1] - point[k]].map(|gap| gap.max(0.0))
        }))
    }
}

/// The share of a sphere's surface inside a box, by inclusion and exclusion of the caps beyond the faces, the lunes
/// beyond the edges and the triangles beyond the corners. Their areas on the unit sphere follow from the Gauss–Bonnet
/// theorem.
pub(super) fn sphere_inside(faces: [[f64; 2]; 3], radius: f64) -> f64 {
    let cuts = |axis: usize| {
        faces[axis].into_iter().filter(move |&gap| gap < radius).map(move |gap| gap / radius)
    };
    let mut outside = 0.0;
    for axis in 0..3 {
        for a in cuts(axis) {
            outside += TAU * (1.0 - a);
            outside -= cuts((axis + 1) % 3).map(|b| lune(a, b)).sum::<f64>();
        }
    }
    for (a, b) in cuts(0).flat_map(|a| cuts(1).map(move |b| (a, b))) {
        for c in cuts(2).filter(|c| a * a + b * b + c * c < 1.0) {
            outside += (lune(a, b) + lune(b, c) + lune(c, a)) / 2.0 - PI + FRAC_PI_2 * (a + b + c);
        }
    }
    (1.0 - outside / (2.0 * TAU)).clamp(0.0, 1.0)
}

/// The area of the unit sphere where x exceeds `a` and y exceeds `b`.
fn lune(a: f64, b: f64) -> f64 {
    let square = 1.0 - a * a - b * b;
    if square <= 0.0 {
        return 0.0;
    }
    let height = square.sqrt();
    2.0 * (height.atan2(a * b) - a * height.atan2(b) - b * height.atan2(a))
}
