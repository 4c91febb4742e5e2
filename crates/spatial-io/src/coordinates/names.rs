//! The usual names of coordinates.

/// The usual names of planar coordinates, in order of preference. They are spelt as [`simplified`] gives them.
const PLANAR: [[&str; 2]; 17] = [
    ["x", "y"],
    ["easting", "northing"],
    ["east", "north"],
    ["eastings", "northings"],
    ["xcoord", "ycoord"],
    ["xcoordinate", "ycoordinate"],
    ["coordx", "coordy"],
    ["coordsx1", "coordsx2"],
    ["pointx", "pointy"],
    ["utmx", "utmy"],
    ["xutm", "yutm"],
    ["utme", "utmn"],
    ["xlocation", "ylocation"],
    ["xpos", "ypos"],
    ["centroidx", "centroidy"],
    ["xcentroid", "ycentroid"],
    ["xm", "ym"],
];
const LONGITUDES: [&str; 7] =
    ["lon", "long", "longitude", "lng", "decimallongitude", "londd", "longdd"];
const LATITUDES: [&str; 4] = ["lat", "latitude", "decimallatitude", "latdd"];

/// Drops a name's case, punctuation and unit, so that `Easting (m)` becomes `easting`.
pub(super) fn simplified(name: &str) -> String {
    let bare = name.split(['(', '[']).next().unwrap_or(name);
    bare.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(super) fn usual_pairs(prefers_degrees: bool) -> Vec<[&'static str; 2]> {
    let mut pairs = Vec::from(PLANAR);
    pairs.extend(LONGITUDES.into_iter().flat_map(|lon| LATITUDES.map(|lat| [lon, lat])));
    pairs.rotate_left(if prefers_degrees { PLANAR.len() } else { 0 });
    pairs
}

pub(crate) fn has_usual_pair(names: &[impl AsRef<str>]) -> bool {
    let names = Vec::from_iter(names.iter().map(|name| simplified(name.as_ref())));
    usual_pairs(false)
        .iter()
        .any(|pair| pair.iter().all(|usual| names.iter().any(|name| name == usual)))
}

/// Whether the name, or a word of it, says longitude, and whether latitude.
pub(super) fn angles(name: &str) -> [bool; 2] {
    let words =
        Vec::from_iter(name.split(|c: char| !c.is_alphabetic()).chain([name]).map(simplified));
    [&LONGITUDES[..], &LATITUDES[..]]
        .map(|usual| words.iter().any(|word| usual.contains(&word.as_str())))
}
