//! The error for a damaged shapefile, whichever of its files is at fault.

use crate::Error;

pub(super) fn malformed(reason: impl std::fmt::Display) -> Error {
    Error::malformed("as a shapefile", format!("{reason}; copy or export the files again"))
}
