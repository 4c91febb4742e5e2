//! A map projection: its method, its parameters, its unit and its axes.

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::datum::{Ellipsoid, simplified};
use super::method::Role::{
    Azimuth, Easting, FirstParallel, GridAngle, Latitude, Longitude, Northing, Scale,
    SecondParallel,
};
use super::method::{self as codes, Method, Role};

/// The directions in which the first and the second coordinate grow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Axes {
    EastNorth,
    WestSouth,
    SouthWest,
}

impl Axes {
    /// Takes easting and northing to these axes, and also back.
    fn turned(self, [x, y]: [f64; 2]) -> [f64; 2] {
        match self {
            Self::EastNorth => [x, y],
            Self::WestSouth => [-x, -y],
            Self::SouthWest => [-y, -x],
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Plane {
    /// There is no method if its formulas are not known, or a parameter is one that they do not have.
    pub(super) method: Option<&'static Method>,
    pub(super) method_name: String,
    /// The value for each role, in degrees or metres.
    values: [f64; Role::COUNT],
    /// The values of the parameters that have no role.
    other_values: Vec<f64>,
    pub(crate) metres_per_unit: f64,
    pub(super) axes: Axes,
}

impl Plane {
    /// Makes a plane from parameters in degrees and metres. Each variant of a method gets one form.
    pub(crate) fn new(
        method_name: &str,
        parameters: &[(Option<Role>, f64)],
        metres_per_unit: f64,
    ) -> Self {
        let mut plane = Self {
            method: Method::named(method_name),
            method_name: method_name.into(),
            values: [0.0; Role::COUNT],
            other_values: Vec::new(),
            metres_per_unit,
            axes: Axes::EastNorth,
        };
        plane.set(Scale, 1.0);
        for &(role, value) in parameters {
            match role {
                Some(role) => plane.set(role, value),
                None => plane.other_values.push(value),
            }
        }
        let is_given = |role| parameters.iter().any(|parameter| parameter.0 == Some(role));
        plane.settle_variant(is_given);
        let is_taken = |method: &&Method| {
            let has = |role| method.parameters().any(|parameter| parameter.1 == role);
            let mut roles = parameters.iter().filter_map(|parameter| parameter.0);
            roles.all(|role| has(role) || plane.get(role) == role.neutral())
        };
        let method = plane.method.filter(is_taken).filter(|_| plane.other_values.is_empty());
        Self { method, ..plane }
    }

    /// Makes a zone of the universal transverse Mercator system.
    pub(crate) fn utm(zone: u16, is_south: bool, metres_per_unit: f64) -> Self {
        let parameters = [
            (Some(Longitude), f64::from(zone) * 6.0 - 183.0),
            (Some(Scale), 0.9996),
            (Some(Easting), 5e5),
            (Some(Northing), if is_south { 1e7 } else { 0.0 }),
        ];
        Self::new("Transverse Mercator", &parameters, metres_per_unit)
    }

    pub(super) fn get(&self, role: Role) -> f64 {
        self.values[role as usize]
    }

    fn set(&mut self, role: Role, value: f64) {
        self.values[role as usize] = value;
    }

    fn take(&mut self, role: Role) -> f64 {
        std::mem::replace(&mut self.values[role as usize], role.neutral())
    }

    pub(super) fn code(&self) -> Option<u16> {
        self.method.map(|method| method.code)
    }

    /// Dialects give several variants one name, and tell them apart by the parameters that they list.
    fn settle_variant(&mut self, is_given: impl Fn(Role) -> bool) {
        let Some(method) = self.method else { return };
        let is_polar = self.get(Latitude).abs() == 90.0;
        let code = match method.code {
            codes::MERCATOR_BY_SCALE | codes::MERCATOR_BY_PARALLEL => {
                let origin = self.take(Latitude);
                if !is_given(FirstParallel) {
                    self.set(FirstParallel, origin);
                }
                if self.get(FirstParallel) == 0.0 {
                    codes::MERCATOR_BY_SCALE
                } else {
                    codes::MERCATOR_BY_PARALLEL
                }
            }
            codes::LAMBERT_ONE_PARALLEL | codes::LAMBERT_TWO_PARALLELS => {
                if is_given(FirstParallel) && !is_given(SecondParallel) {
                    self.set(SecondParallel, self.get(FirstParallel));
                }
                let parallels = [FirstParallel, SecondParallel];
                let is_tangent = parallels.iter().all(|&role| self.get(role) == self.get(Latitude));
                if is_tangent || !is_given(FirstParallel) {
                    parallels.into_iter().for_each(|role| self.set(role, 0.0));
                    codes::LAMBERT_ONE_PARALLEL
                } else {
                    codes::LAMBERT_TWO_PARALLELS
                }
            }
            code if method.proj == "stere" && (code != 0 || is_polar) => {
                let origin = self.take(Latitude);
                let parallel =
                    if is_given(FirstParallel) { self.take(FirstParallel) } else { origin };
                if parallel.abs() == 90.0 {
                    self.set(Latitude, parallel);
                    codes::POLAR_BY_SCALE
                } else {
                    self.set(FirstParallel, parallel);
                    codes::POLAR_BY_PARALLEL
                }
            }
            code @ (codes::HOTINE_CENTRE | codes::HOTINE_NATURAL_ORIGIN)
                if !is_given(GridAngle) =>
            {
                self.set(GridAngle, self.get(Azimuth));
                code
            }
            // Esri turns the axes by a negative scale.
            codes::TRANSVERSE_MERCATOR if self.get(Scale) < 0.0 => {
                self.set(Scale, -self.get(Scale));
                codes::TRANSVERSE_MERCATOR_SOUTH
            }
            0 => return,
            code => code,
        };
        self.method = Method::of_code(code);
        if code == codes::TRANSVERSE_MERCATOR_SOUTH {
            self.axes = Axes::WestSouth;
        }
    }

    /// Sets the axes, on which the name of Krovak's method depends.
    pub(super) fn with_axes(self, axes: Axes) -> Self {
        let method = match (self.code(), axes) {
            (Some(codes::KROVAK_EAST_NORTH), Axes::SouthWest) => Method::of_code(codes::KROVAK),
            _ => self.method,
        };
        Self { method, axes, ..self }
    }

    /// Prepares the formulas, if they are known.
    pub(super) fn formulas(&self, ellipsoid: &Ellipsoid) -> Option<Formulas> {
        let (method, radius) = (self.method?, ellipsoid.semi_major_axis);
        let figure = match ellipsoid.inverse_flattening {
            inverse if inverse == 0.0 || method.code == codes::WEB_MERCATOR => {
                format!("+R={radius}")
            }
            inverse => format!("+a={radius} +rf={inverse}"),
        };
        let is_swiss = method.code == codes::HOTINE_CENTRE
            && [Azimuth, GridAngle].map(|role| self.get(role)) == [90.0; 2];
        let name = if is_swiss { "somerc" } else { method.proj };
        let key = |role| match role {
            Latitude => Some("lat_0"),
            Longitude if name.starts_with("omerc") => Some("lonc"),
            Longitude => Some("lon_0"),
            FirstParallel if ["lcc", "aea", "eqdc"].contains(&name) => Some("lat_1"),
            FirstParallel => Some("lat_ts"),
            SecondParallel => Some("lat_2"),
            Azimuth => Some("alpha"),
            GridAngle => Some("gamma"),
            Scale => Some("k_0"),
            // These are added along the system's own axes.
            Easting | Northing => None,
        };
        let mut text = format!("+proj={name} {figure}");
        for (_, role, _) in method.parameters() {
            text.extend(key(role).map(|key| format!(" +{key}={}", self.get(role))));
        }
        text += &match method.code {
            codes::LAMBERT_ONE_PARALLEL => format!(" +lat_1={}", self.get(Latitude)),
            codes::POLAR_BY_PARALLEL => {
                format!(" +lat_0={}", 90f64.copysign(self.get(FirstParallel)))
            }
            _ => String::new(),
        };
        let origin = [self.get(Easting), self.get(Northing)];
        let is_usable = self.values.iter().all(|value| value.is_finite())
            && self.metres_per_unit.is_normal()
            && radius.is_normal();
        is_usable.then_some(())?;
        Some(Formulas {
            angles: Proj::from_proj_string(&format!("+proj=longlat {figure}")).ok()?,
            plane: Proj::from_proj_string(&text).ok()?,
            origin: if self.axes == Axes::SouthWest { [origin[1], origin[0]] } else { origin },
            metres_per_unit: self.metres_per_unit,
            axes: self.axes,
        })
    }

    /// Whether both give the same places the same coordinates, however they are spelt.
    pub(super) fn agrees_with(&self, other: &Self, ellipsoid: &Ellipsoid) -> bool {
        let is_close = |a: &f64, b: &f64| (a - b).abs() <= 1e-9 * a.abs().max(1.0);
        if self.axes != other.axes || !is_close(&self.metres_per_unit, &other.metres_per_unit) {
            return false;
        }
        let is_one_method = self.method.is_some() && self.method == other.method
            || simplified(&self.method_name) == simplified(&other.method_name)
                && (self.method.is_none() || other.method.is_none());
        let numbers = |plane: &Self| [&plane.values[..], &plane.other_values].concat();
        let (ours, theirs) = (numbers(self), numbers(other));
        is_one_method
            && ours.len() == theirs.len()
            && ours.iter().zip(&theirs).all(|(a, b)| is_close(a, b))
            || self.coincides_with(other, ellipsoid)
    }

    /// Tries three places near the origin, at which the two must agree to 5 cm.
    fn coincides_with(&self, other: &Self, ellipsoid: &Ellipsoid) -> bool {
        let Some((ours, theirs)) = self.formulas(ellipsoid).zip(other.formulas(ellipsoid)) else {
            return false;
        };
        let parallels = [FirstParallel, Latitude].map(|role| self.get(role));
        let latitude = parallels.into_iter().find(|&parallel| parallel != 0.0).unwrap_or(0.0);
        [[1.0, 1.0], [-2.0, 0.5], [0.3, -1.5]].into_iter().all(|[east, north]| {
            let place = [self.get(Longitude) + east, latitude.clamp(-85.0, 85.0) + north];
            let pair = ours.forward(place).zip(theirs.forward(place));
            pair.is_some_and(|(a, b)| {
                (a[0] - b[0]).hypot(a[1] - b[1]) * self.metres_per_unit < 0.05
            })
        })
    }
}

/// A projection that is ready to use. Its longitudes count from the datum's own meridian.
#[derive(Clone, Debug)]
pub(super) struct Formulas {
    angles: Proj,
    plane: Proj,
    origin: [f64; 2],
    metres_per_unit: f64,
    axes: Axes,
}

impl Formulas {
    pub(super) fn forward(&self, [lon, lat]: [f64; 2]) -> Option<[f64; 2]> {
        let (east, north) =
            transform_xy(&self.angles, &self.plane, lon.to_radians(), lat.to_radians()).ok()?;
        let turned = self.axes.turned([east, north]);
        let point = [0, 1].map(|axis| (turned[axis] + self.origin[axis]) / self.metres_per_unit);
        point.iter().all(|value| value.is_finite()).then_some(point)
    }

    pub(super) fn backward(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        let metres = [0, 1].map(|axis| point[axis] * self.metres_per_unit - self.origin[axis]);
        let [east, north] = self.axes.turned(metres);
        let (lon, lat) = transform_xy(&self.plane, &self.angles, east, north).ok()?;
        (lon.is_finite() && lat.is_finite()).then(|| [lon, lat].map(f64::to_degrees))
    }

    /// The least and the greatest factor by which the map stretches a short distance at a place.
    pub(super) fn scales(&self, [lon, lat]: [f64; 2], ellipsoid: &Ellipsoid) -> Option<[f64; 2]> {
        let (lat, step) = (lat.clamp(-89.9, 89.9), 1e-4_f64);
        let (radius, squared) = (ellipsoid.semi_major_axis, ellipsoid.squared_eccentricity());
        let flattening = 1.0 - squared * lat.to_radians().sin().powi(2);
        let radii = [
            radius / flattening.sqrt() * lat.to_radians().cos(),
            radius * (1.0 - squared) / flattening.powf(1.5),
        ];
        let here = self.forward([lon, lat])?;
        let derivative = |there: [f64; 2], radius: f64| {
            let slope = |axis: usize| (there[axis] - here[axis]) * self.metres_per_unit;
            [0, 1].map(|axis| slope(axis) / (radius * step.to_radians()))
        };
        // One of the two steps may cross the edge of the map.
        let [east, west] = [step, -step]
            .map(|step| self.forward([lon + step, lat]).map(|there| derivative(there, radii[0])));
        let length = |slope: [f64; 2]| slope[0].hypot(slope[1]);
        let [p, q] = if length(east?) > 2.0 * length(west?) { west?.map(|v| -v) } else { east? };
        let [r, s] = derivative(self.forward([lon, lat + step])?, radii[1]);
        // The axes of Tissot's ellipse are the singular values.
        let (sum, difference) = ((p + s).hypot(q - r) / 2.0, (p - s).hypot(q + r) / 2.0);
        Some([(sum - difference).abs(), sum + difference])
    }
}
