//! Projects sites from longitude and latitude to a plane.

use std::fmt::Display;

use spatial_core::internal::check;
use spatial_core::internal::text::{location, number, significant, spread};
use spatial_core::{Warning, WarningKind};
use spatial_geom::Sites;

use super::datum::Datum;
use super::definition::{Definition, Space};
use super::method::Role;
use super::plane::{Formulas, Plane};
use super::shift::{Accuracy, DatumChange};
use super::{Crs, register};
use crate::Error;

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
    change: DatumChange,
    formulas: Formulas,
    datum: Datum,
    place: Option<[f64; 2]>,
}

fn failed(reason: impl Display) -> Error {
    Error::Projection { reason: reason.to_string() }
}

impl Projection {
    /// Prepares to go from a geographic system to a projected one. If their datums differ, the shift between them is the
    /// usual one for the whole datum, and is the same in every version.
    ///
    /// # Errors
    /// Fails if the systems are not of those kinds, or the projection or the shift is not known.
    pub fn new(from: &Crs, to: &Crs) -> Result<Self, Error> {
        let middle = to.definition.as_ref().and_then(|target| register::middle(target.code?));
        Self::with_shift_for(from, to, middle, true)
    }

    /// Does the same with the shift that is best at a longitude and latitude, such as the [centre](Self::centre) of
    /// the data. One shift serves all the points, so that no seam runs between them.
    ///
    /// # Errors
    /// Fails as [`Projection::new`] does.
    pub fn near(from: &Crs, to: &Crs, place: [f64; 2]) -> Result<Self, Error> {
        Self::with_shift_for(from, to, Some(place), false)
    }

    fn with_shift_for(
        from: &Crs,
        to: &Crs,
        place: Option<[f64; 2]>,
        is_fixed: bool,
    ) -> Result<Self, Error> {
        let is_degrees = from.is_geographic() && !from.has_other_angles();
        check::that(is_degrees, "from", "a system of longitude and latitude in degrees", from)?;
        check::that(!to.is_geographic(), "to", "a projected system", to)?;
        let [source, target] = [from, to].map(|crs| {
            let unknown =
                || failed(format_args!("{crs} is not in the register; give its well-known text"));
            crs.definition.as_deref().ok_or_else(unknown)
        });
        let (source, target) = (source?, target?);
        let formulas = target.plane().and_then(|plane| plane.formulas(&target.datum.ellipsoid));
        let formulas = formulas.ok_or_else(|| {
            let method = target.plane().map_or("a local grid", |plane| &plane.method_name);
            failed(format_args!(
                "the method of {to}, {}, is not supported; choose another system",
                method.replace('_', " ")
            ))
        })?;
        let change = DatumChange::new([source, target], place, is_fixed).ok_or_else(|| {
            failed(format_args!(
                "the shift of datum from {from} to {to} is not known; choose another system, or project the data in a GIS"
            ))
        })?;
        let place = place.filter(|_| !is_fixed && !source.datum.is_same_as(&target.datum));
        let (systems, datum) = ([from.clone(), to.clone()], target.datum.clone());
        Ok(Self { systems, change, formulas, datum, place })
    }

    /// The centre of some longitudes and latitudes on the sphere, to a hundredth of a degree.
    ///
    /// # Errors
    /// Fails unless the sites are longitudes and latitudes.
    pub fn centre(sites: &Sites) -> Result<[f64; 2], Error> {
        let mut sum = [0.0; 3];
        for [lon, lat, _] in sites.iter() {
            let [lon, lat] = checked_degrees([lon, lat])?.map(f64::to_radians);
            let direction = [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()];
            sum = [0, 1, 2].map(|axis| sum[axis] + direction[axis]);
        }
        Ok([sum[1].atan2(sum[0]), sum[2].atan2(sum[0].hypot(sum[1]))]
            .map(|angle| (100.0 * angle.to_degrees()).round() / 100.0 + 0.0))
    }

    /// Lambert's azimuthal equal-area projection in metres, at the [centre](Self::centre) of the sites. Areas are true,
    /// and so are intensities.
    ///
    /// # Errors
    /// Fails unless the system is geographic and the sites are longitudes and latitudes.
    pub fn local(from: &Crs, sites: &Sites) -> Result<Self, Error> {
        let [lon, lat] = Self::centre(sites)?;
        check::that(from.is_geographic(), "from", "a system of longitude and latitude", from)?;
        let base = if from.is_defined() { from.clone() } else { Crs::wgs84() };
        let centre = [(Some(Role::Longitude), lon), (Some(Role::Latitude), lat)];
        let on_datum = |base: &Definition| Definition {
            name: format!("Lambert azimuthal equal-area at longitude {lon}, latitude {lat}"),
            code: None,
            datum: base.datum.clone(),
            space: Space::Projected(Plane::new("Lambert Azimuthal Equal Area", &centre, 1.0)),
        };
        let definition = base.definition.as_deref().map(on_datum);
        let target = Crs::defined(definition.ok_or_else(|| failed("WGS 84 is not known"))?, None);
        Ok(Self { systems: [from.clone(), target.clone()], ..Self::new(&base, &target)? })
    }

    /// The geographic system.
    pub fn source(&self) -> &Crs {
        &self.systems[0]
    }

    /// The projected system.
    pub fn target(&self) -> &Crs {
        &self.systems[1]
    }

    /// The longitude and latitude for which a shift of datum was chosen, if one was. With these,
    /// [`Projection::near`] makes this projection again.
    pub fn shift_place(&self) -> Option<[f64; 2]> {
        self.place
    }

    /// Says how accurate the shift of datum is, or that none is known. There is no warning if the datums are the same.
    pub fn warning(&self) -> Option<Warning> {
        let [from, to] = &self.systems;
        let message = match self.change.accuracy {
            Accuracy::Unquestioned => return None,
            Accuracy::Published(metres) => format!(
                "the datum is shifted from that of {from} to that of {to}, which is good to about {} m",
                significant(metres, 2)
            ),
            Accuracy::Unrated => format!(
                "the shift of datum from {from} to {to} has no published accuracy, so places may be out by metres or more"
            ),
            Accuracy::Elsewhere => format!(
                "the datum is shifted from that of {from} to that of {to} as is published for another region, so places may be far out; check that the system suits the data"
            ),
            Accuracy::Unknown => format!(
                "no shift of datum from {from} to {to} is known, so none is made, and places may be out by metres or more"
            ),
        };
        Some(Warning::new(WarningKind::Assumption, message))
    }

    fn out_of_reach(&self, point: [f64; 2]) -> Error {
        let (point, target) = (location(point), self.target());
        failed(format_args!("{point} is beyond the reach of {target}; choose another system"))
    }

    pub(super) fn forward(&self, point: [f64; 2]) -> Result<[f64; 2], Error> {
        let place = self.change.forward(checked_degrees(point)?);
        self.formulas.forward(place).ok_or_else(|| self.out_of_reach(point))
    }

    pub(super) fn backward(&self, point: [f64; 2]) -> Result<[f64; 2], Error> {
        let place = self.formulas.backward(point).ok_or_else(|| {
            failed(format_args!("{} is not on the Earth in {}", location(point), self.target()))
        });
        Ok(self.change.backward(place?))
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
        let projected = self.sites(degrees)?;
        let outermost = [projected.x(), projected.y()].into_iter().flat_map(|axis| {
            let order = |i: &usize, j: &usize| axis[*i].total_cmp(&axis[*j]);
            [(0..axis.len()).min_by(order), (0..axis.len()).max_by(order)]
        });
        let mut worst: f64 = 0.0;
        for index in spread(degrees.len(), 1000).chain(outermost.flatten()) {
            let point = [degrees.x()[index], degrees.y()[index]];
            let scales = self.formulas.scales(self.change.forward(point), &self.datum.ellipsoid);
            let [least, greatest] = scales.ok_or_else(|| self.out_of_reach(point))?;
            worst = worst.max((least - 1.0).abs()).max((greatest - 1.0).abs());
        }
        Ok(worst)
    }
}

pub(super) fn checked_degrees(point @ [lon, lat]: [f64; 2]) -> Result<[f64; 2], Error> {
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
