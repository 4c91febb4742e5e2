//! Reads a definition from well-known text: GDAL's and Esri's first version, and the second.

use super::datum::{Datum, Ellipsoid, Helmert, simplified};
use super::definition::{Definition, Space};
use super::from_proj;
use super::method::Role;
use super::node::Node;
use super::plane::{Axes, Plane};

const GEOGRAPHIC: [&str; 5] = ["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS"];
const PROJECTED: [&str; 3] = ["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const BASES: [&str; 3] = ["GEOGCS", "BASEGEOGCRS", "BASEGEODCRS"];
const GEOCENTRIC: &str = "its coordinates are measured from the Earth's centre; project them first";

/// Reads the horizontal system. Its datum is not yet looked up, and its code is the one that the text claims.
pub(super) fn definition(node: &Node) -> Result<Definition, &'static str> {
    let within = |node: Option<&Node>| {
        definition(node.and_then(|node| node.children.first()).ok_or("it holds no system")?)
    };
    let (datum, space) = match node.keyword.as_str() {
        "COMPD_CS" | "COMPOUNDCRS" => return within(Some(node)),
        "BOUNDCRS" => {
            let mut source = within(node.child(&["SOURCECRS"]))?;
            source.datum.stated_shift = node.child(&["ABRIDGEDTRANSFORMATION"]).and_then(abridged);
            return Ok(source);
        }
        "LOCAL_CS" | "ENGCRS" | "ENGINEERINGCRS" => (
            Datum::new("unknown", Ellipsoid::wgs84()),
            Space::Local { metres_per_unit: axis_unit(node).unwrap_or(1.0) },
        ),
        "GEOCCS" => return Err(GEOCENTRIC),
        _ if node.is(&GEOGRAPHIC) => geographic(node)?,
        _ if node.is(&PROJECTED) => projected(node)?,
        _ => return Err("give well-known text that starts with PROJCS, GEOGCS or the like"),
    };
    Ok(Definition { name: node.text(0).into(), code: node.epsg(), datum, space })
}

fn axis_unit(system: &Node) -> Option<f64> {
    system.unit().or_else(|| system.child(&["AXIS"])?.unit())
}

/// Files give a degree in radians to few digits, which would move every angle.
fn in_degrees(radians: Option<f64>) -> f64 {
    let degrees = radians.map_or(1.0, f64::to_degrees);
    [1.0, 0.9].into_iter().find(|usual| (degrees / usual - 1.0).abs() < 1e-4).unwrap_or(degrees)
}

fn geographic(node: &Node) -> Result<(Datum, Space), &'static str> {
    if node.child(&["CS"]).is_some_and(|cs| cs.text(0).eq_ignore_ascii_case("cartesian")) {
        return Err(GEOCENTRIC);
    }
    let datum = match node.child(&BASES) {
        // Degrees about a rotated pole give true distances, but are no other file's degrees.
        Some(base) => {
            Datum::new(&format!("rotated pole of {}", node.text(0)), datum(base).ellipsoid)
        }
        None => datum(node),
    };
    Ok((datum, Space::Geographic { degrees_per_unit: in_degrees(axis_unit(node)) }))
}

fn datum(system: &Node) -> Datum {
    let frame = system.child(&["DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE"]);
    let figure = frame.and_then(|frame| frame.child(&["SPHEROID", "ELLIPSOID"]));
    let ellipsoid = figure.and_then(|figure| {
        Some(Ellipsoid {
            name: figure.text(0).into(),
            semi_major_axis: figure.number(1)? * figure.unit().unwrap_or(1.0),
            inverse_flattening: figure.number(2)?,
        })
    });
    let meridian = system.child(&["PRIMEM", "PRIMEMERIDIAN"]);
    let shift = frame.and_then(|frame| frame.child(&["TOWGS84"]));
    Datum {
        // The first version gives this in degrees, whatever its unit of angles.
        prime_meridian: meridian.map_or(0.0, |meridian| {
            meridian.number(1).unwrap_or(0.0) * in_degrees(meridian.unit())
        }),
        stated_shift: shift.map(|shift| std::array::from_fn(|i| shift.number(i).unwrap_or(0.0))),
        code: frame.and_then(Node::epsg),
        ..Datum::new(
            frame.map_or("unknown", |frame| frame.text(0)),
            ellipsoid.unwrap_or_else(Ellipsoid::wgs84),
        )
    }
}

/// Reads the shift of a bound system, unless it needs a grid.
fn abridged(transformation: &Node) -> Option<Helmert> {
    let values = transformation.all("PARAMETER").map(|parameter| parameter.number(1));
    let is_frame = transformation.child(&["METHOD"])?.text(0).starts_with("Coordinate Frame");
    let turn = if is_frame { -1.0 } else { 1.0 };
    match values.collect::<Option<Vec<f64>>>()?[..] {
        [x, y, z] => Some([x, y, z, 0.0, 0.0, 0.0, 0.0]),
        [x, y, z, rx, ry, rz, scale] => {
            Some([x, y, z, turn * rx, turn * ry, turn * rz, (scale - 1.0) * 1e6])
        }
        _ => None,
    }
}

fn projected(node: &Node) -> Result<(Datum, Space), &'static str> {
    let base = node.child(&BASES).ok_or("it has no geographic system; export it again")?;
    let conversion = node.child(&["CONVERSION"]).unwrap_or(node);
    let stated = conversion.child(&["PROJECTION", "METHOD"]).map_or("", |method| method.text(0));
    let proj = node.all("EXTENSION").find(|extension| extension.text(0) == "PROJ4");
    let proj = proj.map_or("", |extension| extension.text(1));
    if stated == "custom_proj4"
        && let Ok(Definition { space: space @ Space::Projected(_), .. }) =
            from_proj::definition(proj)
    {
        return Ok((datum(base), space));
    }
    // The first version has no name for the sphere's formulas on an ellipsoid.
    let is_web = simplified(stated).starts_with("mercator")
        && (proj.contains("+b=6378137") || simplified(node.text(0)).contains("pseudomercator"));
    let method = if is_web { "Mercator_Auxiliary_Sphere" } else { stated };
    let metres = axis_unit(node).unwrap_or(1.0);
    let (mut parameters, mut axes) = (Vec::new(), axes(node));
    for parameter in conversion.all("PARAMETER") {
        let (role, value) = (Role::named(parameter.text(0)), parameter.number(1));
        let value = value.ok_or("a parameter has no value; export it again")?;
        match (simplified(parameter.text(0)).as_str(), role) {
            ("auxiliaryspheretype", _) if value == 0.0 => {}
            // Esri states Krovak's axes by these.
            ("xscale", _) if value == 1.0 => axes = Some(Axes::SouthWest),
            ("xscale" | "yscale" | "xyplanerotation", _) if method == "Krovak" => {}
            (_, Some(Role::Scale) | None) => parameters.push((role, value)),
            (_, Some(angle)) if angle.is_angle() => {
                parameters.push((role, value * in_degrees(parameter.unit().or(base.unit()))));
            }
            _ => parameters.push((role, value * parameter.unit().unwrap_or(metres))),
        }
    }
    let plane = axes.into_iter().fold(Plane::new(method, &parameters, metres), Plane::with_axes);
    Ok((datum(base), Space::Projected(plane)))
}

/// The axes, if they are stated and are other than easting and northing in some order.
fn axes(system: &Node) -> Option<Axes> {
    let directions = Vec::from_iter(system.all("AXIS").map(|axis| axis.text(1).to_lowercase()));
    match (directions.first()?.as_str(), directions.get(1)?.as_str()) {
        ("west", "south") => Some(Axes::WestSouth),
        ("south", "west") => Some(Axes::SouthWest),
        _ => None,
    }
}
