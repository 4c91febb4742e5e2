//! Writes a definition as the first version of well-known text, which every GIS reads in a `.prj` file.

use super::datum::{Datum, WGS84};
use super::definition::{Definition, Space};
use super::method::{self as codes, Method, Role};
use super::plane::{Axes, Plane};

const UNITS: [(f64, &str); 4] =
    [(1.0, "metre"), (1000.0, "kilometre"), (0.3048, "foot"), (1200.0 / 3937.0, "US survey foot")];

/// GDAL knows a datum only if its meridian has the right name.
const MERIDIANS: [(f64, &str); 13] = [
    (0.0, "Greenwich"),
    (-74.081, "Bogota"),
    (-17.667, "Ferro"),
    (-9.132, "Lisbon"),
    (-3.687, "Madrid"),
    (2.337, "Paris"),
    (4.368, "Brussels"),
    (7.440, "Bern"),
    (10.723, "Oslo"),
    (12.452, "Rome"),
    (18.058, "Stockholm"),
    (23.716, "Athens"),
    (106.808, "Jakarta"),
];

pub(super) fn unit_name(metres: f64) -> &'static str {
    UNITS.iter().find(|unit| (metres / unit.0 - 1.0).abs() < 1e-9).map_or("unknown", |unit| unit.1)
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "'"))
}

fn authority(code: Option<u32>) -> String {
    code.map(|code| format!(",AUTHORITY[\"EPSG\",\"{code}\"]")).unwrap_or_default()
}

/// Writes the system, unless its method is not known.
pub(super) fn text(definition: &Definition) -> Option<String> {
    let Definition { name, code, datum, space } = definition;
    let length = |metres: f64| format!("UNIT[\"{}\",{metres}]", unit_name(metres));
    Some(match space {
        Space::Geographic { degrees_per_unit } => geographic(name, datum, *degrees_per_unit, *code),
        Space::Local { metres_per_unit } => {
            format!("LOCAL_CS[{},{}]", quoted(name), length(*metres_per_unit))
        }
        Space::Projected(plane) => {
            let base_name = if datum.code == Some(WGS84) { "WGS 84" } else { &datum.name };
            let axes = match plane.axes {
                Axes::EastNorth => "",
                Axes::WestSouth => r#",AXIS["Westing",WEST],AXIS["Southing",SOUTH]"#,
                Axes::SouthWest => r#",AXIS["Southing",SOUTH],AXIS["Westing",WEST]"#,
            };
            format!(
                "PROJCS[{},{},{}{}{axes}{}{}]",
                quoted(name),
                geographic(base_name, datum, 1.0, None),
                conversion(plane, plane.method?),
                length(plane.metres_per_unit),
                sphere_extension(plane, datum).unwrap_or_default(),
                authority(*code)
            )
        }
    })
}

fn geographic(name: &str, datum: &Datum, degrees_per_unit: f64, code: Option<u32>) -> String {
    let words = datum
        .name
        .split(|c: char| !c.is_alphanumeric() && c != '+')
        .filter(|word| !word.is_empty());
    let datum_name =
        if datum.code == Some(WGS84) { "WGS_1984".into() } else { Vec::from_iter(words).join("_") };
    let shift = datum
        .stated_shift
        .map(|shift| format!(",TOWGS84[{}]", shift.map(|value| value.to_string()).join(",")));
    let (ellipsoid, meridian) = (&datum.ellipsoid, datum.prime_meridian);
    let meridian_name = MERIDIANS
        .iter()
        .find(|known| (known.0 - meridian).abs() < 1e-3)
        .map_or("unknown", |known| known.1);
    let unit = match degrees_per_unit {
        1.0 => r#"UNIT["degree",0.0174532925199433]"#.into(),
        size => format!(
            "UNIT[\"{}\",{}]",
            if size == 0.9 { "grad" } else { "unknown" },
            size.to_radians()
        ),
    };
    format!(
        "GEOGCS[{},DATUM[\"{datum_name}\",SPHEROID[{},{},{}]{}{}],PRIMEM[\"{meridian_name}\",{meridian}],{unit}{}]",
        quoted(name),
        quoted(&ellipsoid.name),
        ellipsoid.semi_major_axis,
        ellipsoid.inverse_flattening,
        shift.unwrap_or_default(),
        authority(datum.code),
        authority(code)
    )
}

fn conversion(plane: &Plane, method: &Method) -> String {
    let centred = ["aea", "eqdc", "laea", "aeqd", "omerc", "krovak", "sinu", "robin", "mill"];
    let is_centred = centred.iter().any(|name| method.proj.starts_with(name));
    let name = |role| match role {
        Role::Latitude if is_centred => "latitude_of_center",
        Role::Longitude if is_centred => "longitude_of_center",
        Role::Latitude => "latitude_of_origin",
        Role::Longitude => "central_meridian",
        Role::FirstParallel if method.code == codes::POLAR_BY_PARALLEL => "latitude_of_origin",
        Role::FirstParallel if method.proj == "krovak" => "pseudo_standard_parallel_1",
        Role::FirstParallel => "standard_parallel_1",
        Role::SecondParallel => "standard_parallel_2",
        Role::Azimuth => "azimuth",
        Role::GridAngle => "rectified_grid_angle",
        Role::Scale => "scale_factor",
        Role::Easting => "false_easting",
        Role::Northing => "false_northing",
    };
    let parameter = |(_, role, _)| {
        let value = match role {
            // Rounding takes off what converting from metres has added.
            Role::Easting | Role::Northing => {
                (plane.get(role) / plane.metres_per_unit * 1e7).round() / 1e7
            }
            _ => plane.get(role),
        };
        format!("PARAMETER[\"{}\",{value}],", name(role))
    };
    let parameters = String::from_iter(method.parameters().map(parameter));
    format!("PROJECTION[\"{}\"],{parameters}", method.names[1])
}

/// GDAL tells Web Mercator from the true Mercator by this node.
fn sphere_extension(plane: &Plane, datum: &Datum) -> Option<String> {
    let radius = datum.ellipsoid.semi_major_axis;
    let [meridian, x, y] = [Role::Longitude, Role::Easting, Role::Northing].map(|r| plane.get(r));
    (plane.code() == Some(codes::WEB_MERCATOR)).then(|| {
        format!(
            ",EXTENSION[\"PROJ4\",\"+proj=merc +a={radius} +b={radius} +lat_ts=0 +lon_0={meridian} +x_0={x} +y_0={y} \
             +k=1 +units=m +nadgrids=@null +wktext +no_defs\"]"
        )
    })
}
