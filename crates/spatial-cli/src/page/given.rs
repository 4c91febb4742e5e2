//! The user's command line, from which every step inherits its file and its options.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, CommandFactory};

use super::shell;
use super::step::{Flag, Step};
use crate::Arguments;
use crate::failure::Failure;
use crate::input::STANDARD_INPUT;

/// These say where the report goes, and not what it finds.
const OF_DELIVERY: [&str; 4] = ["json", "output", "plot", "threads"];

pub(super) struct Given {
    family: String,
    file: OsString,
    flags: Vec<Flag>,
    /// The report's own options, which only some steps take.
    own: &'static [&'static str],
}

impl Given {
    /// Asks the parser what was typed, so that an option added to it needs no mention here.
    pub(super) fn read(own: &'static [&'static str]) -> Result<Self, Failure> {
        let mut command = Arguments::command();
        command.build();
        let matches = command.try_get_matches_from_mut(std::env::args_os())?;
        let find = || {
            let (family, matches) = matches.subcommand()?;
            let (name, matches) = matches.subcommand()?;
            let report = command.find_subcommand(family)?.find_subcommand(name)?;
            let file =
                matches.get_raw(report.get_positionals().next()?.get_id().as_str())?.next()?;
            let flags = report.get_arguments().flat_map(|option| typed(option, matches)).collect();
            Some(Self { family: family.into(), file: unlike_an_option(file), flags, own })
        };
        find().ok_or_else(|| Failure::usage("a report needs a file of data"))
    }

    /// A command of the same family, on the same data.
    pub(super) fn step(&self, name: &str) -> Step {
        let step = Step::new([self.family.as_str(), name], &self.file, self.flags.clone());
        self.own.iter().chain(&OF_DELIVERY).fold(step, |step, name| step.without(name))
    }

    pub(super) fn value(&self, name: &str) -> Option<&OsStr> {
        self.flags.iter().find(|flag| flag.name == name)?.value.as_deref()
    }

    pub(super) fn file_name(&self) -> String {
        match Path::new(&self.file).file_name() {
            _ if self.file == STANDARD_INPUT => "standard input".into(),
            name => name.unwrap_or(&self.file).to_string_lossy().into(),
        }
    }

    /// The same wherever the page is written.
    pub(super) fn whole_command(&self) -> String {
        let step = Step::new([self.family.as_str(), "report"], &self.file, self.flags.clone());
        let step = OF_DELIVERY.iter().fold(step, |step, name| step.without(name));
        shell::line(step.words().into_iter().chain(["-o", "report.html"].map(Into::into)))
    }
}

/// Each time that the user gave `option`.
fn typed(option: &Arg, matches: &ArgMatches) -> Vec<Flag> {
    let id = option.get_id().as_str();
    let is_typed = matches.ids().any(|known| known == id)
        && matches.value_source(id) == Some(ValueSource::CommandLine);
    let Some(name) = option.get_long().filter(|_| is_typed) else { return Vec::new() };
    let delimiter = OsString::from(option.get_value_delimiter().unwrap_or(',').to_string());
    let flag = |values| Flag {
        name: name.into(),
        value: option
            .get_action()
            .takes_values()
            .then(|| Vec::<&OsStr>::from_iter(values).join(delimiter.as_os_str())),
    };
    matches.get_raw_occurrences(id).into_iter().flatten().map(flag).collect()
}

fn unlike_an_option(file: &OsStr) -> OsString {
    let is_alike = file != STANDARD_INPUT && file.as_encoded_bytes().starts_with(b"-");
    if is_alike { Path::new(".").join(file).into() } else { file.into() }
}
