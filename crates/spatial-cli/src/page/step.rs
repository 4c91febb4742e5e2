//! One ordinary command, run inside this process.

use std::ffi::{OsStr, OsString};
use std::sync::mpsc;

use clap::Parser;

use super::outcome::Outcome;
use super::shell;
use crate::Arguments;
use crate::context::Context;
use crate::failure::Failure;

#[derive(Clone)]
pub(super) struct Flag {
    pub(super) name: String,
    pub(super) value: Option<OsString>,
}

#[derive(Clone)]
#[must_use]
pub(super) struct Step {
    start: Vec<OsString>,
    flags: Vec<Flag>,
    is_drawn: bool,
}

impl Step {
    pub(super) fn new([family, name]: [&str; 2], file: &OsStr, flags: Vec<Flag>) -> Self {
        let start = vec!["spatial".into(), family.into(), name.into(), file.into()];
        Self { start, flags, is_drawn: true }
    }

    pub(super) fn with(self, name: &str, value: impl ToString) -> Self {
        self.with_some(name, Some(value.to_string()))
    }

    pub(super) fn with_some(mut self, name: &str, value: Option<impl Into<OsString>>) -> Self {
        self.flags.extend(value.map(|value| Flag { name: name.into(), value: Some(value.into()) }));
        self
    }

    pub(super) fn switch(mut self, name: &str, is_on: bool) -> Self {
        self.flags.extend(is_on.then(|| Flag { name: name.into(), value: None }));
        self
    }

    pub(super) fn without(mut self, name: &str) -> Self {
        self.flags.retain(|flag| flag.name != name);
        self
    }

    /// Whether to make its plot, which is the default.
    pub(super) fn drawn(self, is_drawn: bool) -> Self {
        Self { is_drawn, ..self }
    }

    pub(super) fn words(&self) -> Vec<OsString> {
        let words = |Flag { name, value }: &Flag| {
            let name = OsString::from(format!("--{name}"));
            match value {
                Some(value) if value.as_encoded_bytes().starts_with(b"-") => {
                    vec![[name, value.clone()].join(OsStr::new("="))]
                }
                _ => [name].into_iter().chain(value.clone()).collect(),
            }
        };
        self.start.iter().cloned().chain(self.flags.iter().flat_map(words)).collect()
    }

    pub(super) fn line(&self) -> String {
        shell::line(self.words())
    }

    pub(super) fn run(&self) -> Result<Outcome, Failure> {
        let Arguments { family, globals } =
            Arguments::try_parse_from(self.words()).map_err(|error| {
                let text = error.to_string();
                Failure::usage(
                    text.lines().next().unwrap_or_default().trim_start_matches("error: "),
                )
            })?;
        let (mut context, is_drawn) = (Context::new(globals), self.is_drawn);
        let (sender, receiver) = mpsc::channel();
        context.listener = Some(Box::new(move |report, context| {
            let figure = is_drawn.then(|| report.figure(context)).transpose()?;
            let outcome = Outcome::new(report.json()?, figure, context.warnings.clone());
            sender.send(outcome).map_err(Failure::data)
        }));
        family.run(&mut context)?;
        receiver.try_recv().map_err(|_| Failure::data("the command gave no result"))
    }
}
