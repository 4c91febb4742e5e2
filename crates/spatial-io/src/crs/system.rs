//! Parses, compares and names coordinate reference systems.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use spatial_core::{Warning, WarningKind};

use super::definition::{Definition, Space};
use super::node::Node;
use super::plane::Axes;
use super::shift::{is_near_wgs84, own_shift};
use super::{from_proj, from_wkt, method, register, to_wkt};
use crate::Error;
use crate::file::Companions;

/// A coordinate reference system.
///
/// It is parsed from an EPSG code, as in `EPSG:28992` or an OGC URN, from well-known text, or from PROJ's notation. Two
/// are equal if their horizontal parts have one datum and place points alike, whatever their names and codes. Easting
/// or longitude comes before northing or latitude, whatever order the register gives. Axes that point south and west
/// keep their order, as in GDAL.
///
/// ```
/// use spatial_io::Crs;
///
/// let crs: Crs = "urn:ogc:def:crs:OGC:1.3:CRS84".parse()?;
/// assert!(crs.is_geographic() && crs == "+proj=longlat +datum=WGS84".parse()?);
/// assert_eq!(crs.to_string(), "WGS 84 (EPSG:4326)");
/// # Ok::<(), spatial_io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("st_crs"))]
pub struct Crs {
    code: Option<u32>,
    pub(super) definition: Option<Arc<Definition>>,
    wkt: Option<Arc<str>>,
}

impl Crs {
    /// Longitude and latitude as GPS gives them.
    pub fn wgs84() -> Self {
        Self::from_epsg(4326)
    }

    /// The system of an EPSG code. Its name, unit and definition are known with the feature `epsg`.
    pub fn from_epsg(code: u32) -> Self {
        let definition = register::definition(code);
        let wkt = definition.as_ref().and_then(written).map(Into::into);
        Self { code: Some(code), definition: definition.map(Arc::new), wkt }
    }

    /// Takes a definition whose code is only a claim, and perhaps the text that it was read from.
    pub(crate) fn defined(stated: Definition, text: Option<&str>) -> Self {
        let mut definition = Definition { datum: register::resolved(stated.datum), ..stated };
        match definition.code.and_then(register::definition) {
            Some(known) if bears_out(&definition, &known) => {
                let datum =
                    if definition.datum.code.is_some() { definition.datum } else { known.datum };
                definition = Definition { datum, name: definition.name, ..known };
            }
            None if definition.code.is_some() => {}
            // Written as a code, the system would lose its shift.
            _ if own_shift(&definition.datum).is_some() => definition.code = None,
            _ => definition.code = register::identify(&definition),
        }
        let wkt = text.map(Into::into).or_else(|| written(&definition).map(Into::into));
        Self { code: definition.code, definition: Some(Arc::new(definition)), wkt }
    }

    /// The EPSG code, if it was stated or can be told from the definition.
    pub fn epsg(&self) -> Option<u32> {
        self.code
    }

    /// The definition as well-known text, if it is known.
    pub fn wkt(&self) -> Option<&str> {
        self.wkt.as_deref()
    }

    /// Whether the coordinates are longitude and latitude.
    #[doc(alias("st_is_longlat"))]
    pub fn is_geographic(&self) -> bool {
        match &self.definition {
            Some(definition) => matches!(definition.space, Space::Geographic { .. }),
            // The EPSG register keeps this range of codes for geographic systems.
            None => self.code.is_some_and(|code| (4001..5000).contains(&code)),
        }
    }

    /// The length of a projected system's unit in metres, if it is known.
    pub fn metres_per_unit(&self) -> Option<f64> {
        Some(self.definition.as_ref()?.plane()?.metres_per_unit)
    }

    /// Text that parses to this system again: its code if the register has that, and otherwise its definition.
    pub fn identifier(&self) -> String {
        match (self.code, self.wkt()) {
            (Some(code), wkt) if wkt.is_none() || register::name(code).is_some() => {
                format!("EPSG:{code}")
            }
            (_, wkt) => wkt.unwrap_or_default().into(),
        }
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

    /// Requires that coordinates in `other` can be mixed with these as they stand.
    ///
    /// They can if the systems are the same. With a warning they also can if only the datums differ, and either both
    /// lie within a few metres of WGS 84, as NAD83 and ETRS89 do, or one is not known and has the other's ellipsoid.
    ///
    /// # Errors
    /// Fails, naming both systems, if they differ by more.
    pub fn expect_alike(&self, other: &Self) -> Result<Option<Warning>, Error> {
        let Err(mixed) = self.expect_same(other) else { return Ok(None) };
        let pair = self.definition.as_deref().zip(other.definition.as_deref());
        let Some((ours, theirs)) =
            pair.filter(|(a, b)| a.datum.has_figure_of(&b.datum) && a.has_space_of(b))
        else {
            return Err(mixed);
        };
        let datums = [&ours.datum, &theirs.datum];
        let doubt = match datums.map(is_near_wgs84) {
            [Some(true), Some(true)] => "their datums differ by up to a few metres",
            [Some(a), Some(b)] if a != b => return Err(mixed),
            _ if datums.iter().any(|datum| datum.code.is_none()) => {
                "the datum of one is not known, and if it differs places are out by up to hundreds of metres"
            }
            _ => return Err(mixed),
        };
        let message = format!(
            "coordinates in {other} are taken as they stand beside those in {self}, though {doubt}"
        );
        Ok(Some(Warning::new(WarningKind::Assumption, message)))
    }

    pub(crate) fn name(&self) -> Option<&str> {
        let definition = self.definition.as_ref()?;
        let whole =
            self.code.filter(|&code| Some(code) != definition.code).and_then(register::name);
        Some(whole.unwrap_or(&definition.name))
    }

    #[cfg(feature = "geotiff")]
    pub(crate) fn to_definition(&self) -> Option<Definition> {
        self.definition.as_deref().cloned()
    }

    pub(crate) fn is_defined(&self) -> bool {
        self.definition.is_some()
    }

    /// Whether the coordinates are angles in another unit than degrees, such as grads.
    pub(crate) fn has_other_angles(&self) -> bool {
        self.definition.as_ref().is_some_and(|definition| {
            matches!(definition.space, Space::Geographic { degrees_per_unit } if degrees_per_unit != 1.0)
        })
    }

    pub(crate) fn is_web_mercator(&self) -> bool {
        let plane = self.definition.as_ref().and_then(|definition| definition.plane());
        plane.is_some_and(|plane| plane.code() == Some(method::WEB_MERCATOR))
    }

    /// The least and the greatest factor by which a projected system stretches short distances at a point.
    pub(crate) fn scales_at(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        let definition = self.definition.as_ref()?;
        let formulas = definition.plane()?.formulas(&definition.datum.ellipsoid)?;
        formulas.scales(formulas.backward(point)?, &definition.datum.ellipsoid)
    }

    /// The horizontal part as the first version of well-known text, which is all that a `.prj` file may hold.
    pub(crate) fn horizontal_wkt(&self) -> Option<String> {
        let is_first_version = |text: &&str| {
            ["PROJCS", "GEOGCS", "LOCAL_CS"].iter().any(|start| text.starts_with(start))
        };
        let stated = self.wkt().filter(is_first_version).map(Into::into);
        stated.or_else(|| written(self.definition.as_ref()?)).filter(|t| is_first_version(&&**t))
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

fn written(definition: &Definition) -> Option<String> {
    to_wkt::text(definition)
        .or_else(|| definition.code.and_then(register::verbatim).map(Into::into))
}

/// Whether a definition may be that of the code that it claims. Editors change parameters and leave the code.
fn bears_out(stated: &Definition, known: &Definition) -> bool {
    let has_space = match (stated.plane(), known.plane()) {
        (Some(ours), Some(theirs)) if ours.method.is_none() || theirs.method.is_none() => true,
        // The first version of the text often leaves out the axes.
        (Some(ours), Some(theirs)) if ours.axes == Axes::EastNorth => {
            ours.clone().with_axes(theirs.axes).agrees_with(theirs, &known.datum.ellipsoid)
        }
        _ => stated.has_space_of(known),
    };
    has_space
        && stated.datum.has_figure_of(&known.datum)
        && stated.datum.code.is_none_or(|code| Some(code) == known.datum.code)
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
            let node = Node::parse(text).map_err(invalid)?;
            let crs = Self::defined(from_wkt::definition(&node).map_err(invalid)?, Some(text));
            let is_whole = |code: &u32| Self::from_epsg(*code) == crs;
            return Ok(Self { code: node.epsg().filter(is_whole).or(crs.code), ..crs });
        }
        let respelt = from_proj::of_arcinfo(text);
        if let Some(text) = respelt.as_deref().or(text.contains("proj=").then_some(text)) {
            let crs = Self::defined(from_proj::definition(text).map_err(invalid)?, None);
            return Ok(crs.code.map_or(crs, Self::from_epsg));
        }
        let upper = text.to_uppercase();
        // A second code after a plus is that of the heights.
        let horizontal = upper.trim_start_matches('+').split('+').next().unwrap_or_default();
        let last = horizontal.rsplit([':', '/', '=']).next().unwrap_or_default().trim();
        let code = match last {
            "CRS84" | "CRS84H" | "WGS84" | "WGS 84" => Some(4326),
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
        let pair = self.definition.as_ref().zip(other.definition.as_ref());
        self.code.is_some() && self.code == other.code
            || pair.is_some_and(|(ours, theirs)| ours.agrees_with(theirs))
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
