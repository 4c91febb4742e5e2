//! PROJJSON, in which GeoParquet states its system.

use serde_json::{Value, json};

use super::datum::WGS84;
use super::definition::{Definition, Space};
use super::method::{POLAR_BY_PARALLEL, Role};
use super::node::Node;
use super::plane::Axes;
use super::{Crs, from_wkt, register, to_wkt};

fn node(
    keyword: &str,
    values: &[&Value],
    children: impl IntoIterator<Item = Option<Node>>,
) -> Node {
    let text = |value: &&Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
    let (values, children) = (values.iter().map(text), children.into_iter().flatten());
    Node { keyword: keyword.into(), values: values.collect(), children: children.collect() }
}

fn unit(holder: &Value) -> Option<Node> {
    let size = match holder["unit"].as_str() {
        Some("degree") => json!(1f64.to_radians()),
        Some(_) => json!(1),
        None => holder["unit"].get("conversion_factor")?.clone(),
    };
    Some(node("UNIT", &[&Value::Null, &size], []))
}

/// A quantity is a bare number, or an object with a value and a unit.
fn quantity(value: &Value) -> &Value {
    value.get("value").unwrap_or(value)
}

fn parameters(holder: &Value) -> impl Iterator<Item = Option<Node>> {
    let parameter =
        |item: &Value| node("PARAMETER", &[&item["name"], &item["value"]], [unit(item)]);
    let method = node("METHOD", &[&holder["method"]["name"]], []);
    let listed = holder["parameters"].as_array().into_iter().flatten().map(parameter);
    listed.chain([method]).map(Some)
}

fn datum(system: &Value) -> Option<[Option<Node>; 2]> {
    let frame = system.get("datum").or(system.get("datum_ensemble"))?;
    let figure = &frame["ellipsoid"];
    let major = figure.get("semi_major_axis").or(figure.get("radius"))?;
    let (radius, minor) =
        (quantity(major).as_f64()?, quantity(&figure["semi_minor_axis"]).as_f64());
    let inverse = minor.filter(|&minor| minor != radius).map_or(0.0, |b| radius / (radius - b));
    let inverse = figure.get("inverse_flattening").cloned().unwrap_or(inverse.into());
    let ellipsoid = node("ELLIPSOID", &[&figure["name"], quantity(major), &inverse], [unit(major)]);
    let meridian = &frame["prime_meridian"]["longitude"];
    Some([
        Some(node("DATUM", &[&frame["name"]], [Some(ellipsoid)])),
        Some(node("PRIMEM", &[&Value::Null, quantity(meridian)], [unit(meridian)])),
    ])
}

/// Makes the tree that the same system has as well-known text.
fn tree(system: &Value) -> Option<Node> {
    let id = &system["id"];
    let axis =
        |axis: &Value| Some(node("AXIS", &[&axis["name"], &axis["direction"]], [unit(axis)]));
    let axes = system["coordinate_system"]["axis"].as_array().into_iter().flatten().map(axis);
    let shared = axes.chain([Some(node("ID", &[&id["authority"], &id["code"]], []))]);
    let name = [&system["name"]];
    Some(match system["type"].as_str()? {
        "GeographicCRS" => node("GEOGCRS", &name, shared.chain(datum(system)?)),
        "EngineeringCRS" => node("ENGCRS", &name, shared),
        "CompoundCRS" => node("COMPOUNDCRS", &name, [tree(&system["components"][0])]),
        "ProjectedCRS" => {
            let base = node("BASEGEOGCRS", &[], datum(&system["base_crs"])?);
            let conversion = node("CONVERSION", &[], parameters(&system["conversion"]));
            node("PROJCRS", &name, shared.chain([Some(base), Some(conversion)]))
        }
        "BoundCRS" => {
            let mut shift =
                node("ABRIDGEDTRANSFORMATION", &[], parameters(&system["transformation"]));
            // The text gives the scale as a factor, and the JSON in parts per million.
            if let Some(scale) = shift.children.get_mut(6) {
                *scale.values.last_mut()? = (1.0 + 1e-6 * scale.number(1)?).to_string();
            }
            let source = node("SOURCECRS", &[], [tree(&system["source_crs"])]);
            node("BOUNDCRS", &[], [Some(source), Some(shift)])
        }
        _ => return None,
    })
}

fn length_unit(metres: f64) -> Value {
    let name = to_wkt::unit_name(metres);
    if metres == 1.0 {
        name.into()
    } else {
        json!({"type": "LinearUnit", "name": name, "conversion_factor": metres})
    }
}

fn coordinate_system(subtype: &str, axes: [[&str; 3]; 2], unit: &Value) -> Value {
    let axis = |[name, short, direction]: [&str; 3]| json!({"name": name, "abbreviation": short, "direction": direction, "unit": unit});
    json!({"subtype": subtype, "axis": axes.map(axis)})
}

fn identified(mut object: Value, code: Option<u32>) -> Value {
    if let Some(code) = code.filter(|&code| code > 0) {
        object["id"] = json!({"authority": "EPSG", "code": code});
    }
    object
}

fn geographic(definition: &Definition, name: &str) -> Value {
    let (datum, ellipsoid) = (&definition.datum, &definition.datum.ellipsoid);
    let figure = match ellipsoid.inverse_flattening {
        0.0 => json!({"name": ellipsoid.name, "radius": ellipsoid.semi_major_axis}),
        inverse => {
            json!({"name": ellipsoid.name, "semi_major_axis": ellipsoid.semi_major_axis, "inverse_flattening": inverse})
        }
    };
    let known = datum.code.and_then(register::datum).map(|known| known.name);
    let mut frame = json!({"type": "GeodeticReferenceFrame", "name": known.as_ref().unwrap_or(&datum.name), "ellipsoid": figure});
    if datum.prime_meridian != 0.0 {
        frame["prime_meridian"] = json!({"name": "unknown", "longitude": datum.prime_meridian});
    }
    // GeoParquet puts longitude first whatever this says, and readers compare it with the register.
    let axes = [["Geodetic latitude", "Lat", "north"], ["Geodetic longitude", "Lon", "east"]];
    let system = coordinate_system("ellipsoidal", axes, &"degree".into());
    json!({"type": "GeographicCRS", "name": name, "datum": frame, "coordinate_system": system})
}

impl Crs {
    pub(crate) fn from_projjson(system: &Value) -> Option<Self> {
        Some(Self::defined(from_wkt::definition(&tree(system)?).ok()?, None))
    }

    /// Writes the horizontal part, unless its method is not known or it states a shift of its own.
    pub(crate) fn to_projjson(&self) -> Option<Value> {
        let definition = self.definition.as_deref().filter(|_| !self.has_other_angles())?;
        let datum = &definition.datum;
        let plane = match &definition.space {
            _ if definition.code.is_none() && datum.stated_shift.is_some() => return None,
            Space::Projected(plane) => plane,
            Space::Geographic { .. } => {
                return Some(identified(geographic(definition, &definition.name), definition.code));
            }
            Space::Local { .. } => return None,
        };
        let parameter = |(code, role, name): (u16, Role, &str)| {
            let unit = match role {
                Role::Scale => "unity",
                _ if role.is_angle() => "degree",
                _ => "metre",
            };
            identified(
                json!({"name": name, "value": plane.get(role), "unit": unit}),
                Some(code.into()),
            )
        };
        let [east, north, west, south] = [
            ["Easting", "E", "east"],
            ["Northing", "N", "north"],
            ["Westing", "W", "west"],
            ["Southing", "S", "south"],
        ];
        let axes = match plane.axes {
            Axes::EastNorth => [east, north],
            Axes::WestSouth => [west, south],
            Axes::SouthWest => [south, west],
        };
        let method = plane.method?;
        let base_name = if datum.code == Some(WGS84) { "WGS 84" } else { &datum.name };
        let mut system = json!({
            "type": "ProjectedCRS",
            "name": definition.name,
            "base_crs": geographic(definition, base_name),
            "conversion": {
                "name": "unknown",
                "method": identified(json!({"name": method.name()}), Some(method.code.into())),
                "parameters": Vec::from_iter(method.parameters().map(parameter)),
            },
            "coordinate_system": coordinate_system("Cartesian", axes, &length_unit(plane.metres_per_unit)),
        });
        // Around a pole each axis runs along a meridian, and readers identify the system only if that is said.
        let is_by_parallel = method.code == POLAR_BY_PARALLEL;
        let pole = plane.get(if is_by_parallel { Role::FirstParallel } else { Role::Latitude });
        if is_by_parallel || pole.abs() == 90.0 && ["stere", "laea"].contains(&method.proj) {
            let (direction, turns) =
                if pole > 0.0 { ("south", [90.0, 180.0]) } else { ("north", [90.0, 0.0]) };
            for (index, turn) in turns.into_iter().enumerate() {
                let axis = &mut system["coordinate_system"]["axis"][index];
                let longitude =
                    180.0 - (180.0 - plane.get(Role::Longitude) - turn).rem_euclid(360.0);
                (axis["direction"], axis["meridian"]) =
                    (direction.into(), json!({"longitude": longitude}));
            }
        }
        Some(identified(system, definition.code))
    }
}
