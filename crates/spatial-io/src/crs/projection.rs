//! Projects sites, windows and rasters from longitude and latitude to a plane.

use std::fmt::Display;

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use spatial_core::internal::check;
use spatial_core::internal::text::{location, number};
use spatial_geom::geo_types::{LineString, MultiPolygon, Polygon};
use spatial_geom::{Bounds, Grid, Raster, Sites, Window};

use super::Crs;
use super::definition::{datum_of, geographic_base};
use crate::Error;

/// The longest piece, in degrees, of an edge that is projected as a straight line.
const PIECE: f64 = 0.02;
/// How far, in degrees, such a piece may stray from the edge.
const SAG: f64 = 3e-6;

/// Takes longitude and latitude to a plane.
///
/// ```
/// use spatial_geom::Sites;
/// use spatial_io::{Crs, Projection};
///
/// let degrees = Sites::from_points([[0.0, 51.5], [0.01, 51.5]])?;
/// let metres = Projection::local(&Crs::wgs84(), &degrees)?.sites(&degrees)?;
/// assert_eq!(metres.distance([0, 1]).map(f64::round), Some(694.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("st_transform", "spTransform", "to_crs"))]
pub struct Projection {
    systems: [Crs; 2],
    angles: Proj,
    plane: Proj,
}

fn failed(reason: impl Display) -> Error {
    Error::Projection { reason: reason.to_string() }
}

impl Projection {
    /// Prepares to go from a geographic system to a projected one. Datums shift by seven parameters, which is good to a
    /// few metres.
    ///
    /// # Errors
    /// Fails if the systems are not of those kinds, or the projection or the shift is not known.
    pub fn new(from: &Crs, to: &Crs) -> Result<Self, Error> {
        check::that(from.is_geographic(), "from", "a system of longitude and latitude", from)?;
        check::that(!to.is_geographic(), "to", "a projected system", to)?;
        let unknown = |crs: &Crs| {
            failed(format_args!("the method of {crs} is not known; choose another system"))
        };
        let [source, target] =
            [from, to].map(|crs| crs.definition.as_deref().ok_or_else(|| unknown(crs)));
        let (source, target) = (source?, target?);
        let plane = target.projection().ok_or_else(|| unknown(to))?;
        let angles =
            if datum_of(&source.wkt) == datum_of(&target.wkt) && plane.from_greenwich() == 0.0 {
                geographic_base(&plane)
            } else if source.shifts_to_wgs84() && target.shifts_to_wgs84() {
                source.projection()
            } else {
                return Err(failed(format_args!(
                    "the shift of datum from {from} to {to} is not known; project the data in a GIS"
                )));
            };
        Ok(Self {
            systems: [from.clone(), to.clone()],
            angles: angles.ok_or_else(|| unknown(from))?,
            plane,
        })
    }

    /// Lambert's azimuthal equal-area projection in metres, centred on the sites to a hundredth of a degree. Areas are
    /// true, and so are intensities.
    ///
    /// # Errors
    /// Fails unless the system is geographic and the sites are longitudes and latitudes.
    pub fn local(from: &Crs, sites: &Sites) -> Result<Self, Error> {
        let mut sum = [0.0; 3];
        for [lon, lat, _] in sites.iter() {
            let [lon, lat] = checked_degrees([lon, lat])?.map(f64::to_radians);
            let direction = [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()];
            sum = [0, 1, 2].map(|axis| sum[axis] + direction[axis]);
        }
        let [lon, lat] = [sum[1].atan2(sum[0]), sum[2].atan2(sum[0].hypot(sum[1]))]
            .map(|angle| (100.0 * angle.to_degrees()).round() / 100.0 + 0.0);
        let is_usable = |crs: &Crs| crs.wkt().is_some_and(|wkt| wkt.starts_with("GEOGCS"));
        let base = from
            .epsg()
            .map(Crs::from_epsg)
            .into_iter()
            .chain([from.clone()])
            .find(is_usable)
            .unwrap_or_else(Crs::wgs84);
        let wkt = format!(
            "PROJCS[\"Lambert azimuthal equal-area at longitude {lon}, latitude {lat}\",{},\
             PROJECTION[\"Lambert_Azimuthal_Equal_Area\"],PARAMETER[\"latitude_of_center\",{lat}],\
             PARAMETER[\"longitude_of_center\",{lon}],PARAMETER[\"false_easting\",0],\
             PARAMETER[\"false_northing\",0],UNIT[\"metre\",1]]",
            base.wkt().unwrap_or_default()
        );
        check::that(from.is_geographic(), "from", "a system of longitude and latitude", from)?;
        let projection = Self::new(&base, &wkt.parse()?)?;
        Ok(Self { systems: [from.clone(), projection.target().clone()], ..projection })
    }

    /// The geographic system.
    pub fn source(&self) -> &Crs {
        &self.systems[0]
    }

    /// The projected system.
    pub fn target(&self) -> &Crs {
        &self.systems[1]
    }

    fn forward(&self, point: [f64; 2]) -> Result<[f64; 2], Error> {
        let [lon, lat] = checked_degrees(point)?.map(f64::to_radians);
        match transform_xy(&self.angles, &self.plane, lon, lat) {
            Ok((x, y)) if x.is_finite() && y.is_finite() => Ok([x, y]),
            _ => Err(failed(format_args!(
                "{} is beyond the reach of {}; choose another system",
                location(point),
                self.target()
            ))),
        }
    }

    fn backward(&self, point @ [x, y]: [f64; 2]) -> Result<[f64; 2], Error> {
        let beyond = |_| {
            failed(format_args!("{} is not on the Earth in {}", location(point), self.target()))
        };
        let (lon, lat) = transform_xy(&self.plane, &self.angles, x, y).map_err(beyond)?;
        Ok([lon, lat].map(f64::to_degrees))
    }

    /// Projects sites. A third coordinate stays as it is.
    ///
    /// # Errors
    /// Fails if a site is not a longitude and a latitude within the projection's reach.
    pub fn sites(&self, degrees: &Sites) -> Result<Sites, Error> {
        transform_sites(degrees, |point| self.forward(point))
    }

    /// Takes projected sites back to longitude and latitude.
    ///
    /// # Errors
    /// Fails if a site is not on the Earth.
    pub fn degrees(&self, sites: &Sites) -> Result<Sites, Error> {
        transform_sites(sites, |point| self.backward(point))
    }

    /// The greatest relative error of a short distance, in any direction, at the sites. Of many, a thousand are tried
    /// along with the outermost.
    ///
    /// # Errors
    /// Fails as [`Projection::sites`] does.
    pub fn distortion(&self, degrees: &Sites) -> Result<f64, Error> {
        let (projected, (a, b)) = (self.sites(degrees)?, self.plane.ellipse_parameters());
        let outermost = [projected.x(), projected.y()].into_iter().flat_map(|axis| {
            let order = |i: &usize, j: &usize| axis[*i].total_cmp(&axis[*j]);
            [(0..axis.len()).min_by(order), (0..axis.len()).max_by(order)]
        });
        let mut worst: f64 = 0.0;
        for index in
            spatial_core::internal::text::spread(degrees.len(), 1000).chain(outermost.flatten())
        {
            let (lon, lat, step) =
                (degrees.x()[index], degrees.y()[index].clamp(-89.9, 89.9), 1e-4_f64);
            let squared = 1.0 - (b / a).powi(2);
            let flattening = 1.0 - squared * lat.to_radians().sin().powi(2);
            let radii = [
                a / flattening.sqrt() * lat.to_radians().cos(),
                a * (1.0 - squared) / flattening.powf(1.5),
            ];
            let (here, there) = (
                self.forward([lon, lat])?,
                [self.forward([lon + step, lat])?, self.forward([lon, lat + step])?],
            );
            let [[p, q], [r, s]] = [0, 1].map(|way| {
                [0, 1].map(|axis| {
                    (there[way][axis] - here[axis]) * self.plane.to_meter()
                        / (radii[way] * step.to_radians())
                })
            });
            // The axes of Tissot's ellipse are the singular values.
            let (sum, difference) = ((p + s).hypot(q - r) / 2.0, (p - s).hypot(q + r) / 2.0);
            worst = worst
                .max((sum + difference - 1.0).abs())
                .max(((sum - difference).abs() - 1.0).abs());
        }
        Ok(worst)
    }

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
        Ok(Window::from_polygons(
            degrees.to_polygons().iter().map(polygon).collect::<Result<MultiPolygon, Error>>()?,
        )?)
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

fn checked_degrees(point @ [lon, lat]: [f64; 2]) -> Result<[f64; 2], Error> {
    if lon.abs() <= 361.0 && lat.abs() <= 90.0 {
        return Ok(point);
    }
    Err(failed(format_args!(
        "longitude {} and latitude {} are not on the Earth; check that they are degrees, and not swapped",
        number(lon),
        number(lat)
    )))
}

fn transform_sites(
    sites: &Sites,
    place: impl Fn([f64; 2]) -> Result<[f64; 2], Error>,
) -> Result<Sites, Error> {
    let (x, y): (Vec<f64>, Vec<f64>) = sites
        .iter()
        .map(|[x, y, _]| place([x, y]).map(|[x, y]| (x, y)))
        .collect::<Result<_, _>>()?;
    let axes = [x, y, sites.z().to_vec()].into_iter().take(sites.dimensions().max(2));
    Ok(Sites::from_axes(axes)?.with_source_rows(sites.rows(0..sites.len()).indices())?)
}
