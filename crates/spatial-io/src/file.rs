//! Reads whole files, and finds those that belong with them.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Error, limits};

/// Gives the contents of the file with this [ending](companion_name) that belongs to the one being read.
pub(crate) type Companions<'a> = &'a dyn Fn(&str) -> Result<Option<Vec<u8>>, Error>;

/// Reads a whole file.
///
/// # Errors
/// Fails, naming the path, if it cannot be read or would not fit in memory.
pub fn read_file(path: impl AsRef<Path>) -> Result<Vec<u8>, Error> {
    let path = path.as_ref();
    let file = std::fs::File::open(path).map_err(read_error(path))?;
    let size = file.metadata().map_err(read_error(path))?.len();
    limits::bytes(size as f64)?;
    read_rest(file, Vec::with_capacity(size as usize + 1), path)
}

/// Reads standard input to its end.
///
/// # Errors
/// Fails if it cannot be read or would not fit in memory.
pub fn read_standard_input() -> Result<Vec<u8>, Error> {
    read_rest(std::io::stdin(), Vec::new(), Path::new("standard input"))
}

/// Reads to the end and checks the memory limit on the way, since a pipe does not tell its size beforehand.
fn read_rest(mut source: impl Read, mut contents: Vec<u8>, path: &Path) -> Result<Vec<u8>, Error> {
    while source.by_ref().take(1 << 26).read_to_end(&mut contents).map_err(read_error(path))? > 0 {
        limits::bytes(contents.len() as f64)?;
    }
    Ok(contents)
}

fn read_error(path: &Path) -> impl Fn(std::io::Error) -> Error {
    |cause| Error::Read { path: path.into(), cause: Arc::new(cause) }
}

/// Unpacks gzip, and checks the memory limit on the way.
pub(crate) fn gunzip(contents: &[u8]) -> Result<Vec<u8>, Error> {
    read_rest(flate2::read::MultiGzDecoder::new(contents), Vec::new(), Path::new("")).map_err(
        |error| match error {
            Error::Read { cause, .. } => {
                Error::malformed("gzip", format!("{cause}; save or fetch the file again"))
            }
            other => other,
        },
    )
}

/// The path with `ending` after its whole name.
pub(crate) fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

/// The name of a file that belongs to another. An ending with a dot is added, and any other replaces the extension.
pub(crate) fn companion_name(path: &Path, ending: &str) -> PathBuf {
    if ending.starts_with('.') { with_ending(path, ending) } else { path.with_extension(ending) }
}

/// The [companion](companion_name) with this ending, in either case, if there is one.
pub(crate) fn beside(path: &Path, ending: &str) -> Option<PathBuf> {
    [ending.into(), ending.to_uppercase()]
        .map(|ending| companion_name(path, &ending))
        .into_iter()
        .find(|candidate| candidate.is_file())
}

/// Finds a companion beside the path or, if that is a link, beside the file that it leads to.
pub(crate) fn companion(path: &Path, ending: &str) -> Option<PathBuf> {
    beside(path, ending)
        .or_else(|| beside(&path.is_symlink().then(|| path.canonicalize().ok())??, ending))
}

/// A path's extension, in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
