//! Writing files so that a failure leaves the old ones whole.

use std::fs::File;
use std::io::{ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use spatial_core::{Warning, WarningKind};
use tempfile::NamedTempFile;

use crate::file::{beside, extension};
use crate::{Crs, Error};

/// Linux follows as many symbolic links.
const MOST_LINKS: usize = 40;
/// What GDAL and ArcGIS keep beside a raster. They would trust it over a new raster of the same name.
const RASTER_COMPANIONS: [&str; 6] =
    [".aux.xml", ".ovr", ".msk", ".msk.ovr", ".msk.aux.xml", ".vat.dbf"];

/// Writes one file, as [`Files`] does.
///
/// # Errors
/// Fails, naming the path, if it cannot be written.
pub fn write_file(path: impl AsRef<Path>, contents: impl Into<Vec<u8>>) -> Result<(), Error> {
    Files::new().with(path, contents).write()
}

/// Files that are written together.
///
/// Each is first written under a temporary name, and none is renamed until all are complete. A replaced file keeps its
/// permissions, and a link to it stays a link.
#[derive(Debug, Default)]
#[must_use]
pub struct Files {
    written: Vec<(PathBuf, Contents)>,
    stale: Vec<PathBuf>,
    warnings: Vec<Warning>,
}

#[derive(Debug)]
enum Contents {
    Bytes(Vec<u8>),
    Spooled(File),
}

fn write_error(path: &Path) -> impl Fn(std::io::Error) -> Error {
    // The cause's own text would name the temporary file.
    |cause| Error::Write { path: path.into(), cause: Arc::new(cause.kind().into()) }
}

/// Finds where the file really is, or will be, by following any symbolic links.
fn target(path: &Path) -> std::io::Result<PathBuf> {
    let mut place = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        match place.read_link() {
            Ok(next) => place = place.parent().unwrap_or(&place).join(next),
            Err(_) => return Ok(place),
        }
    }
    place.canonicalize()
}

fn stage(path: &Path, contents: Contents) -> std::io::Result<(NamedTempFile, PathBuf)> {
    let target = target(path)?;
    let old = target.metadata().ok();
    match &old {
        Some(old) if old.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Some(old) if !old.is_file() || old.permissions().readonly() => {
            return Err(ErrorKind::PermissionDenied.into());
        }
        _ => {}
    }
    // Opening the file here gives it the usual permissions, not a temporary file's private ones.
    let mut file = tempfile::Builder::new()
        .make_in(target.parent().unwrap_or(&target), |name| File::create_new(name))?;
    old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
    match contents {
        Contents::Bytes(bytes) => file.write_all(&bytes)?,
        Contents::Spooled(mut spool) => {
            spool.rewind()?;
            std::io::copy(&mut spool, file.as_file_mut())?;
        }
    }
    file.as_file().sync_all()?;
    Ok((file, target))
}

impl Files {
    /// Starts an empty set of files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file.
    pub fn with(mut self, path: impl AsRef<Path>, contents: impl Into<Vec<u8>>) -> Self {
        self.written.push((path.as_ref().into(), Contents::Bytes(contents.into())));
        self
    }

    /// Adds the files of `other`.
    pub fn and(mut self, other: Self) -> Self {
        self.written.extend(other.written);
        self.stale.extend(other.stale);
        self.warnings.extend(other.warnings);
        self
    }

    /// Adds the `.prj` file that states the coordinate system of the shapefile or ASCII grid at `path`. Without a
    /// system, an old one is removed, as are the masks and statistics of an earlier grid.
    ///
    /// # Errors
    /// Fails if another data set of the same name relies on that file to say something else.
    pub fn with_prj(mut self, path: impl AsRef<Path>, crs: Option<&Crs>) -> Result<Self, Error> {
        let (path, wkt) = (path.as_ref(), crs.and_then(Crs::horizontal_wkt));
        if let (Some(crs), None) = (crs, &wkt) {
            self = self.with_warning(format!(
                "{} cannot record {crs}, whose definition is not known in the form that a .prj file takes",
                path.display()
            ));
        }
        let old = beside(path, "prj");
        let ending = extension(path);
        if ending == "asc" {
            self = self.without_raster_companions(path);
        }
        let sharer = ["shp", "asc"]
            .into_iter()
            .filter(|other| *other != ending)
            .find_map(|other| beside(path, other));
        let stated =
            old.as_ref().and_then(|old| std::fs::read_to_string(old).ok()?.parse::<Crs>().ok());
        match (sharer, wkt) {
            (Some(_), _) if stated.as_ref() == crs && old.is_some() == crs.is_some() => Ok(self),
            (Some(other), _) => Err(Error::Unsupported {
                reason: format!(
                    "`{}` would share a .prj file with `{}`, whose coordinate system differs; choose another name",
                    path.display(),
                    other.display()
                ),
            }),
            (None, Some(wkt)) => {
                Ok(self.with(old.unwrap_or_else(|| path.with_extension("prj")), wkt))
            }
            (None, None) => Ok(self.without(old)),
        }
    }

    /// Removes files that describe an earlier version of one of these.
    pub(crate) fn without(mut self, stale: impl IntoIterator<Item = PathBuf>) -> Self {
        self.stale.extend(stale.into_iter().filter(|path| path.is_file()));
        self
    }

    /// Removes the masks, statistics, overviews and world file of an earlier raster at `path`.
    pub(crate) fn without_raster_companions(self, path: &Path) -> Self {
        let worlds: &[&str] =
            if extension(path) == "asc" { &[] } else { &["tfw", "tifw", "tiffw"] };
        self.without(
            RASTER_COMPANIONS.iter().chain(worlds).filter_map(|ending| beside(path, ending)),
        )
    }

    pub(crate) fn with_warning(mut self, message: String) -> Self {
        self.warnings.push(Warning::new(WarningKind::Assumption, message));
        self
    }

    /// The files that will be written.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.written.iter().map(|file| file.0.as_path())
    }

    /// The files that will be removed, such as the index of a shapefile that is replaced.
    pub fn stale_paths(&self) -> impl Iterator<Item = &Path> {
        self.stale.iter().map(PathBuf::as_path)
    }

    /// Warnings about what the formats cannot hold.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Writes all the files.
    ///
    /// # Errors
    /// Fails, naming the path, if one cannot be written.
    pub fn write(self) -> Result<(), Error> {
        let prepare = |(path, contents): (PathBuf, Contents)| {
            Ok((stage(&path, contents).map_err(write_error(&path))?, path))
        };
        let staged: Vec<_> = self.written.into_iter().map(prepare).collect::<Result<_, Error>>()?;
        for ((file, target), path) in staged {
            file.persist(target).map_err(|failure| write_error(&path)(failure.error))?;
        }
        self.stale.iter().try_for_each(|path| std::fs::remove_file(path).map_err(write_error(path)))
    }
}

/// A file that is made piece by piece, and never held in memory. Until it is written it has no name, so nothing is
/// left of it if the program is killed.
#[derive(Debug)]
pub struct NewFile {
    spool: File,
    path: PathBuf,
}

impl NewFile {
    /// Starts the file.
    ///
    /// # Errors
    /// Fails, naming the path, if its folder cannot be written.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let spool = target(path)
            .and_then(|target| tempfile::tempfile_in(target.parent().unwrap_or(&target)));
        Ok(Self { spool: spool.map_err(write_error(path))?, path: path.into() })
    }

    /// Adds a piece, which is not buffered.
    ///
    /// # Errors
    /// Fails, naming the path, if it cannot be written.
    pub fn push(&mut self, piece: impl AsRef<[u8]>) -> Result<(), Error> {
        self.spool.write_all(piece.as_ref()).map_err(write_error(&self.path))
    }

    /// The complete file, ready to [write](Files::write).
    pub fn finish(self) -> Files {
        Files { written: vec![(self.path, Contents::Spooled(self.spool))], ..Files::new() }
    }
}
