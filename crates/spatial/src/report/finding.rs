//! One finding of a report, as a program reads it.

use super::section::Section;
use crate::error::Error;

/// One question of a report, and its answer.
#[derive(Clone, Copy, Debug)]
pub struct Finding<'a>(pub(super) &'a Section);

impl<'a> Finding<'a> {
    /// Its name for programs, such as `dependence`.
    pub fn topic(&self) -> &'a str {
        self.0.topic
    }

    /// The answer in a few sentences, or that there is none.
    pub fn text(&self) -> String {
        self.0.summary()
    }

    /// Details, and how to read the plots.
    pub fn notes(&self) -> &'a [String] {
        &self.0.notes
    }

    /// The commands that repeat its steps, quoted for a POSIX shell.
    pub fn commands(&self) -> &'a [String] {
        &self.0.commands
    }

    /// Why a step failed, if one did. The other findings stand.
    pub fn error(&self) -> Option<&'a Error> {
        self.0.failure.as_ref()
    }
}
