//! Sites on the Earth.

use spatial_core::internal::check;

use crate::sphere::EARTH_RADIUS;
use crate::{Error, Sites};

impl Sites {
    /// Takes longitudes and latitudes in degrees, on a sphere of the Earth's mean radius.
    ///
    /// The three coordinates of each site are then kilometres from the Earth's centre. Geostatistics measures
    /// great-circle distances between them, in kilometres.
    ///
    /// ```
    /// let sites = spatial_geom::Sites::geographic([[179.9, 0.0], [-179.9, 0.0], [180.1, 0.0]])?;
    /// assert!((sites.diagonal() - 22.239).abs() < 1e-3);
    /// assert!(spatial_geom::Sites::geographic([[0.0, 91.0]]).is_err());
    /// # Ok::<(), spatial_geom::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails unless latitudes are within 90 of zero and longitudes within 360.
    pub fn geographic(degrees: impl IntoIterator<Item = [f64; 2]>) -> Result<Self, Error> {
        Self::from_points(degrees)?.on_sphere()
    }

    /// Reads planar sites as longitudes and latitudes, keeping their source rows.
    ///
    /// # Errors
    /// Fails as [`Sites::geographic`] does, and unless there are two dimensions.
    pub fn on_sphere(&self) -> Result<Self, Error> {
        check::that(
            self.dimensions() == 2,
            "dimensions",
            "2 for longitude and latitude",
            self.dimensions(),
        )?;
        let is_impossible =
            |&index: &usize| self.x()[index].abs() > 360.0 || self.y()[index].abs() > 90.0;
        let rows = self.rows((0..self.len()).filter(is_impossible));
        if !rows.is_empty() {
            return Err(Error::InvalidDegrees { rows });
        }
        let place = |[longitude, latitude, _]: [f64; 3]| {
            // Each place gets one spelling, so that coincident sites are found.
            let turns = if longitude > 180.0 { -1.0 } else { f64::from(longitude <= -180.0) };
            let (sin, cos) = (longitude + 360.0 * turns).to_radians().sin_cos();
            let out = if latitude.abs() == 90.0 { 0.0 } else { latitude.to_radians().cos() };
            [out * cos, out * sin, latitude.to_radians().sin()].map(|part| EARTH_RADIUS * part)
        };
        let sites = Self::from_points(self.iter().map(place))?
            .with_source_rows(self.rows(0..self.len()).indices())?;
        Ok(sites.with_sphere(true))
    }

    /// Other points in the same space as these, which must already lie in it.
    #[doc(hidden)]
    pub fn with_points(&self, points: impl IntoIterator<Item = [f64; 3]>) -> Result<Self, Error> {
        let points = Vec::from_iter(points);
        let axis = |axis: usize| Vec::from_iter(points.iter().map(|point| point[axis]));
        Ok(Self::from_axes((0..self.dimensions()).map(axis))?.with_sphere(self.is_geographic()))
    }

    /// The same three coordinates, with straight distances through the Earth. Every model that is valid in
    /// three dimensions is valid with those.
    #[must_use]
    pub fn chordal(self) -> Self {
        self.with_sphere(false)
    }
}
