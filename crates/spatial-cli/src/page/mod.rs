//! The `report` commands: a standard analysis, told on one page.
//!
//! Each step is an ordinary command, run from the very words that the page prints.

mod coefficients;
mod distribution;
mod envelope;
mod given;
mod html;
mod outcome;
mod section;
mod shell;
mod step;
mod wording;

use serde_json::{Map, Value, json};
use spatial_core::{Warning, WarningKind};
use spatial_plot::Figure;

use self::given::Given;
use self::section::Section;
use crate::context::Context;
use crate::failure::Failure;
use crate::output::{Contents, Kind};
use crate::report::{Report, fields, panels};

/// The level of every test.
const LEVEL: f64 = 0.05;

struct Page {
    title: String,
    /// The command that makes the page.
    command: String,
    sections: Vec<Section>,
    assumptions: Vec<String>,
    /// Those of reading the data, which bear on every section.
    warnings: Vec<Warning>,
    is_saved: bool,
}

impl Page {
    fn new(subject: &str, given: &Given, context: &Context) -> Self {
        // Each step has a bar of its own.
        context.bar.finish_and_clear();
        Self {
            title: format!("{subject} in {}", given.file_name()),
            command: given.whole_command(),
            sections: Vec::new(),
            assumptions: Vec::new(),
            warnings: context.warnings.clone(),
            is_saved: context.globals.output.is_some(),
        }
    }

    /// Adds a section. If `fill` fails, the section keeps what it had by then, and says why it has no more.
    fn section<T>(
        &mut self,
        topic: &'static str,
        heading: &str,
        fill: impl FnOnce(&mut Section) -> Result<T, Failure>,
    ) -> Option<T> {
        let mut section = Section::new(topic, heading);
        let result = fill(&mut section).map_err(|failure| section.failure = Some(failure));
        section.warnings.retain(|own| self.all_warnings().all(|earlier| earlier != own));
        self.sections.push(section);
        result.ok()
    }

    fn assume(&mut self, assumption: impl Into<String>) {
        self.assumptions.push(assumption.into());
    }

    fn all_warnings(&self) -> impl Iterator<Item = &Warning> {
        self.warnings.iter().chain(self.sections.iter().flat_map(|section| &section.warnings))
    }

    /// Fails if no step gave anything.
    fn deliver(mut self, context: &mut Context) -> Result<(), Failure> {
        let first = self.sections.iter().find_map(|section| section.failure.as_ref());
        let is_barren =
            |section: &Section| section.commands.is_empty() || section.finding.is_empty();
        if let Some(failure) = first.filter(|_| self.sections.iter().all(is_barren)) {
            return Err(failure.clone());
        }
        self.assume(format!(
            "Each question is tested on its own at the 5% level, so now and then one finding will be due to chance. \
             No evidence of a pattern is not proof that there is none, least of all in few data. Random numbers have \
             the seed {}.",
            context.seed()
        ));
        context.warn(self.all_warnings());
        for Section { heading, failure, .. } in &self.sections {
            let message =
                |failure: &Failure| format!("a step of \"{heading}\" failed: {}", failure.message);
            context.warn(
                &failure
                    .as_ref()
                    .map(|own| Warning::new(WarningKind::UndefinedValues, message(own))),
            );
        }
        context.deliver(&self)
    }
}

impl Report for Page {
    fn text(&self) -> String {
        let line = |section: &Section| format!("\n- {}", section.summary());
        let hint = "\nAdd -o report.html for the page, with its plots, assumptions and commands.";
        let lines = String::from_iter(self.sections.iter().map(line));
        format!("{}{lines}{}", self.title, if self.is_saved { "" } else { hint })
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        let finding = |section: &Section| {
            json!({
                "topic": section.topic,
                "text": section.summary(),
                "notes": section.notes,
                "commands": section.commands,
                "error": section.failure.as_ref().map(|failure| &failure.message),
            })
        };
        let findings = Value::from_iter(self.sections.iter().map(finding));
        fields(
            json!({"title": self.title, "findings": findings, "assumptions": self.assumptions}),
            (),
        )
    }

    fn file(&self, _: Kind) -> Result<Contents, Failure> {
        html::page(self).map(Contents::from)
    }

    fn figure(&self, _: &Context) -> Result<Figure, Failure> {
        panels(self.sections.iter().flat_map(|section| section.figures.clone()))
    }
}
