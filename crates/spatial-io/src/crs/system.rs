//! Parses, compares and names coordinate reference systems.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use spatial_core::{Warning, WarningKind};

use super::definition::Definition;
use super::register;
use crate::Error;
use crate::file::Companions;

/// A coordinate reference system.
///
/// It is parsed from an EPSG code, as in `EPSG:28992` or an OGC URN, or from well-known text. Two are equal if they
/// have the same code or, where one has none, the same ellipsoid and projection. The first coordinate is always
/// easting or longitude, whatever order the register gives.
///
/// ```
/// use spatial_io::Crs;
///
/// let crs: Crs = "urn:ogc:def:crs:OGC:1.3:CRS84".parse()?;
/// assert!(crs.is_geographic() && crs == Crs::wgs84());
/// assert_eq!(crs.to_string(), "WGS 84 (EPSG:4326)");
/// # Ok::<(), spatial_io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("st_crs"))]
pub struct Crs {
    code: Option<u32>,
    pub(super) definition: Option<Arc<Definition>>,
}

impl Crs {
    /// Longitude and latitude as GPS gives them.
    pub fn wgs84() -> Self {
        Self::from_epsg(4326)
    }

    /// The system of an EPSG code. Its name, unit and definition are known with the feature `epsg`.
    pub fn from_epsg(code: u32) -> Self {
        Self { code: Some(code), definition: register::definition(code).map(Arc::new) }
    }

    /// The EPSG code, if it was stated or can be told from the definition.
    pub fn epsg(&self) -> Option<u32> {
        self.code
    }

    /// The definition as well-known text, if it is known.
    pub fn wkt(&self) -> Option<&str> {
        self.definition.as_ref().map(|definition| definition.wkt.as_str())
    }

    /// Whether the coordinates are longitude and latitude.
    #[doc(alias("st_is_longlat"))]
    pub fn is_geographic(&self) -> bool {
        match &self.definition {
            Some(definition) => definition.is_geographic(),
            // The EPSG register keeps this range of codes for geographic systems.
            None => self.code.is_some_and(|code| (4001..5000).contains(&code)),
        }
    }

    /// The length of a projected system's unit in metres, if it is known.
    pub fn metres_per_unit(&self) -> Option<f64> {
        Some(
            self.definition
                .as_ref()?
                .projection()
                .filter(|projection| !projection.is_latlong())?
                .to_meter(),
        )
    }

    /// Text that parses to this system again: its code if it has one, and otherwise its definition.
    pub fn identifier(&self) -> String {
        self.code
            .map_or_else(|| self.wkt().unwrap_or_default().into(), |code| format!("EPSG:{code}"))
    }

    /// Requires that `other` is this system.
    ///
    /// # Errors
    /// Fails, naming both systems, if they differ.
    pub fn expect_same(&self, other: &Self) -> Result<(), Error> {
        match self == other {
            true => Ok(()),
            false => {
                Err(Error::MixedSystems { expected: self.to_string(), found: other.to_string() })
            }
        }
    }

    pub(crate) fn name(&self) -> Option<&str> {
        self.definition.as_ref().map(|definition| definition.name())
    }

    /// The system that a file states. One that is not understood is no reason to refuse its data.
    pub(crate) fn stated(text: &str, warnings: &mut Vec<Warning>) -> Option<Self> {
        let warn = |error| {
            warnings.push(Warning::new(
                WarningKind::InputIgnored,
                format!("{error}. The file is read as stating none"),
            ));
        };
        text.parse().map_err(warn).ok()
    }
}

/// Reads the coordinate system from the `.prj` file beside a data set, if there is one.
pub(crate) fn of_companion(
    companions: Companions<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Option<Crs>, Error> {
    let text = companions("prj")?.filter(|text| !text.trim_ascii().is_empty());
    Ok(text.and_then(|text| Crs::stated(&String::from_utf8_lossy(&text), warnings)))
}

impl FromStr for Crs {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\0');
        let invalid = |reason| Error::InvalidCrs { text: text.into(), reason };
        if text.ends_with(']') {
            let definition = Definition::from_wkt(text).map_err(invalid)?;
            let code = definition.stated_code().or_else(|| register::identify(&definition));
            return Ok(Self { code, definition: Some(Arc::new(definition)) });
        }
        let upper = text.to_uppercase();
        let last = upper.rsplit([':', '/', '=']).next().unwrap_or_default().trim();
        let code = match last {
            "CRS84" | "WGS84" | "WGS 84" => Some(4326),
            "CRS83" => Some(4269),
            "CRS27" => Some(4267),
            "900913" | "102100" => Some(3857),
            _ => last.parse().ok().filter(|_| upper.contains("EPSG") || last == upper),
        };
        code.map(Self::from_epsg)
            .ok_or_else(|| invalid("give a code such as EPSG:4326, or well-known text"))
    }
}

impl PartialEq for Crs {
    fn eq(&self, other: &Self) -> bool {
        match (self.code.zip(other.code), self.definition.as_ref().zip(other.definition.as_ref())) {
            (Some((ours, theirs)), _) => ours == theirs,
            (_, Some((ours, theirs))) => ours.agrees_with(theirs),
            _ => false,
        }
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.name(), self.code) {
            (Some(name), Some(code)) => write!(f, "{name} (EPSG:{code})"),
            (Some(name), None) => write!(f, "\"{name:.80}\""),
            (None, _) => f.write_str(&self.identifier()),
        }
    }
}
