//! Takes longitude and latitude from one datum to another, by way of WGS 84.

use super::datum::{Datum, Ellipsoid, Helmert, WGS84, are_alike};
use super::definition::Definition;
use super::register::{self, Shift};

/// How well a change of datum is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Accuracy {
    /// The datums are the same, or a system states its own shift.
    Unquestioned,
    /// The register gives this accuracy in metres.
    Published(f64),
    /// The register gives no accuracy for the fixed shift that is used.
    Unrated,
    /// The shift is published for another region than that of the data.
    Elsewhere,
    /// No shift is known for one of them, and none is made.
    Unknown,
}

#[derive(Clone, Debug)]
pub(super) struct DatumChange {
    datums: [Datum; 2],
    /// There are no shifts if longitude and latitude stay as they are.
    shifts: Option<[Helmert; 2]>,
    pub(super) accuracy: Accuracy,
}

impl Shift {
    fn width(&self) -> f64 {
        let [west, _, east, _] = self.area;
        if east >= west { east - west } else { east - west + 360.0 }
    }

    fn covers(&self, [lon, lat]: [f64; 2]) -> bool {
        let [west, south, _, north] = self.area;
        (lon - west).rem_euclid(360.0) <= self.width() && (south..=north).contains(&lat)
    }

    fn extent(&self) -> f64 {
        self.width() * (self.area[3] - self.area[1])
    }
}

/// The most accurate published shift that covers `place`, or else the one for the widest area.
fn published(datum: &Datum, place: Option<[f64; 2]>) -> Option<Shift> {
    let all = register::shifts(datum.code?);
    let rank = |shift: &&Shift| {
        (shift.is_offshore, shift.accuracy, shift.extent(), shift.parameters != [0.0; 7])
    };
    let covering = all.iter().filter(|shift| place.is_some_and(|place| shift.covers(place)));
    let best = covering.reduce(|best, next| if rank(&next) < rank(&best) { next } else { best });
    let breadth = |shift: &&Shift| (shift.extent(), -shift.accuracy, shift.parameters == [0.0; 7]);
    let widest = || {
        all.iter().reduce(|best, next| if breadth(&next) > breadth(&best) { next } else { best })
    };
    best.or_else(widest).copied()
}

/// The shift that a datum states, unless it is a published one. Programs copy those into a definition whether or not
/// they suit the place.
pub(super) fn own_shift(datum: &Datum) -> Option<Helmert> {
    let is_copied = |stated: Helmert| {
        let all = datum.code.map(register::shifts).unwrap_or_default();
        let is_null = datum.code == Some(WGS84) && are_alike(stated, [0.0; 7]);
        is_null || all.iter().any(|shift| are_alike(shift.parameters, stated))
    };
    datum.stated_shift.filter(|&stated| !is_copied(stated))
}

/// A datum's shift to WGS 84, with its published accuracy. That is 0 for a stated shift, and infinite outside its region.
fn to_wgs84(datum: &Datum, place: Option<[f64; 2]>) -> Option<(Helmert, f64)> {
    if datum.code == Some(WGS84) {
        return Some(([0.0; 7], 0.0));
    }
    let own = own_shift(datum).map(|stated| (stated, 0.0));
    let rated = |shift: Shift| {
        let is_meant = place.is_none_or(|place| shift.covers(place));
        (shift.parameters, if is_meant { shift.accuracy } else { f64::INFINITY })
    };
    own.or_else(|| published(datum, place).map(rated))
}

/// The shift that a system states or else is fixed for it, with its published accuracy. Without one, that is 0 for a
/// stated shift and NaN for a fixed one.
fn fixed(system: &Definition) -> Option<(Helmert, f64)> {
    let shift = system.datum.stated_shift.or_else(|| register::fixed_shift(system))?;
    let published = system.datum.code.map(register::shifts).unwrap_or_default();
    let same = published.iter().find(|known| are_alike(known.parameters, shift));
    let unrated = if system.datum.stated_shift.is_some() { 0.0 } else { f64::NAN };
    Some((shift, same.map_or(unrated, |same| same.accuracy)))
}

/// Whether a datum's coordinates are those of WGS 84 to within a few metres, if that is known.
pub(super) fn is_near_wgs84(datum: &Datum) -> Option<bool> {
    let ([x, y, z, rx, ry, rz, _], _) = to_wgs84(datum, None)?;
    // An arc second is 31 m on the ground.
    let size = x.hypot(y).hypot(z) + 31.0 * rx.hypot(ry).hypot(rz);
    Some(size < 4.0 && datum.ellipsoid.matches(&Ellipsoid::wgs84()))
}

impl DatumChange {
    /// Chooses the shifts for data near `place`. With `is_fixed`, that is only for a datum that has no fixed shift.
    /// There is no change if the ellipsoids differ and a shift is not known.
    pub(super) fn new(
        systems: [&Definition; 2],
        place: Option<[f64; 2]>,
        is_fixed: bool,
    ) -> Option<Self> {
        let [from, to] = systems.map(|system| &system.datum);
        let is_alike = from.ellipsoid.matches(&to.ellipsoid);
        let chosen = |system: &Definition| {
            let (fixed, best) = (fixed(system), to_wgs84(&system.datum, place));
            if is_fixed { fixed.or(best) } else { best.or(fixed) }
        };
        let (shifts, accuracy) = match systems.map(chosen) {
            _ if from.is_same_as(to) => (None, Accuracy::Unquestioned),
            [Some((first, a)), Some((second, b))] => (
                (first != second || !is_alike).then_some([first, second]),
                match a + b {
                    0.0 => Accuracy::Unquestioned,
                    f64::INFINITY => Accuracy::Elsewhere,
                    metres if metres.is_nan() => Accuracy::Unrated,
                    metres => Accuracy::Published(metres),
                },
            ),
            // By convention a sphere takes any longitude and latitude as they stand.
            _ if is_alike || [from, to].iter().any(|datum| datum.ellipsoid.flattening() == 0.0) => {
                (None, Accuracy::Unknown)
            }
            _ => return None,
        };
        Some(Self { datums: [from.clone(), to.clone()], shifts, accuracy })
    }

    pub(super) fn forward(&self, place: [f64; 2]) -> [f64; 2] {
        self.between(0, 1, place)
    }

    pub(super) fn backward(&self, place: [f64; 2]) -> [f64; 2] {
        self.between(1, 0, place)
    }

    fn between(&self, from: usize, to: usize, [lon, lat]: [f64; 2]) -> [f64; 2] {
        let (source, target) = (&self.datums[from], &self.datums[to]);
        let mut place = [lon + source.prime_meridian, lat];
        if let Some(shifts) = self.shifts {
            let on_wgs84 = shifted(geocentric(place, &source.ellipsoid), shifts[from]);
            place = geodetic(unshifted(on_wgs84, shifts[to]), &target.ellipsoid);
        }
        [place[0] - target.prime_meridian, place[1]]
    }
}

fn geocentric(place: [f64; 2], ellipsoid: &Ellipsoid) -> [f64; 3] {
    let ([lon, lat], squared) = (place.map(f64::to_radians), ellipsoid.squared_eccentricity());
    let normal = ellipsoid.semi_major_axis / (1.0 - squared * lat.sin().powi(2)).sqrt();
    let from_axis = normal * lat.cos();
    [from_axis * lon.cos(), from_axis * lon.sin(), normal * (1.0 - squared) * lat.sin()]
}

/// Finds the latitude by Bowring's formula, which near the surface is exact to a micrometre.
fn geodetic([x, y, z]: [f64; 3], ellipsoid: &Ellipsoid) -> [f64; 2] {
    let (major, squared) = (ellipsoid.semi_major_axis, ellipsoid.squared_eccentricity());
    let (minor, from_axis) = (major * (1.0 - ellipsoid.flattening()), x.hypot(y));
    let (sine, cosine) = (z * major).atan2(from_axis * minor).sin_cos();
    let rise = z + squared / (1.0 - squared) * minor * sine.powi(3);
    [y.atan2(x), rise.atan2(from_axis - squared * major * cosine.powi(3))].map(f64::to_degrees)
}

/// Turns a vector by the small angles of a shift, or back if `sign` is negative.
fn turned([x, y, z]: [f64; 3], shift: Helmert, sign: f64) -> [f64; 3] {
    let [a, b, c] = [3, 4, 5].map(|index| sign * (shift[index] / 3600.0).to_radians());
    [x - c * y + b * z, c * x + y - a * z, a * y - b * x + z]
}

fn shifted(point: [f64; 3], shift: Helmert) -> [f64; 3] {
    let turned = turned(point, shift, 1.0);
    [0, 1, 2].map(|axis| shift[axis] + (1.0 + 1e-6 * shift[6]) * turned[axis])
}

fn unshifted(point: [f64; 3], shift: Helmert) -> [f64; 3] {
    turned([0, 1, 2].map(|axis| (point[axis] - shift[axis]) / (1.0 + 1e-6 * shift[6])), shift, -1.0)
}
