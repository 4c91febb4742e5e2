//! The public face that all results share.

use std::fmt;

use serde_json::Value;
use spatial_core::{Table, Warning};
use spatial_io::Crs;
use spatial_plot::Figure;

use super::contents::with_shared_keys;
use super::files::PendingFiles;
use crate::error::Error;
use crate::output::Destination;
use crate::run::Context;
use crate::settings::choice::Sealed;

/// The result of any analysis, for programs that handle them all alike. It displays as the command's summary.
///
/// Each result also has these methods of its own, with `write` and `plot`, so most programs need not import this.
pub trait Outcome: Sealed + fmt::Debug + fmt::Display + Send + Sync {
    /// All that was doubtful or assumed, from reading the data to the last estimate.
    fn warnings(&self) -> &[Warning];

    /// The coordinate system that the analysis worked in, if one is known.
    fn crs(&self) -> Option<&Crs>;

    /// The object that the command prints with `--json`.
    ///
    /// # Errors
    /// Fails if a part of the result cannot be serialised.
    fn to_json(&self) -> Result<Value, Error>;

    /// The result as columns.
    ///
    /// # Errors
    /// Fails for a result that has no rows, such as a single test.
    fn table(&self) -> Result<Table, Error>;

    /// The figure that the command draws with `--plot`.
    ///
    /// # Errors
    /// Fails if there is nothing to draw.
    fn figure(&self) -> Result<Figure, Error>;

    /// Makes the files of a destination, without writing them yet.
    ///
    /// # Errors
    /// Fails if a format cannot hold this result, or a file is one of its inputs.
    fn to_files(&self, destination: &Destination) -> Result<PendingFiles, Error>;
}

impl Context {
    pub(crate) fn json_of(&self, result: &dyn super::forms::Forms) -> Result<Value, Error> {
        with_shared_keys(result.json()?, self)
    }
}

/// Gives a result its public methods, [`Outcome`], `Display` and `Serialize`.
///
/// The result implements `Forms`, and keeps its `Context` in a field named `context`.
macro_rules! outcome {
    ($name:ident) => {
        const _: () = {
            use std::path::Path;

            use spatial_core::{Table, Warning};
            use $crate::error::Error;
            use $crate::outcome::{Forms, Outcome, PendingFiles};
            use $crate::output::Destination;

            impl $name {
                /// All that was doubtful or assumed, from reading the data to the last estimate.
                pub fn warnings(&self) -> &[Warning] {
                    &self.context.warnings
                }

                /// The coordinate system that the analysis worked in, if one is known.
                pub fn crs(&self) -> Option<&spatial_io::Crs> {
                    self.context.system.working()
                }

                /// The object that the command prints with `--json`.
                ///
                /// # Errors
                /// Fails if a part of the result cannot be serialised.
                pub fn to_json(&self) -> Result<serde_json::Value, Error> {
                    self.context.json_of(self)
                }

                /// The result as columns.
                ///
                /// # Errors
                /// Fails for a result that has no rows, such as a single test.
                pub fn table(&self) -> Result<Table, Error> {
                    Forms::rows(self, &self.context)
                }

                /// The figure that the command draws with `--plot`.
                ///
                /// # Errors
                /// Fails if there is nothing to draw.
                pub fn figure(&self) -> Result<spatial_plot::Figure, Error> {
                    Forms::draw(self, &self.context)
                }

                /// Writes the result in the format of the extension, and returns what the format could not hold.
                ///
                /// # Errors
                /// Fails if the format does not suit this result, or the file is an input or cannot be written.
                pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>, Error> {
                    self.to_files(&Destination::new().output(path.as_ref()))?.write()
                }

                /// Writes the figure, as `.svg` or `.png`.
                ///
                /// # Errors
                /// Fails if there is nothing to draw, or the file cannot be written.
                pub fn plot(&self, path: impl AsRef<Path>) -> Result<(), Error> {
                    self.to_files(&Destination::new().plot(path.as_ref()))?.write().map(drop)
                }
            }

            impl $crate::settings::choice::Sealed for $name {}

            impl Outcome for $name {
                fn warnings(&self) -> &[Warning] {
                    self.warnings()
                }

                fn crs(&self) -> Option<&spatial_io::Crs> {
                    self.crs()
                }

                fn to_json(&self) -> Result<serde_json::Value, Error> {
                    self.to_json()
                }

                fn table(&self) -> Result<Table, Error> {
                    self.table()
                }

                fn figure(&self) -> Result<spatial_plot::Figure, Error> {
                    self.figure()
                }

                fn to_files(&self, destination: &Destination) -> Result<PendingFiles, Error> {
                    PendingFiles::of(self, &self.context, destination)
                }
            }

            impl std::fmt::Display for $name {
                fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    f.write_str(&self.context.with_coordinates(Forms::text(self)))
                }
            }

            impl serde::Serialize for $name {
                fn serialize<S: serde::Serializer>(
                    &self,
                    serializer: S,
                ) -> Result<S::Ok, S::Error> {
                    self.to_json().map_err(serde::ser::Error::custom)?.serialize(serializer)
                }
            }
        };
    };
}

pub(crate) use outcome;
