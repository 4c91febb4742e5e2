//! Projects windows and rasters.

use spatial_core::internal::check;
use spatial_geom::geo_types::{LineString, MultiPolygon, Polygon};
use spatial_geom::{Bounds, Grid, Raster, Sites, Window};

use super::projection::{Projection, checked_degrees};
use crate::Error;

/// The longest piece, in degrees, of an edge that is projected as a straight line.
const PIECE: f64 = 0.02;
/// How far, in degrees, such a piece may stray from the edge.
const SAG: f64 = 3e-6;

impl Projection {
    /// Projects a window whose edges are straight in longitude and latitude. They become curves, which are made to pass
    /// through any of `sites` that lie on them, so that those stay inside.
    ///
    /// # Errors
    /// Fails if the window is a box, or is beyond the projection's reach.
    pub fn window(&self, degrees: &Window, sites: &Sites) -> Result<Window, Error> {
        check::that(degrees.dimensions() == 2, "window", "planar to be projected", "a box")?;
        let points = sites.iter().map(|[x, y, _]| [x, y]);
        let marginal =
            Vec::from_iter(points.filter(|&point| {
                degrees.contains(point) && degrees.boundary_distance(point) < SAG
            }));
        let ring = |ring: &LineString| -> Result<LineString, Error> {
            let mut vertices = Vec::new();
            for edge in ring.lines() {
                let (start, step, length) = (edge.start, edge.delta(), edge.dx().hypot(edge.dy()));
                checked_degrees(start.into()).and(checked_degrees(edge.end.into()))?;
                let pieces = (length / PIECE).ceil();
                let mut stops = Vec::from_iter(
                    (0..pieces as usize)
                        .map(|k| k as f64 / pieces)
                        .map(|t| (t, (start + step * t).into())),
                );
                for &[x, y] in &marginal {
                    let (dx, dy) = (x - start.x, y - start.y);
                    let (t, aside) = (
                        (dx * step.x + dy * step.y) / length.powi(2),
                        (dx * step.y - dy * step.x) / length,
                    );
                    if aside.abs() < SAG && t * length > SAG && (1.0 - t) * length > SAG {
                        stops.retain(|stop: &(f64, [f64; 2])| {
                            (stop.0 - t).abs() * length > SAG / 2.0
                        });
                        stops.push((t, [x, y]));
                    }
                }
                stops.sort_by(|a, b| a.0.total_cmp(&b.0));
                stops
                    .into_iter()
                    .try_for_each(|stop| self.forward(stop.1).map(|point| vertices.push(point)))?;
            }
            Ok(vertices.into())
        };
        let polygon = |polygon: &Polygon| {
            Ok(Polygon::new(
                ring(polygon.exterior())?,
                polygon.interiors().iter().map(ring).collect::<Result<_, _>>()?,
            ))
        };
        let pieces: MultiPolygon =
            degrees.to_polygons().iter().map(polygon).collect::<Result<_, Error>>()?;
        // Pieces that were cut at the date line meet again, but only to within rounding.
        Window::from_polygons(pieces.clone()).or_else(|_| crate::window::merged(&pieces))
    }

    /// Resamples a raster `within` a projected rectangle, on cells at most half as wide. Each takes the value at its
    /// centre, so that classes stay classes.
    ///
    /// # Errors
    /// Fails if the raster is beyond the projection's reach.
    pub fn raster(&self, degrees: &Raster, within: Bounds) -> Result<Raster, Error> {
        let (grid, [dx, dy]) = (degrees.grid(), degrees.grid().cell_size());
        let ([west, east], [south, north]) = (grid.bounds().x(), grid.bounds().y());
        checked_degrees([west + dx / 2.0, south + dy / 2.0])
            .and(checked_degrees([east - dx / 2.0, north - dy / 2.0]))?;
        let [lon, lat] =
            self.backward([within.x(), within.y()].map(|[low, high]| low.midpoint(high)))?;
        let (centre, towards) = (self.forward([lon, lat])?, -lat.signum());
        let side = |point: [f64; 2]| {
            self.forward(point).map(|[x, y]| (x - centre[0]).hypot(y - centre[1]) * 1e3)
        };
        let (wide, tall) = (side([lon + 1e-3 * dx, lat])?, side([lon, lat + towards * 1e-3 * dy])?);
        // Coarse cells still need fine edges, and cells near a pole are slivers.
        let size =
            (wide.max(tall / 4.0).min(tall) / 2.0).min(within.width().max(within.height()) / 256.0);
        let [columns, rows] =
            [within.width(), within.height()].map(|length| (length / size).ceil() as usize);
        let target = Grid::new(within, columns, rows)?;
        // A cell that only overlaps the raster takes the value at its edge.
        let [reach_x, reach_y] = [dx * size / wide, dy * size / tall];
        let value = |[x, y, _]: [f64; 3]| {
            let [lon, lat] = self.backward([x, y]).ok()?;
            let lon = (lon - west + reach_x).rem_euclid(360.0) + west - reach_x;
            let is_near =
                lon <= east + reach_x && (south - reach_y..=north + reach_y).contains(&lat);
            degrees.value_at([lon.clamp(west, east), lat.clamp(south, north)]).filter(|_| is_near)
        };
        Ok(Raster::new(
            target,
            target.centres().iter().map(|centre| value(centre).unwrap_or(f64::NAN)),
        )?)
    }
}
