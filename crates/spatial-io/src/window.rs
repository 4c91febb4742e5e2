//! Makes an observation window from a layer.

use spatial_geom::Window;
use spatial_geom::geo_types::MultiPolygon;

use crate::{Coordinates, Error, Layer};

impl Layer {
    /// The union of the layer's polygons or, for a table, the polygon whose vertices its rows are.
    ///
    /// # Errors
    /// Fails if the polygons or vertices do not make a valid window.
    #[doc(alias("as.owin"))]
    pub fn window(&self) -> Result<Window, Error> {
        if self.shapes.is_some() {
            return Ok(Window::from_polygons(MultiPolygon::from_iter(
                self.areas()?.into_iter().flatten(),
            ))?);
        }
        let vertices = Coordinates::new().planar(true).locate(self)?;
        Ok(Window::simple_polygon(vertices.sites().iter().map(|[x, y, _]| [x, y]))?)
    }
}
