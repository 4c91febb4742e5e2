//! The methods of projection and their parameters, under the names that each notation has for them.

use super::datum::simplified;

/// What a parameter does, whatever its method calls it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Latitude,
    Longitude,
    FirstParallel,
    SecondParallel,
    Azimuth,
    GridAngle,
    Scale,
    Easting,
    Northing,
}

use Role::{
    Azimuth, Easting, FirstParallel, GridAngle, Latitude, Longitude, Northing, Scale,
    SecondParallel,
};

/// A parameter's EPSG code, role and name.
pub(super) type Parameter = (u16, Role, &'static str);

const PARAMETERS: [Parameter; 23] = [
    (1036, Azimuth, "Co-latitude of cone axis"),
    (8801, Latitude, "Latitude of natural origin"),
    (8802, Longitude, "Longitude of natural origin"),
    (8805, Scale, "Scale factor at natural origin"),
    (8806, Easting, "False easting"),
    (8807, Northing, "False northing"),
    (8811, Latitude, "Latitude of projection centre"),
    (8812, Longitude, "Longitude of projection centre"),
    (8813, Azimuth, "Azimuth of initial line"),
    (8814, GridAngle, "Angle from Rectified to Skew Grid"),
    (8815, Scale, "Scale factor on initial line"),
    (8816, Easting, "Easting at projection centre"),
    (8817, Northing, "Northing at projection centre"),
    (8818, FirstParallel, "Latitude of pseudo standard parallel"),
    (8819, Scale, "Scale factor on pseudo standard parallel"),
    (8821, Latitude, "Latitude of false origin"),
    (8822, Longitude, "Longitude of false origin"),
    (8823, FirstParallel, "Latitude of 1st standard parallel"),
    (8824, SecondParallel, "Latitude of 2nd standard parallel"),
    (8826, Easting, "Easting at false origin"),
    (8827, Northing, "Northing at false origin"),
    (8832, FirstParallel, "Latitude of standard parallel"),
    (8833, Longitude, "Longitude of origin"),
];

impl Role {
    pub(super) const COUNT: usize = 9;

    /// The role of a parameter in any dialect of well-known text.
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = simplified(name);
        Some(match name.as_str() {
            "latitudeoforigin" | "latitudeofcenter" => Latitude,
            "centralmeridian" | "longitudeofcenter" | "straightverticallongitudefrompole" => {
                Longitude
            }
            "standardparallel1" | "pseudostandardparallel1" => FirstParallel,
            "standardparallel2" => SecondParallel,
            "rectifiedgridangle" | "xyplanerotation" => GridAngle,
            _ if name.starts_with("azimuth") => Azimuth,
            _ if name.starts_with("scalefactor") => Scale,
            _ => PARAMETERS.iter().find(|known| simplified(known.2) == name)?.1,
        })
    }

    pub(super) fn is_angle(self) -> bool {
        !matches!(self, Scale | Easting | Northing)
    }

    /// The value that leaves a projection as it would be without the parameter.
    pub(super) fn neutral(self) -> f64 {
        if self == Scale { 1.0 } else { 0.0 }
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Method {
    /// The EPSG code, or 0 if there is none.
    pub(super) code: u16,
    /// The names in WKT 2 and in WKT 1, and then any others, such as Esri's.
    pub(super) names: &'static [&'static str],
    /// PROJ's name, with any flag that selects the variant.
    pub(super) proj: &'static str,
    /// GeoTIFF's code, or 0 if there is none.
    geotiff: u16,
    parameters: &'static [u16],
}

pub(super) const WEB_MERCATOR: u16 = 1024;
pub(super) const KROVAK_EAST_NORTH: u16 = 1041;
pub(super) const LAMBERT_ONE_PARALLEL: u16 = 9801;
pub(super) const LAMBERT_TWO_PARALLELS: u16 = 9802;
pub(super) const MERCATOR_BY_SCALE: u16 = 9804;
pub(super) const MERCATOR_BY_PARALLEL: u16 = 9805;
pub(super) const TRANSVERSE_MERCATOR: u16 = 9807;
pub(super) const TRANSVERSE_MERCATOR_SOUTH: u16 = 9808;
pub(super) const POLAR_BY_SCALE: u16 = 9810;
pub(super) const HOTINE_NATURAL_ORIGIN: u16 = 9812;
pub(super) const HOTINE_CENTRE: u16 = 9815;
pub(super) const KROVAK: u16 = 9819;
pub(super) const POLAR_BY_PARALLEL: u16 = 9829;

const SCALED: &[u16] = &[8801, 8802, 8805, 8806, 8807];
const CENTRED: &[u16] = &[8801, 8802, 8806, 8807];
const CONIC: &[u16] = &[8821, 8822, 8823, 8824, 8826, 8827];
const CYLINDRICAL: &[u16] = &[8823, 8802, 8806, 8807];
const GLOBAL: &[u16] = &[8802, 8806, 8807];
const OBLIQUE_CONIC: &[u16] = &[8811, 8833, 1036, 8818, 8819, 8806, 8807];

macro_rules! methods {
    ($($code:expr, $proj:literal, $geotiff:literal, $parameters:expr, $($name:literal)|+;)*) => {
        &[$(Method { code: $code, names: &[$($name),+], proj: $proj, geotiff: $geotiff, parameters: $parameters }),*]
    };
}

// Where variants share a name or a code, the first is found, and a plane picks the variant by its parameters.
const METHODS: &[Method] = methods! {
    TRANSVERSE_MERCATOR, "tmerc", 1, SCALED, "Transverse Mercator" | "Transverse_Mercator" | "Gauss_Kruger";
    TRANSVERSE_MERCATOR_SOUTH, "tmerc", 27, SCALED, "Transverse Mercator (South Orientated)" | "Transverse_Mercator_South_Orientated";
    LAMBERT_TWO_PARALLELS, "lcc", 8, CONIC, "Lambert Conic Conformal (2SP)" | "Lambert_Conformal_Conic_2SP" | "Lambert_Conformal_Conic";
    LAMBERT_ONE_PARALLEL, "lcc", 9, SCALED, "Lambert Conic Conformal (1SP)" | "Lambert_Conformal_Conic_1SP";
    MERCATOR_BY_SCALE, "merc", 7, SCALED, "Mercator (variant A)" | "Mercator_1SP" | "Mercator";
    MERCATOR_BY_PARALLEL, "merc", 7, CYLINDRICAL, "Mercator (variant B)" | "Mercator_2SP";
    WEB_MERCATOR, "webmerc", 0, CENTRED, "Popular Visualisation Pseudo Mercator" | "Mercator_1SP" | "Mercator_Auxiliary_Sphere";
    0, "stere", 14, SCALED, "Stereographic" | "Stereographic";
    POLAR_BY_SCALE, "stere", 15, SCALED, "Polar Stereographic (variant A)" | "Polar_Stereographic";
    POLAR_BY_PARALLEL, "stere", 15, &[8832, 8833, 8806, 8807], "Polar Stereographic (variant B)" | "Polar_Stereographic" | "Stereographic_North_Pole" | "Stereographic_South_Pole";
    9809, "sterea", 16, SCALED, "Oblique Stereographic" | "Oblique_Stereographic" | "Double_Stereographic";
    HOTINE_CENTRE, "omerc", 9815, &[8811, 8812, 8813, 8814, 8815, 8816, 8817], "Hotine Oblique Mercator (variant B)" | "Hotine_Oblique_Mercator_Azimuth_Center" | "Rectified_Skew_Orthomorphic_Center" | "Oblique_Mercator";
    HOTINE_NATURAL_ORIGIN, "omerc +no_uoff", 3, &[8811, 8812, 8813, 8814, 8815, 8806, 8807], "Hotine Oblique Mercator (variant A)" | "Hotine_Oblique_Mercator" | "Hotine_Oblique_Mercator_Azimuth_Natural_Origin" | "Rectified_Skew_Orthomorphic_Natural_Origin";
    KROVAK_EAST_NORTH, "krovak", 0, OBLIQUE_CONIC, "Krovak (North Orientated)" | "Krovak";
    KROVAK, "krovak", 0, OBLIQUE_CONIC, "Krovak" | "Krovak";
    9822, "aea", 11, CONIC, "Albers Equal Area" | "Albers_Conic_Equal_Area" | "Albers";
    1119, "eqdc", 13, CONIC, "Equidistant Conic" | "Equidistant_Conic";
    9820, "laea", 10, CENTRED, "Lambert Azimuthal Equal Area" | "Lambert_Azimuthal_Equal_Area";
    1125, "aeqd", 12, CENTRED, "Azimuthal Equidistant" | "Azimuthal_Equidistant" | "Modified Azimuthal Equidistant";
    9806, "cass", 18, CENTRED, "Cassini-Soldner" | "Cassini_Soldner" | "Cassini";
    9818, "poly", 22, CENTRED, "American Polyconic" | "Polyconic";
    9840, "ortho", 21, CENTRED, "Orthographic" | "Orthographic";
    0, "gnom", 19, CENTRED, "Gnomonic" | "Gnomonic";
    1028, "eqc", 17, CYLINDRICAL, "Equidistant Cylindrical" | "Equirectangular" | "Plate_Carree";
    9835, "cea", 28, CYLINDRICAL, "Lambert Cylindrical Equal Area" | "Cylindrical_Equal_Area" | "Behrmann";
    1078, "eqearth", 0, GLOBAL, "Equal Earth" | "Equal_Earth";
    0, "sinu", 24, GLOBAL, "Sinusoidal" | "Sinusoidal";
    0, "moll", 0, GLOBAL, "Mollweide" | "Mollweide";
    0, "robin", 23, GLOBAL, "Robinson" | "Robinson";
    0, "mill", 20, GLOBAL, "Miller Cylindrical" | "Miller_Cylindrical";
};

impl Method {
    pub(super) fn named(name: &str) -> Option<&'static Self> {
        let name = simplified(name);
        METHODS.iter().find(|method| method.names.iter().any(|known| simplified(known) == name))
    }

    pub(super) fn of_code(code: u16) -> Option<&'static Self> {
        METHODS.iter().find(|method| method.code == code)
    }

    pub(super) fn of_proj(name: &str) -> Option<&'static Self> {
        METHODS.iter().find(|method| method.proj == name)
    }

    #[cfg(feature = "geotiff")]
    pub(crate) fn of_geotiff(code: u16) -> Option<&'static Self> {
        METHODS.iter().find(|method| method.geotiff == code)
    }

    /// The name in WKT 2.
    pub(crate) fn name(&self) -> &'static str {
        self.names[0]
    }

    /// The parameters, in the order of the register.
    pub(super) fn parameters(&self) -> impl Iterator<Item = Parameter> {
        let find = |code: &u16| PARAMETERS.iter().find(|known| known.0 == *code).copied();
        self.parameters.iter().filter_map(find)
    }
}
