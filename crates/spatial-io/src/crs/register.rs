//! The EPSG register, with the feature `epsg`. Without it only WGS 84 is known.
//!
//! `cargo xtask register` writes `register.tsv`. Its rows are in order of preference, and their fields are:
//!
//! | Row | Fields |
//! |---|---|
//! | Datum | `D` and its code; name; ellipsoid; axis, inverse flattening and prime meridian; simplified aliases |
//! | Shift to WGS 84 | `S` and the datum's code; accuracy, west, south, east, north and 1 if offshore; seven parameters |
//! | Geographic | Code; `G`; name; datum; degrees to a unit |
//! | Projected | Code; `P`; name; base; method; parameters; metres to a unit; axes; the middle of its area |
//! | Of another method | Code; `W`; name; well-known text |
//! | With heights | Code; `H`; name; the horizontal system |
//! | Fixed shift, in `fixed_shifts.tsv` | `FD` and a datum's code, or `F` and that of a system that differs; seven parameters |

use std::sync::LazyLock;

use super::datum::{Datum, Ellipsoid, Helmert, simplified};
use super::definition::{Definition, Space};
use super::from_wkt;
use super::method::Method;
use super::node::Node;
use super::plane::{Axes, Plane};

#[cfg(feature = "epsg")]
const TEXT: &str = concat!(include_str!("register.tsv"), include_str!("fixed_shifts.tsv"));
#[cfg(not(feature = "epsg"))]
const TEXT: &str = "D6326\tWorld Geodetic System 1984\tWGS 84\t6378137 298.257223563 0\t\
                    wgs1984 wgs84 worldgeodeticsystem1984\n4326\tG\tWGS 84\t6326\t1\n";

/// Each row's first field, and the rest of it.
static ROWS: LazyLock<Vec<(&str, &str)>> =
    LazyLock::new(|| TEXT.lines().filter_map(|line| line.split_once('\t')).collect());

fn rows(key: &str) -> impl Iterator<Item = Vec<&'static str>> {
    ROWS.iter().filter(move |row| row.0 == key).map(|row| row.1.split('\t').collect())
}

fn row(key: &str) -> Option<Vec<&'static str>> {
    rows(key).next()
}

fn numbers(field: &str) -> Vec<f64> {
    field.split(' ').filter_map(|word| word.parse().ok()).collect()
}

pub(crate) fn datum(code: u32) -> Option<Datum> {
    let [name, ellipsoid, figure, _] = row(&format!("D{code}"))?[..] else { return None };
    let [semi_major_axis, inverse_flattening, prime_meridian] = numbers(figure)[..] else {
        return None;
    };
    let ellipsoid = Ellipsoid { name: ellipsoid.into(), semi_major_axis, inverse_flattening };
    let datum = Datum { prime_meridian, ..Datum::new(name, ellipsoid) };
    // Some codes only say that the datum is not known.
    Some(Datum { code: (!datum.key().is_empty()).then_some(code), ..datum })
}

/// Gives a datum the code of its name, or else the code that it claims, if that datum has its ellipsoid and meridian.
pub(super) fn resolved(stated: Datum) -> Datum {
    let key = stated.key();
    let is_named = |row: &&(&str, &str)| {
        let aliases = row.1.rsplit('\t').next().unwrap_or_default();
        !key.is_empty() && aliases.contains(&key) && aliases.split(' ').any(|alias| alias == key)
    };
    let named = ROWS.iter().take_while(|row| row.0.starts_with('D')).filter(is_named);
    let codes = stated.code.into_iter().chain(named.filter_map(|row| row.0[1..].parse().ok()));
    let known = codes.filter_map(datum).find(|known| known.has_figure_of(&stated));
    Datum { code: known.and_then(|known| known.code), ..stated }
}

/// A published shift from a datum to WGS 84.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shift {
    pub(super) parameters: Helmert,
    /// The accuracy in metres.
    pub(super) accuracy: f64,
    /// The west, south, east and north edges of the area that it is meant for.
    pub(super) area: [f64; 4],
    pub(super) is_offshore: bool,
}

pub(super) fn shifts(datum: u32) -> Vec<Shift> {
    let shift = |fields: Vec<&str>| {
        let [accuracy, west, south, east, north, offshore] = numbers(fields.first()?)[..] else {
            return None;
        };
        let parameters = numbers(fields.get(1)?).try_into().ok()?;
        Some(Shift {
            parameters,
            accuracy,
            area: [west, south, east, north],
            is_offshore: offshore > 0.0,
        })
    };
    rows(&format!("S{datum}")).filter_map(shift).collect()
}

/// The one shift that serves wherever no place is given, as in a saved model that records none.
pub(super) fn fixed_shift(system: &Definition) -> Option<Helmert> {
    let fields =
        row(&format!("F{}", system.code?)).or_else(|| row(&format!("FD{}", system.datum.code?)))?;
    numbers(fields.first()?).try_into().ok()
}

/// The name of a system, which for one with heights is not that of its definition.
pub(super) fn name(code: u32) -> Option<&'static str> {
    row(&code.to_string())?.get(1).copied()
}

/// The longitude and latitude of the middle of the area that a projected system is meant for.
pub(super) fn middle(code: u32) -> Option<[f64; 2]> {
    numbers(row(&code.to_string())?.get(7)?).try_into().ok()
}

/// The text of a system whose method is not known, and which therefore cannot be written from its definition.
pub(super) fn verbatim(code: u32) -> Option<&'static str> {
    if let ["W", _, text] = row(&code.to_string())?[..] { Some(text) } else { None }
}

fn plane(fields: &[&str]) -> Option<Plane> {
    let ["P", _, _, method, values, unit, axes, _] = *fields else { return None };
    let method = Method::of_code(method.parse().ok()?)?;
    let roles = method.parameters().map(|parameter| Some(parameter.1));
    let parameters = Vec::from_iter(roles.zip(numbers(values)));
    let plane = Plane::new(method.name(), &parameters, unit.parse().ok()?);
    Some(if axes == "sw" { plane.with_axes(Axes::SouthWest) } else { plane })
}

/// The horizontal part of a code's system.
pub(super) fn definition(code: u32) -> Option<Definition> {
    let fields = row(&code.to_string())?;
    let (datum, space) = match fields[..] {
        ["H", _, horizontal] => return definition(horizontal.parse().ok()?),
        ["G", _, frame, unit] => (
            datum(frame.parse().ok()?)?,
            Space::Geographic { degrees_per_unit: unit.parse().ok()? },
        ),
        ["W", _, text] => {
            let stated = from_wkt::definition(&Node::parse(text).ok()?).ok()?;
            // Esri's text may name a kindred method, whose formulas would be wrong.
            let mut plane = stated.plane()?.clone();
            plane.method = None;
            (resolved(stated.datum), Space::Projected(plane))
        }
        _ => (definition(fields.get(2)?.parse().ok()?)?.datum, Space::Projected(plane(&fields)?)),
    };
    Some(Definition { name: fields[1].into(), code: Some(code), datum, space })
}

/// Finds the EPSG code of a definition that states none, as Esri's never do. Among those that place points alike,
/// one of the same name comes first.
pub(super) fn identify(unknown: &Definition) -> Option<u32> {
    let (datum, name) = (unknown.datum.code?.to_string(), simplified(&unknown.name));
    let refers_to = |rest: &str, codes: &[&str]| {
        rest.split('\t').nth(2).is_some_and(|code| codes.contains(&code))
    };
    let geographic =
        ROWS.iter().filter(|row| row.1.starts_with("G\t") && refers_to(row.1, &[&datum]));
    let mut keys = Vec::from_iter(geographic.map(|row| row.0));
    if let Some(ours) = unknown.plane() {
        let could_match = |rest: &str| match rest.split_at_checked(2) {
            Some(("P\t", _)) if refers_to(rest, &keys) => plane(&Vec::from_iter(rest.split('\t')))
                .is_some_and(|theirs| ours.agrees_with(&theirs, &unknown.datum.ellipsoid)),
            Some(("W\t", text)) => text.contains(&ours.method_name) && ours.method.is_none(),
            _ => false,
        };
        keys = ROWS.iter().filter(|row| could_match(row.1)).map(|row| row.0).collect();
    }
    let candidates = keys.iter().filter_map(|key| definition(key.parse().ok()?));
    let matches = Vec::from_iter(candidates.filter(|known| known.agrees_with(unknown)));
    matches.iter().find(|known| simplified(&known.name) == name).or(matches.first())?.code
}
