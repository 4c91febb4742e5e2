//! Longitudes that run on across the date line, or across Greenwich if they are counted to 360.

use spatial_core::internal::text::number;
use spatial_core::{Warning, WarningKind};
use spatial_geom::Sites;
use spatial_geom::geo_types::{Coord, Geometry};

use crate::Error;

/// One turn of longitudes, chosen so that some data have no jump in them.
///
/// ```
/// let turn = spatial_io::Longitudes::around(&[178.0, 179.5, -179.0]);
/// assert_eq!([178.0, -179.0, 181.0].map(|longitude| turn.wrap(longitude)), [178.0, 181.0, 181.0]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Longitudes {
    west: f64,
}

impl Longitudes {
    /// The turn around these longitudes. It leaves them as they are, unless they clearly straddle its usual end.
    pub fn around(longitudes: &[f64]) -> Self {
        let range = |wrap: &dyn Fn(f64) -> f64| {
            let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
            longitudes.iter().map(|&value| wrap(value)).fold([f64::NAN; 2], widen)
        };
        let gap = |[low, high]: [f64; 2]| 360.0 - (high - low);
        let given = range(&|value| value);
        let [first, second] = [-180.0, 0.0].map(|west| range(&|value| Self { west }.wrap(value)));
        let best = if gap(second) > gap(first) { second } else { first };
        // Data from all round the globe have gaps by chance.
        let [low, high] = if gap(best) > (1.5 * gap(given)).max(30.0) { best } else { given };
        Self { west: if low.is_nan() { -180.0 } else { low.midpoint(high) - 180.0 } }
    }

    /// The same meridian within this turn.
    pub fn wrap(self, longitude: f64) -> f64 {
        match (self.west..=self.west + 360.0).contains(&longitude) {
            true => longitude,
            false => longitude - 360.0 * ((longitude - self.west) / 360.0).floor(),
        }
    }

    /// Says how a trend reads the column `name`, if this turn changes any of its `longitudes`.
    pub fn warning(self, name: &str, longitudes: &[f64]) -> Option<Warning> {
        let moved =
            longitudes.iter().find(|&&longitude| (self.wrap(longitude) - longitude).abs() > 0.0)?;
        let message = format!(
            "the data straddle the meridian at which `{name}` starts again, so the trend counts on across it, and reads {} as {}",
            number(*moved),
            number(self.wrap(*moved))
        );
        Some(Warning::new(WarningKind::Assumption, message))
    }

    /// The sites with their first coordinate in this turn.
    ///
    /// # Errors
    /// Fails if the sites are already on the sphere, or a longitude is too large to be one.
    pub fn sites(self, degrees: &Sites) -> Result<Sites, Error> {
        let x = Vec::from_iter(degrees.x().iter().map(|&longitude| self.wrap(longitude)));
        let axes =
            [x, degrees.y().to_vec(), degrees.z().to_vec()].into_iter().take(degrees.dimensions());
        Ok(Sites::from_axes(axes)?.with_source_rows(degrees.rows(0..degrees.len()).indices())?)
    }
}

/// The centroid of a shape in degrees, whose parts may lie on both sides of the date line. It is counted as the shape's
/// own longitudes are.
pub(crate) fn centroid_in_degrees(shape: &Geometry) -> Option<[f64; 2]> {
    use geo::{Centroid, CoordsIter, MapCoords};
    let longitudes = Vec::from_iter(shape.coords_iter().map(|vertex| vertex.x));
    let turn = Longitudes::around(&longitudes);
    // A band round the globe has edges that long, where a shape across the line has none.
    let is_band = |outline: &spatial_geom::geo_types::LineString| {
        let mut ends = outline.lines().map(|edge| edge.dx().abs());
        ends.any(|step| (180.0..=270.0).contains(&step) || step >= 359.99)
    };
    let has_band =
        crate::vector::polygons(shape).into_iter().flatten().any(|part| is_band(part.exterior()));
    if has_band || longitudes.iter().all(|&longitude| turn.wrap(longitude) == longitude) {
        return shape.centroid().map(Into::into);
    }
    let centre =
        shape.map_coords(|vertex| Coord { x: turn.wrap(vertex.x), ..vertex }).centroid()?;
    let west = if longitudes.iter().any(|&longitude| longitude < 0.0) { -180.0 } else { 0.0 };
    Some([Longitudes { west }.wrap(centre.x()), centre.y()])
}
