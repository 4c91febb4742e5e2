//! Delivers a result: the files asked for, the warnings, and the summary or its JSON.

use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use indicatif::ProgressBar;
use spatial::{Destination, Environment, Monitor, Outcome, PendingFiles, Setting, Warning};

use crate::failure::Failure;
use crate::globals::Globals;
use crate::progress;

/// The status that a shell gives a command ended by Ctrl-C.
const INTERRUPTED: i32 = 130;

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
        let notes = self.save(files)?;
        print(std::io::stdout(), &format!("{object}\n"))?;
        print(std::io::stderr(), &notes)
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
        let notes = String::from_iter(all_warnings(warnings, &files).iter().map(line))
            + &self.save(files)?;
        print(std::io::stdout(), &format!("{summary}\n"))?;
        print(std::io::stderr(), &notes)
    }

    /// Writes all the files or none, and returns the lines that say so.
    fn save(&self, files: PendingFiles) -> Result<String, Failure> {
        let written = files.paths().filter_map(|path| match path.exists() {
            true => Some(format!("Replaced {}\n", path.display())),
            false => (!self.globals.quiet).then(|| format!("Wrote {}\n", path.display())),
        });
        let removed = files
            .stale_paths()
            .map(|path| format!("Removed {}, which described the old file\n", path.display()));
        let lines = written.chain(removed).collect();
        if files.paths().next().is_some() {
            uninterrupted(|| files.write())?;
        }
        Ok(lines)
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

/// An interrupt waits for `write`, so that it leaves no temporary file and no half of a set.
fn uninterrupted<T>(write: impl FnOnce() -> T) -> T {
    static WRITING: Mutex<()> = Mutex::new(());
    let _held = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
    // This fails only if the signals are already ignored or handled.
    _ = ctrlc::try_set_handler(|| {
        let _held = WRITING.lock();
        #[expect(clippy::exit, reason = "the signal's own action was to end the process")]
        std::process::exit(INTERRUPTED)
    });
    write()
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
