//! The GeoKeys, which state the coordinate system.

use std::collections::HashMap;

use spatial_core::{Warning, WarningKind};
use tiff::tags::Tag;

use super::directory::Directory;
use crate::Crs;
use crate::crs::{Datum, Definition, Ellipsoid, Method, Plane, Role, Space, registered_datum};

const MODEL: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC: u16 = 2048;
const DATUM: u16 = 2050;
const ANGULAR_UNIT: u16 = 2054;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PRIME_MERIDIAN: u16 = 2061;
const TO_WGS84: u16 = 2062;
const PROJECTED: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const CONVERSION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const VERTICAL: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;
const USER_DEFINED: u16 = 32767;
const DOUBLES: u16 = 34736;
const TEXTS: u16 = 34737;
/// GDAL and ArcGIS read a whole definition that follows this prefix in a citation.
const DEFINITION: &str = "ESRI PE String = ";

/// A parameter may have keys for a natural origin, a false origin and a centre.
const PARAMETERS: [(Role, &[u16]); 9] = [
    (Role::FirstParallel, &[3078]),
    (Role::SecondParallel, &[3079]),
    (Role::Latitude, &[3081, 3085, 3089]),
    (Role::Longitude, &[3095, 3080, 3084, 3088]),
    (Role::Azimuth, &[3094]),
    (Role::GridAngle, &[3096]),
    (Role::Scale, &[3092, 3093]),
    (Role::Easting, &[3082, 3086, 3090]),
    (Role::Northing, &[3083, 3087, 3091]),
];
const LINEAR_UNITS: [(u16, f64); 5] =
    [(9001, 1.0), (9002, 0.3048), (9003, 1200.0 / 3937.0), (9005, 0.304_797_265_4), (9036, 1000.0)];

pub(super) struct Keys {
    numbers: HashMap<u16, Vec<f64>>,
    texts: String,
}

impl Keys {
    pub(super) fn new(image: &Directory<'_>) -> Self {
        let doubles = image.numbers(Tag::GeoDoubleParamsTag);
        let entry = |&[key, place, count, value]: &[f64; 4]| match place as u16 {
            0 => Some((key as u16, vec![value])),
            DOUBLES => {
                Some((key as u16, doubles.get(value as usize..)?.get(..count as usize)?.into()))
            }
            _ => None,
        };
        let directory = image.numbers(Tag::GeoKeyDirectoryTag);
        let numbers = directory.as_chunks().0.iter().skip(1).filter_map(entry).collect();
        Self { numbers, texts: image.text(Tag::GeoAsciiParamsTag) }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.number(MODEL).is_none()
    }

    /// Whether the georeferencing gives the centres of pixels, not their corners.
    pub(super) fn ties_centres(&self) -> bool {
        self.code(RASTER_TYPE) == Some(2)
    }

    /// Whether the system has a vertical part.
    pub(super) fn has_heights(&self) -> bool {
        self.number(VERTICAL).or(self.number(VERTICAL_UNIT)).is_some()
    }

    fn number(&self, key: u16) -> Option<f64> {
        self.numbers.get(&key)?.first().copied()
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.number(key).map(|code| code as u16).filter(|&code| code != 0 && code != USER_DEFINED)
    }

    fn registered(&self, key: u16) -> Option<Definition> {
        Crs::from_epsg(self.code(key)?.into()).to_definition()
    }

    /// The text after a prefix in a citation, whose parts GDAL sets apart by bars.
    fn cited(&self, prefix: &str) -> Option<&str> {
        self.texts.split('|').find_map(|text| text.strip_prefix(prefix))
    }

    fn degrees_per_unit(&self) -> f64 {
        if matches!(self.code(ANGULAR_UNIT), Some(9105 | 9106)) { 0.9 } else { 1.0 }
    }

    fn metres_per_unit(&self) -> Option<f64> {
        let known = |code| LINEAR_UNITS.iter().find(|unit| unit.0 == code).map(|unit| unit.1);
        self.code(LINEAR_UNIT).and_then(known).or(self.number(LINEAR_UNIT_SIZE))
    }

    fn datum(&self) -> Option<Datum> {
        let coded = self.registered(GEOGRAPHIC).map(|system| system.datum);
        let mut datum =
            coded.or_else(|| registered_datum(self.code(DATUM)?.into())).or_else(|| {
                let major = self.number(SEMI_MAJOR_AXIS)?;
                let mut ellipsoid =
                    Ellipsoid::from_axes(major, self.number(SEMI_MINOR_AXIS).unwrap_or(major));
                ellipsoid.inverse_flattening =
                    self.number(INVERSE_FLATTENING).unwrap_or(ellipsoid.inverse_flattening);
                Some(Datum::new(self.cited("Datum = ").unwrap_or("unknown"), ellipsoid))
            })?;
        if datum.code.is_none() || datum.prime_meridian == 0.0 {
            datum.prime_meridian =
                self.number(PRIME_MERIDIAN).unwrap_or(0.0) * self.degrees_per_unit();
        }
        let shift = |values: &Vec<f64>| {
            std::array::from_fn(|index| values.get(index).copied().unwrap_or(0.0))
        };
        Some(Datum { stated_shift: self.numbers.get(&TO_WGS84).map(shift), ..datum })
    }

    /// A projection that is spelt out.
    fn plane(&self) -> Option<Plane> {
        let metres = self.metres_per_unit().or(self.code(LINEAR_UNIT).is_none().then_some(1.0))?;
        if let Some(code @ (16001..=16060 | 16101..=16160)) = self.code(CONVERSION) {
            return Some(Plane::utm(code % 100, code > 16100, metres));
        }
        let parameter = |&(role, keys): &(Role, &[u16])| {
            // Some writers fill the keys that they do not use with zeros.
            let mut values = keys.iter().filter_map(|&key| self.number(key));
            let value = values.clone().find(|&value| value != 0.0).or(values.next())?;
            let is_length = matches!(role, Role::Easting | Role::Northing);
            Some((Some(role), if is_length { value * metres } else { value }))
        };
        let parameters = Vec::from_iter(PARAMETERS.iter().filter_map(parameter));
        let name = match self.code(METHOD)? {
            25 => "VanDerGrinten",
            26 => "New_Zealand_Map_Grid",
            code => Method::of_geotiff(code)?.name(),
        };
        Some(Plane::new(name, &parameters, metres))
    }

    /// The system of a code, unless the keys give its coordinates another unit, as GDAL lets them.
    fn coded(&self, code: u16) -> Crs {
        let (crs, unit) = (Crs::from_epsg(code.into()), self.metres_per_unit());
        let in_other_unit = |mut definition: Definition| {
            let Space::Projected(plane) = &mut definition.space else { return None };
            plane.metres_per_unit =
                unit.filter(|unit| (unit / plane.metres_per_unit - 1.0).abs() > 1e-8)?;
            Some(Crs::defined(Definition { code: None, ..definition }, None))
        };
        crs.to_definition().and_then(in_other_unit).unwrap_or(crs)
    }

    pub(super) fn crs(&self, warnings: &mut Vec<Warning>) -> Option<Crs> {
        // Without a model, the keys that are present tell.
        let is_projected =
            [PROJECTED, CONVERSION, METHOD].iter().any(|&key| self.number(key).is_some());
        let is_geographic = self
            .code(MODEL)
            .map_or(!is_projected && self.number(GEOGRAPHIC).is_some(), |model| model == 2);
        let code = self.code(if is_geographic { GEOGRAPHIC } else { PROJECTED });
        let coded = code.map(|code| self.coded(code));
        if coded.as_ref().is_some_and(Crs::is_defined) {
            return coded;
        } else if let Some(text) = self.cited(DEFINITION) {
            return Crs::stated(text, warnings);
        }
        let first_citation =
            self.texts.split('|').next().filter(|text| !text.is_empty() && !text.contains(" = "));
        let name = self
            .cited("PCS Name = ")
            .or(first_citation)
            .or(self.cited("GCS Name = "))
            .unwrap_or("unknown");
        let parts = match is_geographic {
            true => {
                let datum =
                    self.datum().unwrap_or_else(|| Datum::new("unknown", Ellipsoid::wgs84()));
                Some((datum, Space::Geographic { degrees_per_unit: self.degrees_per_unit() }))
            }
            false => self.datum().zip(self.plane().map(Space::Projected)),
        };
        let defined = |(datum, space)| {
            Crs::defined(
                Definition { name: name.into(), code: code.map(Into::into), datum, space },
                None,
            )
        };
        let crs = parts.map(defined).or(coded);
        let doubt = match &crs {
            None if self.code(MODEL).is_some() => Some(
                "the raster's coordinate system is of a kind that is not read, so it is neither compared with that of other files nor written".into(),
            ),
            Some(crs) if is_geographic && code.is_some() => {
                Some(format!("{crs} is not in the register, but the file says that it is longitude and latitude"))
            }
            _ => None,
        };
        warnings
            .extend(doubt.map(|message: String| Warning::new(WarningKind::InputIgnored, message)));
        crs
    }
}

/// The directory of keys, and the text that it refers to. There is none if the system has no form that it can hold.
pub(super) fn directory(crs: &Crs) -> Option<(Vec<u16>, String)> {
    let code = crs.to_definition().map_or(crs.epsg(), |horizontal| horizontal.code);
    let code = code.and_then(|code| u16::try_from(code).ok()).filter(|&code| code < USER_DEFINED);
    let is_unusable = |c: char| !c.is_ascii() || c.is_control() || c == '|';
    let text = match code {
        Some(_) => String::new(),
        None => format!(
            "{DEFINITION}{}|",
            crs.horizontal_wkt().as_deref().or(crs.wkt())?.replace(is_unusable, " ")
        ),
    };
    let (model, last) = match code {
        Some(code) if crs.is_geographic() => (2, [GEOGRAPHIC, 0, 1, code]),
        Some(code) => (1, [PROJECTED, 0, 1, code]),
        None => (USER_DEFINED, [PROJECTED_CITATION, TEXTS, u16::try_from(text.len()).ok()?, 0]),
    };
    Some(([[1, 1, 0, 3], [MODEL, 0, 1, model], [RASTER_TYPE, 0, 1, 1], last].concat(), text))
}
