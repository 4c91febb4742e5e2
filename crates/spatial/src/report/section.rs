//! One question about the data, with its answer and its evidence.

use spatial_core::Warning;
use spatial_plot::Figure;

use super::command;
use crate::data::Data;
use crate::error::Error;
use crate::message::{Message, Spelling};
use crate::outcome::Outcome;
use crate::run::Analysis;

#[derive(Clone, Debug)]
pub(super) struct Section {
    /// Its name for programs, and its anchor on the page.
    pub(super) topic: &'static str,
    pub(super) heading: String,
    pub(super) finding: String,
    /// Details, and how to read the plots.
    pub(super) notes: Vec<String>,
    pub(super) tables: Vec<Listing>,
    pub(super) figures: Vec<Figure>,
    pub(super) commands: Vec<String>,
    pub(super) warnings: Vec<Warning>,
    pub(super) failure: Option<Error>,
    spelling: Spelling,
}

/// A table whose first column names its rows.
#[derive(Clone, Debug)]
pub(super) struct Listing {
    pub(super) caption: String,
    pub(super) headings: &'static [&'static str],
    pub(super) rows: Vec<Vec<String>>,
}

impl Section {
    pub(super) fn new(topic: &'static str, heading: &str, spelling: Spelling) -> Self {
        Self {
            topic,
            heading: heading.into(),
            finding: String::new(),
            notes: Vec::new(),
            tables: Vec::new(),
            figures: Vec::new(),
            commands: Vec::new(),
            warnings: Vec::new(),
            failure: None,
            spelling,
        }
    }

    /// Runs a step, and records its command and its warnings. The command ends with the `stated` settings.
    pub(super) fn run<A: Analysis<Output: Outcome>>(
        &mut self,
        step: &A,
        data: &Data,
        stated: &[&str],
    ) -> Result<A::Output, Error> {
        let result = self.try_out(step, data, stated)?;
        self.heed(&result);
        Ok(result)
    }

    /// Runs a step whose warnings matter only if its result is used.
    pub(super) fn try_out<A: Analysis>(
        &mut self,
        step: &A,
        data: &Data,
        stated: &[&str],
    ) -> Result<A::Output, Error> {
        self.commands.push(command::line(step, data, stated)?);
        step.run_on(data)
    }

    pub(super) fn heed(&mut self, result: &dyn Outcome) {
        for warning in result.warnings() {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
    }

    /// Adds the last panel of a step's figure, since most analyses draw the data first and their own result last.
    pub(super) fn show_last_panel(&mut self, result: &dyn Outcome) -> Result<(), Error> {
        self.figures.extend(result.figure()?.split().pop());
        Ok(())
    }

    /// Spells the settings that a sentence marks.
    pub(super) fn say(&self, sentence: &str) -> String {
        Message::marked(sentence).worded(self.spelling)
    }

    pub(super) fn tell(&self, error: &Error) -> String {
        error.worded(self.spelling)
    }

    /// Why a step failed, if one did.
    pub(super) fn fault(&self) -> Option<String> {
        self.failure.as_ref().map(|error| self.tell(error))
    }

    pub(super) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub(super) fn table(
        &mut self,
        caption: &str,
        headings: &'static [&'static str],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) {
        let rows = rows.into_iter().collect();
        self.tables.push(Listing { caption: caption.into(), headings, rows });
    }

    /// The finding, or that there is none.
    pub(super) fn summary(&self) -> String {
        match self.finding.is_empty() {
            true => format!("{} There is no answer, because a step failed.", self.heading),
            false => self.finding.clone(),
        }
    }
}

/// No finding may rest on a number that is undefined. `key` is its name in the step's JSON.
pub(super) fn defined(key: &str, value: impl Into<Option<f64>>) -> Result<f64, Error> {
    value.into().filter(|value| value.is_finite()).ok_or_else(|| {
        Error::data(format!("`{key}` is undefined for these data; run the command to see why"))
    })
}
