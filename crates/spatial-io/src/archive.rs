//! Zip archives, which hold workbooks and often shapefiles.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use crate::{Error, limits};

/// Deflate cannot shrink anything by more than this factor.
const GREATEST_COMPRESSION: f64 = 1032.0;

pub(crate) type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Opens an archive whose members have the sizes that they claim, and fit in memory.
pub(crate) fn open<'a>(contents: &'a [u8], format: &'static str) -> Result<Archive<'a>, Error> {
    let malformed = |reason: &dyn std::fmt::Display| {
        Error::malformed(
            format,
            format!("its zip archive is damaged ({reason}); save or fetch the file again"),
        )
    };
    let mut archive = ZipArchive::new(Cursor::new(contents)).map_err(|fault| malformed(&fault))?;
    let mut total = 0.0;
    for index in 0..archive.len() {
        total += archive.by_index_raw(index).map_err(|fault| malformed(&fault))?.size() as f64;
    }
    if total > GREATEST_COMPRESSION * contents.len() as f64 {
        return Err(malformed(&"it claims to hold more than it can"));
    }
    limits::bytes(total)?;
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(|fault| malformed(&fault))?;
        let claimed = member.size();
        let found = std::io::copy(&mut member.take(claimed + 1), &mut std::io::sink());
        if found.map_err(|fault| malformed(&fault))? != claimed {
            return Err(malformed(&"a member does not have the size that it claims"));
        }
    }
    Ok(archive)
}
