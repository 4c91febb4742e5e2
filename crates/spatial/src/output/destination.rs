//! The files that a result is meant for, and the check that none of them is an input.

use std::path::{Path, PathBuf};

use super::kind::{Kind, expect_kind, expect_picture, extension};
use crate::data::STANDARD_INPUT;
use crate::error::Error;
use crate::settings::settings;

settings! {
    /// The files to make of a result, each in the format of its extension.
    ///
    /// [`Outcome::to_files`](crate::Outcome::to_files) makes them. An analysis that has them in its
    /// [`Environment`](crate::Environment) refuses those that could not be made before it does any long work.
    pub struct Destination {
        /// Sets the file for the full result.
        output: Option<PathBuf>,
        /// Adds the shapes to a `.csv` file, as a column of well-known text.
        wkt: bool,
        /// Sets the file for the figure, `.svg` or `.png`.
        plot: Option<PathBuf>,
    }
}

impl Destination {
    pub(crate) fn kind(&self) -> Option<Kind> {
        self.output.as_deref().and_then(Kind::of)
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.output.iter().chain(&self.plot).map(PathBuf::as_path)
    }

    /// Refuses files that could not be made of a result that offers `kinds`. Every result offers JSON.
    pub(crate) fn check(&self, kinds: &[Kind]) -> Result<(), Error> {
        if let Some(path) = &self.output {
            expect_kind("output", path, &[kinds, &[Kind::Json]].concat())?;
        }
        if self.wkt && self.output.as_deref().is_none_or(|path| extension(path) != "csv") {
            return Err(Error::usage("⟦wkt⟧ needs ⟦output FILE.csv⟧"));
        }
        self.plot.as_deref().map_or(Ok(()), expect_picture)
    }
}

/// Whether two paths lead to one file, which need not exist yet.
fn are_one(first: &Path, second: &Path) -> bool {
    let in_folder = |path: &Path| {
        // A link may lead to a file that is yet to be written.
        let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
        let full = std::iter::successors(std::path::absolute(path).ok(), follow).take(40).last()?;
        Some(full.parent()?.canonicalize().ok()?.join(full.file_name()?))
    };
    // Opening a pipe to identify it would disturb its writer.
    match first.is_file() && second.is_file() {
        true => same_file::is_same_file(first, second).unwrap_or(false),
        false => in_folder(first).is_some_and(|place| Some(place) == in_folder(second)),
    }
}

fn feeds_standard_input(path: &Path) -> bool {
    use same_file::Handle;
    path.is_file()
        && Handle::stdin().ok().zip(Handle::from_path(path).ok()).is_some_and(|(a, b)| a == b)
}

/// Refuses outputs that are inputs, or one another.
pub(crate) fn expect_free(outputs: &[&Path], inputs: &[PathBuf]) -> Result<(), Error> {
    for (rank, output) in outputs.iter().enumerate() {
        let is_read = |input: &PathBuf| match input.as_os_str() == STANDARD_INPUT {
            true => feeds_standard_input(output),
            false => are_one(input, output),
        };
        let fault = if inputs.iter().any(is_read) {
            "is an input, so it cannot be an output"
        } else if outputs[..rank].iter().any(|other| are_one(other, output)) {
            "is named for two outputs"
        } else {
            continue;
        };
        return Err(Error::usage(format!("`{}` {fault}; choose another name", output.display())));
    }
    Ok(())
}
