//! What every command shares: the global options, and the warnings gathered on the way.

use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::ProgressBar;
use spatial_core::{Monitor, Seed, Warning};

use crate::bridge::set;
use crate::failure::Failure;
use crate::input::ReadOptions;
use crate::progress;
use crate::report::Report;
use crate::system::System;

#[derive(Args, Clone)]
#[command(next_help_heading = "Output and running")]
pub(crate) struct Globals {
    /// Print one JSON object in full precision instead of the summary
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// Write the full result, in the format of the extension
    #[arg(short, long, global = true, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// Add the shapes to a .csv file, as a column of well-known text
    #[arg(long, global = true, hide_short_help = true)]
    pub(crate) wkt: bool,
    /// Draw a picture, .svg or .png
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) plot: Option<PathBuf>,
    /// The unit of the coordinates, such as m, for the labels of plots [default: that of their system]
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
    #[command(flatten)]
    pub(crate) reading: ReadOptions,
}

impl Globals {
    pub(crate) fn destination(&self) -> spatial::Destination {
        set!(spatial::Destination::new(), self; output?, wkt, plot?)
    }

    pub(crate) fn environment(&self) -> spatial::Environment {
        set!(spatial::Environment::new(), self; unit?, seed)
            .reading(self.reading.settings())
            .destination(self.destination())
    }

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
    pub(crate) system: System,
    /// The first file of data that was read.
    pub(crate) main_file: Option<PathBuf>,
    pub(crate) inputs: Vec<PathBuf>,
}

impl Context {
    pub(crate) fn new(globals: Globals) -> Self {
        let (bar, monitor) = progress::bar(globals.quiet);
        Self {
            system: System::new(globals.reading.crs()),
            globals,
            monitor,
            bar,
            warnings: Vec::new(),
            is_solid: false,
            listener: None,
            main_file: None,
            inputs: Vec::new(),
        }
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
        format!("{name} ({}{power})", self.unit().unwrap_or("coordinate units"))
    }

    pub(crate) fn unit(&self) -> Option<&str> {
        self.globals.unit.as_deref().or(self.system.unit())
    }
}

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
