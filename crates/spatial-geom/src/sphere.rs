//! Distances and directions on a sphere of the Earth's mean radius.

/// The Earth's mean radius in kilometres.
pub const EARTH_RADIUS: f64 = 6371.0088;

/// The great-circle distance between two places that are a straight `chord` apart.
#[inline]
pub fn arc(chord: f64) -> f64 {
    2.0 * EARTH_RADIUS * (chord / (2.0 * EARTH_RADIUS)).min(1.0).asin()
}

/// The straight distance between two places that are `arc` apart on a great circle.
pub fn chord(arc: f64) -> f64 {
    let angle = arc / (2.0 * EARTH_RADIUS);
    if angle < std::f64::consts::FRAC_PI_2 {
        2.0 * EARTH_RADIUS * angle.sin()
    } else {
        2.0 * EARTH_RADIUS * (1.0 + 1e-12)
    }
}

/// The unit vectors east, north and up at a place.
pub fn compass([x, y, z]: [f64; 3]) -> [[f64; 3]; 3] {
    let ((sin, cos), (up, out)) = (y.atan2(x).sin_cos(), z.atan2(x.hypot(y)).sin_cos());
    [[-sin, cos, 0.0], [-up * cos, -up * sin, out], [out * cos, out * sin, up]]
}
