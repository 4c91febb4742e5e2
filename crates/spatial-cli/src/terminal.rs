//! Delivers a result: the files asked for, the warnings, and the summary or its JSON.

use std::io::{ErrorKind, Write};
use std::path::Path;

use indicatif::ProgressBar;
use spatial::{Destination, Environment, Monitor, Outcome, PendingFiles, Setting, Warning};

use crate::failure::Failure;
use crate::globals::Globals;
use crate::{progress, signals};

pub(crate) struct Terminal {
    globals: Globals,
    bar: ProgressBar,
    monitor: Monitor,
}

impl Terminal {
    pub(crate) fn new(globals: Globals) -> Self {
        let (bar, monitor) = progress::bar(globals.quiet);
        Self { globals, bar, monitor }
    }

    pub(crate) fn environment(&self) -> Environment {
        self.globals.environment().monitor(self.monitor.clone()).spelling(Setting::to_flag)
    }

    pub(crate) fn destination(&self) -> Destination {
        self.globals.destination()
    }

    /// The file of `-o`, if nothing else needs the whole result.
    pub(crate) fn sole_output(&self) -> Option<&Path> {
        let Globals { json, wkt, plot, output, .. } = &self.globals;
        output.as_deref().filter(|_| !json && !wkt && plot.is_none())
    }

    pub(crate) fn deliver(&self, result: &dyn Outcome) -> Result<(), Failure> {
        self.bar.finish_and_clear();
        self.deliver_with(result, result.to_files(&self.globals.destination())?)
    }

    /// Delivers a result whose files are already made.
    pub(crate) fn deliver_with(
        &self,
        result: &dyn Outcome,
        files: PendingFiles,
    ) -> Result<(), Failure> {
        if !self.globals.json {
            return self.conclude(&result.to_string(), result.warnings(), files);
        }
        self.bar.finish_and_clear();
        let mut object = result.to_json()?;
        object["warnings"] = serde_json::json!(all_warnings(result.warnings(), &files));
        self.save(files)?;
        print(std::io::stdout(), &format!("{object}\n"))?;
        print_notes("")
    }

    /// Writes the files, and prints the summary and the warnings.
    pub(crate) fn conclude(
        &self,
        summary: &str,
        warnings: &[Warning],
        files: PendingFiles,
    ) -> Result<(), Failure> {
        self.bar.finish_and_clear();
        let line = |warning: &Warning| format!("warning: {warning}\n");
        let notes = String::from_iter(all_warnings(warnings, &files).iter().map(line));
        self.save(files)?;
        print(std::io::stdout(), &format!("{summary}\n"))?;
        print_notes(&notes)
    }

    /// Writes all the files or none, and leaves the lines that say so to be printed. A signal waits for that.
    fn save(&self, files: PendingFiles) -> Result<(), Failure> {
        let written = files.paths().filter_map(|path| match path.exists() {
            true => Some(format!("Replaced {}\n", path.display())),
            false => (!self.globals.quiet).then(|| format!("Wrote {}\n", path.display())),
        });
        let removed = files
            .stale_paths()
            .map(|path| format!("Removed {}, which described the old file\n", path.display()));
        let lines = written.chain(removed).collect();
        let mut untold = signals::hold();
        files.write()?;
        *untold = lines;
        Ok(())
    }
}

/// The warnings of the analysis, and then the new ones of its files.
fn all_warnings(first: &[Warning], files: &PendingFiles) -> Vec<Warning> {
    let mut all = first.to_vec();
    for warning in files.warnings() {
        if !all.contains(warning) {
            all.push(warning.clone());
        }
    }
    all
}

/// Prints the warnings, and then the lines about the files.
fn print_notes(warnings: &str) -> Result<(), Failure> {
    print(std::io::stderr(), warnings)?;
    print(std::io::stderr(), &std::mem::take(&mut *signals::hold()))
}

/// A reader that has stopped listening, such as `head`, is no failure.
fn print(mut stream: impl Write, text: &str) -> Result<(), Failure> {
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::data(format!("cannot print the result: {error}")))
        }
        _ => Ok(()),
    }
}
