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

/// Units that may end a name.
const UNITS: [&str; 17] = [
    "m", "km", "cm", "mm", "µm", "μm", "um", "nm", "ft", "px", "pixel", "pixels", "microns",
    "metres", "meters", "deg", "degrees",
];
/// The words that may stand beside `x` and `y` in the names of coordinates. Any would let in `income.x` and `income.y`.
const PLACE_WORDS: [&str; 22] = [
    "centroid",
    "center",
    "centre",
    "location",
    "loc",
    "position",
    "pos",
    "coord",
    "coords",
    "coordinate",
    "cell",
    "nucleus",
    "global",
    "local",
    "utm",
    "map",
    "point",
    "proj",
    "spatial",
    "site",
    "plot",
    "image",
];

/// The words of a name in lower case, without its unit. A capital after a small letter starts a word.
fn words(name: &str) -> Vec<String> {
    let bare = name.split(['(', '[']).next().unwrap_or(name);
    let (mut spaced, mut was_small) = (String::new(), false);
    for letter in bare.chars() {
        spaced.extend((was_small && letter.is_uppercase()).then_some(' '));
        spaced.extend(letter.to_lowercase().map(|c| if c.is_alphanumeric() { c } else { ' ' }));
        was_small = letter.is_lowercase();
    }
    let mut words = Vec::from_iter(spaced.split_whitespace().map(String::from));
    if words.len() > 1 {
        words.pop_if(|last| UNITS.contains(&last.as_str()));
    }
    words
}

/// Drops a name's case, punctuation and unit, so that `Easting (m)` and `easting_km` become `easting`.
pub(super) fn simplified(name: &str) -> String {
    words(name).concat()
}

/// Whether two names differ only in a word for each axis, as `CenterX_global_px` and `CenterY_global_px` do.
pub(super) fn are_twins(x: &[String], y: &[String]) -> bool {
    let mut differences = x.iter().zip(y).filter(|(a, b)| a != b);
    let (Some((a, b)), None) = (differences.next(), differences.next()) else { return false };
    let is_of_place = |word: &String| word == a || PLACE_WORDS.contains(&word.as_str());
    x.len() == y.len()
        && match (a.as_str(), b.as_str()) {
            ("x", "y") => x.iter().all(is_of_place),
            ("easting", "northing") => true,
            (a, b) => LONGITUDES.contains(&a) && LATITUDES.contains(&b),
        }
}

/// The words of a name, if one of them names an axis.
pub(super) fn axis_words(name: &str) -> Option<Vec<String>> {
    let is_axis = |word: &str| {
        ["x", "y", "easting", "northing"]
            .iter()
            .chain(&LONGITUDES)
            .chain(&LATITUDES)
            .any(|axis| *axis == word)
    };
    Some(words(name)).filter(|words| words.iter().any(|word| is_axis(word)))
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
pub(crate) fn angles(name: &str) -> [bool; 2] {
    let parts = name.split(|c: char| !c.is_alphabetic()).flat_map(words);
    let words = Vec::from_iter(parts.chain([simplified(name)]));
    [&LONGITUDES[..], &LATITUDES[..]]
        .map(|usual| words.iter().any(|word| usual.contains(&word.as_str())))
}
