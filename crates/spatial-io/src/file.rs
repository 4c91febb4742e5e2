use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use crate::Error;

/// Reads a whole file.
///
/// # Errors
/// Fails, naming the path, if it cannot be read.
pub fn read_file(path: impl AsRef<Path>) -> Result<Vec<u8>, Error> {
    let path = path.as_ref();
    std::fs::read(path).map_err(|cause| Error::Read { path: path.into(), cause: Arc::new(cause) })
}

/// Writes a file under a temporary name and then renames it, so that a failure leaves any old file
/// whole. A replaced file keeps its permissions, and a link to it stays a link.
///
/// # Errors
/// Fails, naming the path, if it cannot be written.
pub fn write_file(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    let path = path.as_ref();
    replace(path, contents.as_ref()).map_err(|cause| {
        // The cause's own text would name the temporary file.
        Error::Write { path: path.into(), cause: Arc::new(cause.kind().into()) }
    })
}

fn replace(path: &Path, contents: &[u8]) -> std::io::Result<()> {
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().unwrap_or(&target);
    // Opening the file here gives it the usual permissions, not a temporary file's private ones.
    let mut file =
        tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
    if let Ok(old) = target.metadata() {
        if old.permissions().readonly() {
            return Err(std::io::ErrorKind::PermissionDenied.into());
        }
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(contents)?;
    file.as_file().sync_all()?;
    file.persist(&target).map(drop).map_err(|failure| failure.error)
}
