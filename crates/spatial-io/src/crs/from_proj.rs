//! Reads a definition from PROJ's notation, and from the lines of keywords in an old ArcInfo `.prj` file.

use std::collections::HashMap;

use proj4rs::Proj;

use super::datum::{Datum, Ellipsoid};
use super::definition::{Definition, Space};
use super::method::{self, Method, Role};
use super::plane::{Axes, Plane};

const NOT_READ: &str =
    "its method or a parameter is not known; give its EPSG code or well-known text";
const ROLES: [(&str, Role); 12] = [
    ("lat_0", Role::Latitude),
    ("lon_0", Role::Longitude),
    ("lonc", Role::Longitude),
    ("lat_1", Role::FirstParallel),
    ("lat_ts", Role::FirstParallel),
    ("lat_2", Role::SecondParallel),
    ("alpha", Role::Azimuth),
    ("gamma", Role::GridAngle),
    ("k", Role::Scale),
    ("k_0", Role::Scale),
    ("x_0", Role::Easting),
    ("y_0", Role::Northing),
];
const FIGURE_KEYS: [&str; 8] = ["ellps", "a", "b", "rf", "R", "pm", "units", "to_meter"];
const OTHER_KEYS: [&str; 11] = [
    "proj", "datum", "towgs84", "nadgrids", "zone", "south", "axis", "no_uoff", "no_defs", "type",
    "wktext",
];
/// PROJ's names of datums, with their ellipsoids.
const DATUMS: [(&str, &str); 3] = [("WGS84", "WGS84"), ("NAD83", "GRS80"), ("NAD27", "clrk66")];

type Pairs<'a> = HashMap<&'a str, &'a str>;

/// Reads text such as `+proj=utm +zone=33 +datum=WGS84`. The datum is not yet looked up.
pub(super) fn definition(text: &str) -> Result<Definition, &'static str> {
    let words = text.split_whitespace().map(|word| word.trim_start_matches('+'));
    let mut pairs = Pairs::from_iter(words.map(|word| word.split_once('=').unwrap_or((word, ""))));
    let is_known = |key: &&str| {
        FIGURE_KEYS.contains(key) || OTHER_KEYS.contains(key) || ROLES.iter().any(|r| r.0 == *key)
    };
    if !pairs.keys().all(is_known) {
        return Err(NOT_READ);
    }
    let name = match pairs.get("datum") {
        Some(given) => {
            let (name, ellipsoid) =
                DATUMS.iter().find(|known| known.0 == *given).ok_or(NOT_READ)?;
            pairs.insert("ellps", ellipsoid);
            name
        }
        None => "unknown",
    };
    // `proj4rs` knows the names of ellipsoids, meridians and units.
    let figure = FIGURE_KEYS.iter().filter_map(|key| Some(format!(" +{key}={}", pairs.get(key)?)));
    let figure = Proj::from_proj_string(&format!("+proj=merc{}", String::from_iter(figure)));
    let figure = figure.map_err(|_| NOT_READ)?;
    let (major, minor) = figure.ellipse_parameters();
    let shift = |text: &&str| {
        let values: Vec<f64> = text.split(',').map(str::parse).collect::<Result<_, _>>().ok()?;
        Some(std::array::from_fn(|index| values.get(index).copied().unwrap_or(0.0)))
    };
    let mut datum = Datum {
        prime_meridian: figure.from_greenwich().to_degrees(),
        stated_shift: pairs.get("towgs84").map(|text| shift(text).ok_or(NOT_READ)).transpose()?,
        ..Datum::new(name, Ellipsoid::from_axes(major, minor))
    };
    let space = match pairs.get("proj").copied().unwrap_or_default() {
        "longlat" | "latlong" | "lonlat" | "latlon" => Space::Geographic { degrees_per_unit: 1.0 },
        "merc" if pairs.get("nadgrids") == Some(&"@null") && [major, minor] == [6_378_137.0; 2] => {
            datum = Datum::new("WGS84", Ellipsoid::wgs84());
            Space::Projected(plane("webmerc", &pairs, figure.to_meter()).ok_or(NOT_READ)?)
        }
        method => Space::Projected(plane(method, &pairs, figure.to_meter()).ok_or(NOT_READ)?),
    };
    Ok(Definition { name: text.trim().into(), code: None, datum, space })
}

fn plane(name: &str, pairs: &Pairs<'_>, metres_per_unit: f64) -> Option<Plane> {
    let given = ROLES.iter().filter_map(|(key, role)| Some((*role, pairs.get(key)?)));
    let mut parameters: Vec<_> =
        given.map(|(role, text)| Some((Some(role), text.parse().ok()?))).collect::<Option<_>>()?;
    let axis = pairs.get("axis").copied().unwrap_or("enu");
    let method = match name {
        "utm" => {
            let zone = pairs.get("zone")?.parse().ok().filter(|zone| (1..=60).contains(zone))?;
            return Some(Plane::utm(zone, pairs.contains_key("south"), metres_per_unit));
        }
        "tmerc" if axis == "wsu" => Method::of_code(method::TRANSVERSE_MERCATOR_SOUTH),
        "omerc" if pairs.contains_key("no_uoff") => Method::of_code(method::HOTINE_NATURAL_ORIGIN),
        "somerc" => {
            parameters.push((Some(Role::Azimuth), 90.0));
            Method::of_code(method::HOTINE_CENTRE)
        }
        "krovak" => {
            parameters.push((Some(Role::FirstParallel), 78.5));
            Method::of_code(method::KROVAK_EAST_NORTH)
        }
        _ => Method::of_proj(name),
    };
    let plane = Plane::new(method?.name(), &parameters, metres_per_unit);
    match (axis, plane.method) {
        (_, None) => None,
        ("enu", _) => Some(plane),
        ("wsu", _) => Some(plane.with_axes(Axes::WestSouth)),
        ("swu", _) => Some(plane.with_axes(Axes::SouthWest)),
        _ => None,
    }
}

/// Respells lines such as `Projection UTM`, `Zone 17` and `Datum NAD83` in PROJ's notation.
pub(super) fn of_arcinfo(text: &str) -> Option<String> {
    let text = text.to_uppercase();
    let lines = text.lines().filter_map(|line| line.trim().split_once(char::is_whitespace));
    let pairs = Pairs::from_iter(lines.map(|(key, value)| (key, value.trim())));
    let figure = match pairs.get("DATUM").filter(|&name| DATUMS.iter().any(|d| d.0 == *name)) {
        Some(name) => format!("+datum={name}"),
        None => match *pairs.get("SPHEROID").unwrap_or(&"WGS84") {
            "WGS84" => "+ellps=WGS84",
            "GRS80" | "GRS1980" => "+ellps=GRS80",
            "CLARKE1866" => "+ellps=clrk66",
            _ => "+ellps=intl",
        }
        .into(),
    };
    let is_south = pairs.get("YSHIFT").is_some_and(|shift| shift.parse() == Ok(1e7));
    match (*pairs.get("PROJECTION")?, pairs.get("UNITS").copied()) {
        ("GEOGRAPHIC", None | Some("DD")) => Some(format!("+proj=longlat {figure}")),
        ("UTM", None | Some("METERS")) => {
            let zone: i8 = pairs.get("ZONE")?.parse().ok()?;
            let side = if zone < 0 || is_south { " +south" } else { "" };
            Some(format!("+proj=utm +zone={}{side} {figure}", zone.unsigned_abs()))
        }
        _ => None,
    }
}
