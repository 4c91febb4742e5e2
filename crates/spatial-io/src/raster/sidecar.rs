//! The `.aux.xml` file in which GDAL keeps what a raster's own file does not say.

use spatial_core::internal::text::number;
use spatial_core::{Warning, WarningKind};

use crate::file::Companions;
use crate::{Crs, Error};

/// The attributes and the contents of each element of a name. GDAL's XML is plain enough to need no parser.
pub(super) fn elements<'a>(xml: &'a str, name: &str) -> Vec<(&'a str, &'a str)> {
    let (opening, closing) = (format!("<{name}"), format!("</{name}>"));
    let element = |rest: &'a str| {
        let (attributes, after) =
            rest.split_once('>').filter(|_| rest.starts_with([' ', '>', '\n', '\t']))?;
        Some((attributes, after.split_once(&closing).filter(|_| !attributes.ends_with('/'))?.0))
    };
    xml.split(&opening).skip(1).filter_map(element).collect()
}

pub(super) fn has_attribute(attributes: &str, name: &str, value: impl std::fmt::Display) -> bool {
    ['"', '\''].iter().any(|quote| attributes.contains(&format!("{name}={quote}{value}{quote}")))
}

pub(super) fn unescaped(text: &str) -> String {
    let entities =
        [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
    entities
        .iter()
        .fold(text.trim().into(), |text: String, (entity, letter)| text.replace(entity, letter))
}

/// Decodes metadata, which older programs wrote in their own code page.
pub(super) fn decoded(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into(),
    }
}

/// How a band's stored numbers become values.
#[derive(Clone, Default)]
pub(super) struct Coding {
    pub(super) name: Option<String>,
    pub(super) missing: Option<f64>,
    pub(super) scale: Option<f64>,
    pub(super) offset: Option<f64>,
}

impl Coding {
    /// Takes from `other` what this does not state.
    pub(super) fn or(self, other: Self) -> Self {
        Self {
            name: self.name.or(other.name),
            missing: self.missing.or(other.missing),
            scale: self.scale.or(other.scale),
            offset: self.offset.or(other.offset),
        }
    }

    /// Decodes the values of the band `name`. If they may be `in_single` precision, so may the missing code.
    pub(super) fn apply(&self, values: &mut [f64], name: &str, in_single: bool) -> Option<Warning> {
        let code = self.missing.unwrap_or(f64::NAN);
        // Writers round the greatest single float to various numbers of digits.
        let is_missing = |value: f64| {
            value == code
                || in_single
                    && (value as f32 == code as f32 && code != 0.0 && (code as f32).is_finite()
                        || code.abs() > 1e30 && (value / code - 1.0).abs() < 1e-5)
        };
        let [scale, offset] = [self.scale.unwrap_or(1.0), self.offset.unwrap_or(0.0)];
        for value in values {
            *value = if is_missing(*value) { f64::NAN } else { *value * scale + offset };
        }
        ([scale, offset] != [1.0, 0.0]).then(|| {
            let message = format!(
                "`{name}` is read as {} times its stored values plus {}, as the file says",
                number(scale),
                number(offset)
            );
            Warning::new(WarningKind::Assumption, message)
        })
    }
}

/// The contents of an `.aux.xml` file, which are empty if there is none.
pub(super) struct Sidecar(pub(super) String);

impl Sidecar {
    pub(super) fn read(companions: Companions<'_>) -> Result<Self, Error> {
        Ok(Self(decoded(&companions(".aux.xml")?.unwrap_or_default())))
    }

    fn number(within: &str, name: &str) -> Result<Option<f64>, Error> {
        let parse = |(_, text): &(&str, &str)| {
            text.trim().replace(',', ".").parse().map_err(|_| {
                Error::malformed("as a raster", format!("its .aux.xml file has \"{text:.40}\" as {name}; correct or remove that file"))
            })
        };
        elements(within, name).first().map(parse).transpose()
    }

    /// What it says of a band, which counts from 0.
    pub(super) fn coding(&self, band: usize) -> Result<Coding, Error> {
        let bands = elements(&self.0, "PAMRasterBand");
        let found = bands.iter().find(|element| has_attribute(element.0, "band", band + 1));
        let xml = found.map_or("", |element| element.1);
        Ok(Coding {
            name: elements(xml, "Description")
                .first()
                .map(|name| unescaped(name.1))
                .filter(|name| !name.is_empty()),
            missing: Self::number(xml, "NoDataValue")?,
            scale: Self::number(xml, "Scale")?,
            offset: Self::number(xml, "Offset")?,
        })
    }

    pub(super) fn crs(&self, warnings: &mut Vec<Warning>) -> Option<Crs> {
        // ArcGIS writes the second.
        let texts = ["SRS", "WKT"].into_iter().flat_map(|name| elements(&self.0, name));
        Crs::stated(
            &texts.map(|element| unescaped(element.1)).find(|text| !text.is_empty())?,
            warnings,
        )
    }
}
