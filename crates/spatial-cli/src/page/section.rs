//! One question about the data, with its answer and its evidence.

use spatial_core::Warning;
use spatial_plot::Figure;

use super::outcome::Outcome;
use super::step::Step;
use crate::failure::Failure;

#[derive(Default)]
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
    pub(super) failure: Option<Failure>,
}

/// A table whose first column names its rows.
pub(super) struct Listing {
    pub(super) caption: String,
    pub(super) headings: &'static [&'static str],
    pub(super) rows: Vec<Vec<String>>,
}

impl Section {
    pub(super) fn new(topic: &'static str, heading: &str) -> Self {
        Self { topic, heading: heading.into(), ..Self::default() }
    }

    pub(super) fn run(&mut self, step: Step) -> Result<Outcome, Failure> {
        let outcome = self.try_out(step)?;
        self.heed(&outcome);
        Ok(outcome)
    }

    /// Runs a step whose warnings matter only if its result is used.
    pub(super) fn try_out(&mut self, step: Step) -> Result<Outcome, Failure> {
        self.commands.push(step.line());
        step.run()
    }

    pub(super) fn heed(&mut self, outcome: &Outcome) {
        for warning in &outcome.warnings {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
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
        self.tables.push(Listing {
            caption: caption.into(),
            headings,
            rows: rows.into_iter().collect(),
        });
    }

    /// The finding, or that there is none.
    pub(super) fn summary(&self) -> String {
        match self.finding.is_empty() {
            true => format!("{} There is no answer, because a step failed.", self.heading),
            false => self.finding.clone(),
        }
    }
}
