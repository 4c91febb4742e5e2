//! The GeoKeys, which state the coordinate system.

use std::collections::HashMap;

use spatial_core::{Warning, WarningKind};

use crate::Crs;

const MODEL: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC: u16 = 2048;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PROJECTED: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const CONVERSION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const USER_DEFINED: u16 = 32767;
const DOUBLES: u16 = 34736;
const TEXTS: u16 = 34737;
/// GDAL and ArcGIS read a whole definition that follows this prefix in a citation.
const DEFINITION: &str = "ESRI PE String = ";

/// Each method's code and name, and whether it calls its origin a centre.
const METHODS: [(u16, &str, bool); 13] = [
    (1, "Transverse_Mercator", false),
    (7, "Mercator_1SP", false),
    (8, "Lambert_Conformal_Conic_2SP", false),
    (9, "Lambert_Conformal_Conic_1SP", false),
    (10, "Lambert_Azimuthal_Equal_Area", true),
    (11, "Albers_Conic_Equal_Area", true),
    (12, "Azimuthal_Equidistant", true),
    (13, "Equidistant_Conic", true),
    (14, "Stereographic", false),
    (15, "Polar_Stereographic", false),
    (16, "Oblique_Stereographic", false),
    (17, "Equirectangular", false),
    (24, "Sinusoidal", true),
];

#[derive(Default)]
pub(super) struct Keys {
    numbers: HashMap<u16, f64>,
    texts: String,
}

impl Keys {
    pub(super) fn new(directory: &[u16], doubles: &[f64], texts: String) -> Self {
        let number = |&[key, place, _, value]: &[u16; 4]| match place {
            0 => Some((key, value.into())),
            DOUBLES => Some((key, *doubles.get(usize::from(value))?)),
            _ => None,
        };
        Self { numbers: directory.as_chunks().0.iter().skip(1).filter_map(number).collect(), texts }
    }

    /// Whether the georeferencing gives the centres of pixels, not their corners.
    pub(super) fn ties_centres(&self) -> bool {
        self.code(RASTER_TYPE) == Some(2)
    }

    fn number(&self, key: u16) -> Option<f64> {
        self.numbers.get(&key).copied()
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.number(key).map(|code| code as u16).filter(|&code| code != 0 && code != USER_DEFINED)
    }

    fn geographic(&self) -> Option<String> {
        self.code(GEOGRAPHIC).and_then(|code| Some(Crs::from_epsg(code.into()).wkt()?.into())).or_else(|| {
            let major = self.number(SEMI_MAJOR_AXIS)?;
            let of_axes = |minor: f64| if minor == major { 0.0 } else { major / (major - minor) };
            let inverse = self.number(INVERSE_FLATTENING).or(self.number(SEMI_MINOR_AXIS).map(of_axes))?;
            Some(format!(
                r#"GEOGCS["unnamed",DATUM["unnamed",SPHEROID["unnamed",{major},{inverse}]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]"#
            ))
        })
    }

    /// A projection that is spelt out, as well-known text.
    fn projected(&self) -> Option<String> {
        let ((name, is_centred), values) = match self.code(CONVERSION) {
            Some(code @ (16001..=16060 | 16101..=16160)) => {
                let (meridian, northing) =
                    (f64::from(code % 100) * 6.0 - 183.0, if code > 16100 { 1e7 } else { 0.0 });
                (
                    (METHODS[0].1, false),
                    [
                        None,
                        None,
                        Some(0.0),
                        Some(meridian),
                        Some(0.9996),
                        Some(5e5),
                        Some(northing),
                    ],
                )
            }
            _ => {
                let method = METHODS.iter().find(|method| Some(method.0) == self.code(METHOD))?;
                // Each parameter has keys for a natural origin, a false origin and a centre.
                let keys: [&[u16]; 7] = [
                    &[3078],
                    &[3079],
                    &[3081, 3085, 3089],
                    &[3080, 3084, 3088, 3095],
                    &[3092, 3093],
                    &[3082, 3086, 3090],
                    &[3083, 3087, 3091],
                ];
                (
                    (method.1, method.2),
                    keys.map(|keys| keys.iter().find_map(|&key| self.number(key))),
                )
            }
        };
        let [latitude, longitude] = if is_centred {
            ["latitude_of_center", "longitude_of_center"]
        } else {
            ["latitude_of_origin", "central_meridian"]
        };
        let names = [
            "standard_parallel_1",
            "standard_parallel_2",
            latitude,
            longitude,
            "scale_factor",
            "false_easting",
            "false_northing",
        ];
        let parameters = names
            .iter()
            .zip(values)
            .filter_map(|(name, value)| Some(format!("PARAMETER[\"{name}\",{}],", value?)));
        let (unit, size) = match self.code(LINEAR_UNIT) {
            Some(9002) => ("foot", 0.3048),
            Some(9003) => ("US survey foot", 1200.0 / 3937.0),
            Some(9036) => ("kilometre", 1000.0),
            Some(9001) => ("metre", 1.0),
            Some(_) => return None,
            None => self.number(LINEAR_UNIT_SIZE).map_or(("metre", 1.0), |size| ("unnamed", size)),
        };
        let (title, parameters) = (name.replace('_', " "), String::from_iter(parameters));
        Some(format!(
            "PROJCS[\"{title}\",{},PROJECTION[\"{name}\"],{parameters}UNIT[\"{unit}\",{size}]]",
            self.geographic()?
        ))
    }

    pub(super) fn crs(&self, warnings: &mut Vec<Warning>) -> Option<Crs> {
        let is_geographic = self.code(MODEL) == Some(2);
        if let Some(code) = self.code(if is_geographic { GEOGRAPHIC } else { PROJECTED }) {
            return Some(Crs::from_epsg(code.into()));
        }
        let cited =
            self.texts.split('|').find_map(|text| text.strip_prefix(DEFINITION)).map(String::from);
        let text =
            cited.or_else(|| if is_geographic { self.geographic() } else { self.projected() });
        if text.is_none() && self.code(MODEL).is_some() {
            let message = "the raster's coordinate system is of a kind that is not read, so it cannot be compared with that of other files";
            warnings.push(Warning::new(WarningKind::InputIgnored, message));
        }
        Crs::stated(&text?, warnings)
    }
}

/// The directory of keys, and the text that it refers to.
pub(super) fn directory(crs: &Crs) -> (Vec<u16>, String) {
    let code =
        crs.epsg().and_then(|code| u16::try_from(code).ok()).filter(|&code| code < USER_DEFINED);
    let ascii = crs
        .wkt()
        .unwrap_or_default()
        .replace(|c: char| !c.is_ascii() || c.is_control() || c == '|', " ");
    let text = if code.is_some() { String::new() } else { format!("{DEFINITION}{ascii}|") };
    let (model, last) = match code {
        Some(code) if crs.is_geographic() => (2, [GEOGRAPHIC, 0, 1, code]),
        Some(code) => (1, [PROJECTED, 0, 1, code]),
        None => (USER_DEFINED, [PROJECTED_CITATION, TEXTS, text.len() as u16, 0]),
    };
    ([[1, 1, 0, 3], [MODEL, 0, 1, model], [RASTER_TYPE, 0, 1, 1], last].concat(), text)
}
