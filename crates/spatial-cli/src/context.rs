//! What every command shares: the global options, and the warnings gathered on the way.

use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::ProgressBar;
use spatial_core::internal::text::list;
use spatial_core::{Monitor, Seed, Warning};

use crate::failure::Failure;
use crate::progress;
use crate::report::Report;

#[derive(Args)]
#[command(next_help_heading = "Output and running")]
pub(crate) struct Globals {
    /// Print one JSON object in full precision instead of the summary
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// Write the full result, in the format of the extension
    #[arg(short, long, global = true, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// Draw a picture, .svg or .png
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) plot: Option<PathBuf>,
    /// The unit of the coordinates, such as m, for the labels of plots
    #[arg(long, global = true, value_name = "NAME")]
    unit: Option<String>,
    /// The seed of all random numbers
    #[arg(long, global = true, value_name = "N", default_value_t = Seed::default().value())]
    seed: u64,
    /// The number of threads, which never changes a result [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Show no progress bars, and do not name the new files
    #[arg(short, long, global = true)]
    pub(crate) quiet: bool,
}

impl Globals {
    /// Zero leaves the choice to rayon.
    pub(crate) fn threads(&self) -> usize {
        self.threads.unwrap_or(0).into()
    }
}

/// Takes a command's result in place of the terminal and the files.
pub(crate) type Listener = Box<dyn Fn(&dyn Report, &Context) -> Result<(), Failure> + Send + Sync>;

pub(crate) struct Context {
    pub(crate) globals: Globals,
    pub(crate) monitor: Monitor,
    pub(crate) bar: ProgressBar,
    pub(crate) warnings: Vec<Warning>,
    /// Whether the data have three dimensions, for the units on plots.
    pub(crate) is_solid: bool,
    pub(crate) listener: Option<Listener>,
}

impl Context {
    pub(crate) fn new(globals: Globals) -> Self {
        let (bar, monitor) = progress::bar(globals.quiet);
        Self { globals, monitor, bar, warnings: Vec::new(), is_solid: false, listener: None }
    }

    pub(crate) fn seed(&self) -> Seed {
        self.globals.seed.into()
    }

    pub(crate) fn warn<'a>(&mut self, warnings: impl IntoIterator<Item = &'a Warning>) {
        for warning in warnings {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
    }

    /// The label of an axis that measures length.
    pub(crate) fn length_label(&self, name: &str) -> String {
        self.unit_label(name, "")
    }

    /// The label of an axis in a power of the unit of length.
    pub(crate) fn unit_label(&self, name: &str, power: &str) -> String {
        format!("{name} ({}{power})", self.globals.unit.as_deref().unwrap_or("coordinate units"))
    }

    /// Refuses outputs that could not be written, before any long work. JSON is always possible.
    pub(crate) fn expect_output(&self, formats: &[&str]) -> Result<(), Failure> {
        let outputs = [
            ("-o", &self.globals.output, [formats, &["json"]].concat()),
            ("--plot", &self.globals.plot, vec!["svg", "png"]),
        ];
        for (option, path, formats) in outputs {
            let Some(path) = path else { continue };
            if !formats.contains(&extension(path).as_str()) {
                let endings: Vec<String> =
                    formats.iter().map(|format| format!(".{format}")).collect();
                let endings = list(&endings, usize::MAX).replace(" and ", " or ");
                return Err(Failure::usage(format!(
                    "{option} {} must end in {endings} here",
                    path.display()
                )));
            }
            if let Some(folder) =
                path.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir())
            {
                let (path, folder) = (path.display(), folder.display());
                return Err(Failure::data(format!(
                    "cannot write `{path}`: there is no folder `{folder}`; create it first"
                )));
            }
        }
        Ok(())
    }

    /// Refuses to write over `input`.
    pub(crate) fn protect(&self, input: &Path) -> Result<(), Failure> {
        let mut outputs = self
            .globals
            .output
            .iter()
            .chain(&self.globals.plot)
            .flat_map(|path| path.canonicalize());
        match input.canonicalize() {
            Ok(real) if outputs.any(|output| output == real) => Err(Failure::usage(format!(
                "`{}` is an input, so it cannot be an output; choose another name",
                input.display()
            ))),
            _ => Ok(()),
        }
    }
}

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
