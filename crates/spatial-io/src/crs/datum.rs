//! Geodetic datums, and when two are the same.

/// The EPSG code of the datum of GPS.
pub(super) const WGS84: u32 = 6326;

/// Three translations in metres, three rotations of the position vector in arc seconds, and a change of scale in
/// parts per million, which together lead to WGS 84.
pub(super) type Helmert = [f64; 7];

#[derive(Clone, Debug)]
pub(crate) struct Ellipsoid {
    pub(crate) name: String,
    pub(crate) semi_major_axis: f64,
    /// It is 0 for a sphere.
    pub(crate) inverse_flattening: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Datum {
    pub(crate) name: String,
    /// The EPSG code, if the register knows the datum.
    pub(crate) code: Option<u32>,
    pub(crate) ellipsoid: Ellipsoid,
    /// The meridian that longitudes count from, in degrees east of Greenwich.
    pub(crate) prime_meridian: f64,
    pub(crate) stated_shift: Option<Helmert>,
}

/// Keeps only the letters and digits of a name, in lower case, since dialects differ in the rest.
pub(super) fn simplified(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

impl Ellipsoid {
    pub(crate) fn from_axes(major: f64, minor: f64) -> Self {
        let inverse_flattening = if minor == major { 0.0 } else { major / (major - minor) };
        Self { name: "unknown".into(), semi_major_axis: major, inverse_flattening }
    }

    pub(crate) fn wgs84() -> Self {
        let name = "WGS 84".into();
        Self { name, semi_major_axis: 6_378_137.0, inverse_flattening: 298.257_223_563 }
    }

    pub(super) fn flattening(&self) -> f64 {
        if self.inverse_flattening == 0.0 { 0.0 } else { self.inverse_flattening.recip() }
    }

    pub(super) fn squared_eccentricity(&self) -> f64 {
        self.flattening() * (2.0 - self.flattening())
    }

    /// Whether the axes agree to the rounding of common files. GRS 80 and WGS 84 do.
    pub(super) fn matches(&self, other: &Self) -> bool {
        (self.semi_major_axis - other.semi_major_axis).abs() < 0.01
            && (self.flattening() - other.flattening()).abs() * self.semi_major_axis < 0.01
    }
}

impl Datum {
    /// Makes a datum that has not been looked up.
    pub(crate) fn new(name: &str, ellipsoid: Ellipsoid) -> Self {
        Self { name: name.into(), code: None, ellipsoid, prime_meridian: 0.0, stated_shift: None }
    }

    /// The name as the register lists it. It is empty if the name only says that the datum is not known.
    pub(super) fn key(&self) -> String {
        // CH1903+ is another datum than CH1903.
        let bare =
            simplified(&self.name.strip_prefix("D_").unwrap_or(&self.name).replace('+', "plus"));
        let key = bare.replace("datum", "").replace("ensemble", "");
        let says_nothing = ["unknown", "unnamed", "notspecified", "userdefined", "undefined"];
        if says_nothing.iter().any(|start| key.starts_with(start)) { String::new() } else { key }
    }

    pub(super) fn has_figure_of(&self, other: &Self) -> bool {
        self.ellipsoid.matches(&other.ellipsoid)
            && (self.prime_meridian - other.prime_meridian).abs() < 1e-7
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        let shifts_agree =
            self.stated_shift.zip(other.stated_shift).is_none_or(|(a, b)| are_alike(a, b));
        self.has_figure_of(other)
            && match (self.code, other.code) {
                (Some(ours), Some(theirs)) => ours == theirs,
                (None, None) => self.key() == other.key() && shifts_agree,
                _ => false,
            }
    }
}

/// Whether two shifts differ only as much as rounding their parameters would make them.
pub(super) fn are_alike(first: Helmert, second: Helmert) -> bool {
    let tolerance = |index: usize| if index < 3 { 0.1 } else { 0.01 };
    (0..7).all(|index| (first[index] - second[index]).abs() < tolerance(index))
}
