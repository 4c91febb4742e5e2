//! The files of a result, between being made and being written.

use std::path::Path;

use spatial_core::Warning;
use spatial_io::Files;

use super::forms::Forms;
use crate::error::Error;
use crate::output::{Destination, Kind, extension};
use crate::run::Context;

/// Files that are ready, and known to replace no input. They are written all together, or not at all.
#[derive(Debug)]
#[must_use]
pub struct PendingFiles {
    files: Files,
    warnings: Vec<Warning>,
}

impl PendingFiles {
    /// `warnings` are those that the files do not carry themselves.
    pub(crate) fn new(
        files: Files,
        mut warnings: Vec<Warning>,
        context: &Context,
    ) -> Result<Self, Error> {
        context.expect_free(files.paths().chain(files.stale_paths()))?;
        warnings.extend_from_slice(files.warnings());
        Ok(Self { files, warnings })
    }

    pub(crate) fn of(
        result: &dyn Forms,
        context: &Context,
        destination: &Destination,
    ) -> Result<Self, Error> {
        Self::beside(Files::new(), Vec::new(), result, context, destination)
    }

    /// Adds the files of a destination to some that are already made, with their warnings.
    pub(crate) fn beside(
        mut files: Files,
        mut warnings: Vec<Warning>,
        result: &dyn Forms,
        context: &Context,
        destination: &Destination,
    ) -> Result<Self, Error> {
        destination.check(result.kinds())?;
        if let Some(path) = &destination.output {
            let contents = match destination.kind() {
                None | Some(Kind::Json) => result.saved_json()?,
                Some(kind) => result.file_at(kind, path, &mut warnings)?,
            };
            files = files.and(contents.encode(path, destination.wkt, context)?);
        }
        if let Some(path) = &destination.plot {
            let figure = result.draw(context)?;
            let picture =
                if extension(path) == "png" { figure.to_png()? } else { figure.to_svg()?.into() };
            files = files.with(path, picture);
        }
        Self::new(files, warnings, context)
    }

    /// The files that will be written, side files included.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.paths()
    }

    /// The side files that will be removed, because they describe a file that is replaced.
    pub fn stale_paths(&self) -> impl Iterator<Item = &Path> {
        self.files.stale_paths()
    }

    /// What the formats could not hold, such as long names in a shapefile.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Writes the files, and returns the [warnings](Self::warnings).
    ///
    /// # Errors
    /// Fails, leaving every earlier file as it was, if one cannot be written.
    pub fn write(self) -> Result<Vec<Warning>, Error> {
        self.files.write()?;
        Ok(self.warnings)
    }
}
