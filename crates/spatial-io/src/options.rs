//! What the user has said about how to read a file.

use spatial_core::internal::check;

use crate::Error;

/// The settings of a [`Reader`](crate::Reader), which it hands to the reader of each format.
#[derive(Clone, Debug, Default)]
pub(crate) struct ReadOptions {
    pub(crate) encoding: Option<String>,
    pub(crate) separator: Option<char>,
    pub(crate) decimal: Option<char>,
    pub(crate) header_line: Option<usize>,
    pub(crate) missing: Vec<String>,
    pub(crate) below_limit: Option<f64>,
    pub(crate) part: Option<String>,
    pub(crate) gslib_grid: Option<Vec<f64>>,
}

impl ReadOptions {
    /// The index of the part that was asked for, if one was.
    pub(crate) fn choose(
        &self,
        names: &[String],
        kind: &'static str,
    ) -> Result<Option<usize>, Error> {
        let Some(part) = &self.part else { return Ok(None) };
        if names.is_empty() {
            let reason = format!(
                "the file has no sheets, layers or bands, so `{part}` names nothing; leave it out"
            );
            return Err(Error::Unsupported { reason });
        }
        let by_number =
            || part.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len());
        let found = (names.iter().position(|name| name == part))
            .or_else(|| names.iter().position(|name| name.to_lowercase() == part.to_lowercase()))
            .or_else(by_number);
        found.map(Some).ok_or_else(|| Error::UnknownPart {
            kind,
            named: Some(part.clone()),
            available: names.into(),
        })
    }

    /// Finds the index of the part to read, which must be named unless the file has only one.
    #[cfg(any(feature = "shapefile", feature = "geopackage", feature = "xlsx"))]
    pub(crate) fn choose_one(&self, names: &[String], kind: &'static str) -> Result<usize, Error> {
        let chosen = self.choose(names, kind)?.or((names.len() == 1).then_some(0));
        chosen.ok_or_else(|| Error::UnknownPart { kind, named: None, available: names.into() })
    }

    pub(crate) fn checked_separator(&self) -> Result<Option<u8>, Error> {
        let Some(mark) = self.separator else { return Ok(None) };
        let is_usable = mark.is_ascii_punctuation() && mark != '"' || mark == ' ' || mark == '\t';
        check::that(
            is_usable,
            "separator",
            "a space, a tab or a mark such as `;`",
            format_args!("{mark:?}"),
        )?;
        Ok(Some(mark as u8))
    }

    pub(crate) fn checked_decimal(&self) -> Result<Option<char>, Error> {
        let mark = self.decimal.unwrap_or('.');
        check::that(mark == '.' || mark == ',', "decimal", "`.` or `,`", format_args!("{mark:?}"))?;
        Ok(self.decimal)
    }
}
