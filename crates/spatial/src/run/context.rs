//! What one run learns of its data on the way. Its result keeps this, to label and place what it writes.

use std::path::{Path, PathBuf};

use spatial_core::{Monitor, Seed, Warning, WarningKind};

use super::environment::Environment;
use crate::data::{Data, System};
use crate::error::{Error, ErrorKind};
use crate::message::Message;
use crate::output::{Destination, Kind, expect_free};

#[derive(Clone, Debug)]
pub(crate) struct Context {
    pub(crate) environment: Environment,
    pub(crate) warnings: Vec<Warning>,
    /// Whether the data have three dimensions, for the units on plots.
    pub(crate) is_solid: bool,
    pub(crate) system: System,
    /// The columns of the main data that were used as coordinates.
    pub(crate) coordinate_columns: Vec<String>,
    /// The first data that were read.
    pub(super) main: Option<Data>,
    /// The files that no output may replace.
    inputs: Vec<PathBuf>,
}

impl Context {
    /// Does some work in a new context.
    pub(crate) fn run<T>(
        environment: &Environment,
        work: impl FnOnce(Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let context = Self {
            system: System::new(environment.reading.declared_crs()?),
            environment: environment.clone(),
            warnings: Vec::new(),
            is_solid: false,
            coordinate_columns: Vec::new(),
            main: None,
            inputs: Vec::new(),
        };
        work(context).map_err(|error| match environment.monitor.is_cancelled() {
            true => error.of_kind(ErrorKind::Cancelled),
            false => error,
        })
    }

    /// The environment for an analysis that follows from this one, whose files are its own.
    pub(crate) fn for_next_step(&self) -> Environment {
        self.environment.clone().destination(Destination::new())
    }

    pub(crate) fn seed(&self) -> Seed {
        self.environment.seed
    }

    pub(crate) fn monitor(&self) -> &Monitor {
        &self.environment.monitor
    }

    /// Adds the warnings that are new.
    pub(crate) fn warn<'a>(&mut self, warnings: impl IntoIterator<Item = &'a Warning>) {
        for warning in warnings {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
    }

    /// Adds a warning that may mention settings.
    pub(crate) fn warn_that(&mut self, kind: WarningKind, message: &str) {
        self.warn([&Warning::new(kind, self.say(message))]);
    }

    /// Spells the settings that a sentence marks, as the front end does.
    pub(crate) fn say(&self, sentence: &str) -> String {
        Message::marked(sentence).worded(self.environment.spelling_or_rust())
    }

    /// Ends a summary by saying which columns are the coordinates, unless it already lists them.
    pub(crate) fn with_coordinates(&self, summary: String) -> String {
        let names = self.coordinate_columns.join(", ");
        match names.is_empty() || summary.contains(&format!("({names})")) {
            true => summary,
            false => format!("{summary}\nCoordinates from the columns: {names}"),
        }
    }

    /// The label of an axis that measures length.
    pub(crate) fn length_label(&self, name: &str) -> String {
        self.unit_label(name, "")
    }

    /// The label of an axis in a power of the unit of length.
    pub(crate) fn unit_label(&self, name: &str, power: &str) -> String {
        format!("{name} ({}{power})", self.unit().unwrap_or("coordinate units"))
    }

    pub(crate) fn unit(&self) -> Option<&str> {
        self.environment.unit.as_deref().or(self.system.unit())
    }

    /// The files that the caller has announced. They may only be refused: they never change a result.
    pub(crate) fn destination(&self) -> &Destination {
        &self.environment.destination
    }

    /// Refuses announced files that are none of `kinds`, before any long work.
    pub(crate) fn expect_output(&self, kinds: &[Kind]) -> Result<(), Error> {
        self.destination().check(kinds)
    }

    /// Keeps `input` from being written over.
    pub(crate) fn protect(&mut self, input: &Path) -> Result<(), Error> {
        self.inputs.push(input.into());
        self.expect_free(self.destination().paths())
    }

    /// Refuses outputs that are inputs, or one another.
    pub(crate) fn expect_free<'a>(
        &self,
        outputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<(), Error> {
        expect_free(&Vec::from_iter(outputs), &self.inputs)
    }
}
