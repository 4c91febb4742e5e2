//! A report as it is put together, and once it is finished.

use serde_json::{Map, Value, json};
use spatial_core::{Table, Warning, WarningKind};
use spatial_plot::Figure;

use super::finding::Finding;
use super::section::Section;
use super::{command, html};
use crate::data::Data;
use crate::error::Error;
use crate::outcome::{Contents, Forms, fields, outcome, panels};
use crate::output::Kind;
use crate::run::{Analysis, Context};

pub(super) const KINDS: &[Kind] = &[Kind::Html];

/// A finished report. It is written as one self-contained `.html` file, or its findings as `.json`.
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    /// The command that makes the page.
    command: String,
    sections: Vec<Section>,
    assumptions: Vec<String>,
    /// The warnings of reading the data, which bear on every section.
    first_warnings: Vec<Warning>,
    context: Context,
}

impl Page {
    /// One finding for each question that was asked.
    pub fn findings(&self) -> impl ExactSizeIterator<Item = Finding<'_>> {
        self.sections.iter().map(Finding)
    }

    /// What the findings take for granted.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// The page, which needs no other file.
    ///
    /// # Errors
    /// Fails if a figure cannot be drawn.
    pub fn to_html(&self) -> Result<String, Error> {
        html::page(
            &self.title,
            &self.command,
            &self.sections,
            &self.assumptions,
            &self.first_warnings,
        )
    }

    /// Begins the page of a report, once its data have been read in `context`.
    pub(super) fn new(
        subject: &str,
        report: &impl Analysis,
        data: &Data,
        context: Context,
    ) -> Result<Self, Error> {
        let source = match data.path() {
            _ if data.is_standard_input() => "standard input".into(),
            Some(path) => path.file_name().unwrap_or(path.as_os_str()).to_string_lossy(),
            None => "the data".into(),
        };
        Ok(Self {
            title: format!("{subject} in {source}"),
            command: command::line(report, data, &[])? + " -o report.html",
            sections: Vec::new(),
            assumptions: Vec::new(),
            first_warnings: context.warnings.clone(),
            context,
        })
    }

    /// Adds a section. If `fill` fails, the section keeps what it had by then, and says why it has no more.
    pub(super) fn section<T>(
        &mut self,
        topic: &'static str,
        heading: &str,
        fill: impl FnOnce(&mut Section) -> Result<T, Error>,
    ) -> Option<T> {
        let mut section = Section::new(topic, heading, self.context.environment.spelling_or_rust());
        let result = fill(&mut section).map_err(|error| section.failure = Some(error));
        section.warnings.retain(|warning| !self.context.warnings.contains(warning));
        self.context.warn(&section.warnings);
        self.sections.push(section);
        result.ok()
    }

    /// Adds an assumption, which may mention settings.
    pub(super) fn assume(&mut self, assumption: impl AsRef<str>) {
        self.assumptions.push(self.context.say(assumption.as_ref()));
    }

    /// Fails if the work was cancelled, or no step gave anything.
    pub(super) fn finish(mut self) -> Result<Self, Error> {
        let first = self.sections.iter().find_map(|section| section.failure.as_ref());
        let is_barren =
            |section: &Section| section.commands.is_empty() || section.finding.is_empty();
        let is_void = self.context.monitor().is_cancelled() || self.sections.iter().all(is_barren);
        if let Some(error) = first.filter(|_| is_void) {
            return Err(error.clone());
        }
        self.assume(format!(
            "Each question is tested on its own at the 5% level, so now and then one finding will be due to chance. \
             No evidence of a pattern is not proof that there is none, least of all in few data. Random numbers have \
             the seed {}.",
            self.context.seed()
        ));
        for section in &self.sections {
            let message = |fault| format!("a step of \"{}\" failed: {fault}", section.heading);
            let warning = |fault| Warning::new(WarningKind::UndefinedValues, message(fault));
            self.context.warn(&section.fault().map(warning));
        }
        Ok(self)
    }
}

outcome!(Page);

impl Forms for Page {
    fn kinds(&self) -> &[Kind] {
        KINDS
    }

    fn text(&self) -> String {
        let line = |section: &Section| format!("\n- {}", section.summary());
        let hint = match self.context.destination().output {
            Some(_) => "",
            None => {
                "\nAdd ⟦output report.html⟧ for the page, with its plots, assumptions and commands."
            }
        };
        let lines = String::from_iter(self.sections.iter().map(line));
        format!("{}{lines}{}", self.title, self.context.say(hint))
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        let finding = |section: &Section| {
            json!({
                "topic": section.topic,
                "text": section.summary(),
                "notes": section.notes,
                "commands": section.commands,
                "error": section.fault(),
            })
        };
        let findings = Value::from_iter(self.sections.iter().map(finding));
        fields(
            json!({"title": self.title, "findings": findings, "assumptions": self.assumptions}),
            (),
        )
    }

    fn file(&self, _: Kind) -> Result<Contents, Error> {
        self.to_html().map(Contents::from)
    }

    fn rows(&self, _: &Context) -> Result<Table, Error> {
        Ok(Table::new()
            .with_text("topic", self.sections.iter().map(|section| Some(section.topic)))?
            .with_text("text", self.sections.iter().map(|section| Some(section.summary())))?)
    }

    fn draw(&self, _: &Context) -> Result<Figure, Error> {
        panels(self.sections.iter().flat_map(|section| section.figures.clone()))
    }
}
