//! Makes an observation window from a layer.

use geo::{Area, CoordsIter, MapCoords};
use spatial_core::internal::text::number;
use spatial_core::{Warning, WarningKind};
use spatial_geom::geo_types::{Coord, MultiPolygon};
use spatial_geom::{NeighbourIndex, Sites, Window};

use crate::vector::enclosed;
use crate::{Coordinates, Error, Layer};

impl Layer {
    /// The union of the layer's polygons or closed lines or, for a table, the polygon whose vertices its rows are.
    ///
    /// # Errors
    /// Fails if the polygons or vertices do not make a valid window, as when two overlap.
    #[doc(alias("as.owin"))]
    pub fn window(&self) -> Result<Window, Error> {
        if self.shapes.is_some() {
            return Ok(Window::from_polygons(self.pieces()?)?);
        }
        let vertices = Coordinates::new().planar(true).locate(self)?;
        Ok(Window::simple_polygon(vertices.sites().iter().map(|[x, y, _]| [x, y]))?)
    }

    /// The same window, in which pieces that overlap are merged, with a warning.
    ///
    /// # Errors
    /// Fails if a piece is not valid by itself.
    #[doc(alias("st_union", "unary_union"))]
    pub fn merged_window(&self) -> Result<(Window, Option<Warning>), Error> {
        match self.window() {
            Err(Error::Geometry(_)) if self.shapes.is_some() => {
                let pieces = self.pieces()?;
                let window = merged(&pieces)?;
                let message = format!(
                    "pieces of the window overlap, by an area of {}, so their union is used",
                    number((pieces.unsigned_area() - window.area()).max(0.0))
                );
                Ok((window, Some(Warning::new(WarningKind::Assumption, message))))
            }
            window => Ok((window?, None)),
        }
    }

    fn pieces(&self) -> Result<MultiPolygon, Error> {
        let areas = self.shapes_as("polygon or a closed line", |shape| {
            shape.map_or(Some(MultiPolygon(Vec::new())), enclosed)
        })?;
        Ok(areas.into_iter().flatten().collect())
    }
}

/// The union of pieces that are each valid alone.
pub(crate) fn merged(pieces: &MultiPolygon) -> Result<Window, Error> {
    use geo::orient::{Direction, Orient};
    pieces.iter().try_for_each(|piece| Window::from_polygons(piece.clone()).map(drop))?;
    let vertices = Sites::from_points(pieces.coords_iter().map(<[f64; 2]>::from))?;
    // The union rounds to a grid of about 2³⁰ steps, which would move points on the boundary outside it.
    let step = vertices.bounds().map_or(0.0, |bounds| 4e-9 * bounds.width().max(bounds.height()));
    let index = NeighbourIndex::new(&vertices);
    let restored = |vertex: Coord| {
        let mut found = Vec::new();
        index.nearest(&[vertex.x, vertex.y, 0.0], 1, &mut found);
        let Some(nearest) = found.first().map(|nearest| nearest.index()) else { return vertex };
        let snap =
            |value: f64, given: f64| if (value - given).abs() <= step { given } else { value };
        Coord { x: snap(vertex.x, vertices.x()[nearest]), y: snap(vertex.y, vertices.y()[nearest]) }
    };
    let union = geo::unary_union(&pieces.orient(Direction::Default));
    Ok(Window::from_polygons(union.map_coords(restored))
        .or_else(|_| Window::from_polygons(union))?)
}
