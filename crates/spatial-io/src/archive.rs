//! Zip archives, which hold workbooks, and often shapefiles or tables.

use std::cell::RefCell;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use zip::ZipArchive;
use zip::result::ZipError;

use crate::file::{companion_name, extension};
use crate::options::ReadOptions;
use crate::{Error, Format, foreign, limits};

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
        let member = archive.by_index(index).map_err(|fault| match fault {
            ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => Error::Unsupported {
                reason: "the archive is encrypted, or compressed by another method than Deflate; unpack it first".into(),
            },
            fault => malformed(&fault),
        })?;
        let claimed = member.size();
        let found = std::io::copy(&mut member.take(claimed + 1), &mut std::io::sink());
        if found.map_err(|fault| malformed(&fault))? != claimed {
            return Err(malformed(&"a member does not have the size that it claims"));
        }
    }
    Ok(archive)
}

/// An archive of data sets and the files that belong with them.
pub(crate) struct Zipped<'a> {
    archive: RefCell<Archive<'a>>,
    /// The path of each member, unless it is one that no program would unpack.
    members: Vec<Option<PathBuf>>,
}

impl<'a> Zipped<'a> {
    pub(crate) fn open(contents: &'a [u8]) -> Result<Self, Error> {
        let mut archive = open(contents, "as an archive")?;
        let count = archive.len();
        let name = |index| {
            archive
                .by_index_raw(index)
                .ok()?
                .enclosed_name()
                .filter(|name| !name.starts_with("__MACOSX"))
        };
        let members = Vec::from_iter((0..count).map(name));
        Ok(Self { archive: archive.into(), members })
    }

    fn with_extension(&self, test: impl Fn(&Path, &str) -> bool) -> Vec<&Path> {
        let all = self.members.iter().flatten().map(PathBuf::as_path);
        all.filter(|path| test(path, &extension(path))).collect()
    }

    /// The data set to read, and whether the user's name of a part was spent on choosing it.
    pub(crate) fn main(&self, options: &ReadOptions) -> Result<(&Path, bool), Error> {
        let is_data = |path: &Path, ending: &str| Format::of(path).is_some() || ending == "gz";
        let shapefiles = self.with_extension(|_, ending| ending == "shp");
        let all = self.with_extension(is_data);
        // Notes are text too, so these are data only if nothing else is.
        let others = self.with_extension(|_, ending| {
            ["dbf", "txt", "dat", "tab", "xyz", "json"].contains(&ending)
        });
        let preferred = if options.part.is_none() { shapefiles } else { Vec::new() };
        let Some(found) = [preferred, all, others].into_iter().find(|found| !found.is_empty())
        else {
            let named = self
                .members
                .iter()
                .flatten()
                .find_map(|path| foreign::of_file(&[], &extension(path)));
            let reason = "the archive holds no table, features or raster that is read; unpack it, and convert the data";
            return Err(named.unwrap_or(Error::Unsupported { reason: reason.into() }));
        };
        let label = |path: &&Path| {
            let is_whole = options.part.as_deref().is_some_and(|part| Path::new(part) == *path);
            let shown = if extension(path) == "shp" && !is_whole {
                path.with_extension("")
            } else {
                path.into()
            };
            shown.to_string_lossy().into_owned()
        };
        let labels = Vec::from_iter(found.iter().map(label));
        match options.choose_one(&labels, "layer") {
            Err(_) if found.len() == 1 => Ok((found[0], false)),
            chosen => Ok((found[chosen?], true)),
        }
    }

    pub(crate) fn read(&self, wanted: &Path) -> Result<Option<Vec<u8>>, Error> {
        let damaged = |fault: &dyn std::fmt::Display| {
            Error::malformed("as an archive", format!("{fault}; fetch the file again"))
        };
        let is_wanted = |name: &PathBuf| name.as_os_str().eq_ignore_ascii_case(wanted);
        let Some(index) = self.members.iter().position(|name| name.as_ref().is_some_and(is_wanted))
        else {
            return Ok(None);
        };
        let (mut archive, mut bytes) = (self.archive.borrow_mut(), Vec::new());
        let mut member = archive.by_index(index).map_err(|fault| damaged(&fault))?;
        member.read_to_end(&mut bytes).map_err(|fault| damaged(&fault))?;
        Ok(Some(bytes))
    }

    pub(crate) fn companion(&self, main: &Path, ending: &str) -> Result<Option<Vec<u8>>, Error> {
        self.read(&companion_name(main, ending))
    }
}
