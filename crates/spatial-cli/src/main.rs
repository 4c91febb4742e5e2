//! The `spatial` command. It passes flags to the `spatial` crate, and prints what comes back.

mod bridge;
mod failure;
mod geostat;
mod globals;
mod groups;
mod lattice;
mod options;
mod pp;
mod progress;
mod signals;
mod terminal;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::failure::Failure;
use crate::globals::Globals;
use crate::terminal::Terminal;

/// Spatial statistics: point patterns, geostatistics and lattice data.
#[derive(Parser)]
#[command(
    name = "spatial",
    version,
    max_term_width = 100,
    after_help = "Files, by extension:
  Tables    .csv and .parquet; also read: other delimited text, .xlsx, .dbf and GSLIB
  Features  .geojson, .gpkg, .shp and .parquet; also read: a column of WKT
  Rasters   .tif and .asc
  Each is also read from inside .gz or .zip
  FILE:NAME picks a sheet, a layer or a band

Example:
  spatial pp report datasets/redwood.csv --window 0,1,-1,0"
)]
struct Arguments {
    #[command(subcommand)]
    family: Family,
    #[command(flatten)]
    globals: Globals,
}

#[derive(Subcommand)]
enum Family {
    /// Point patterns: are the locations clustered, random or regular?
    #[command(
        subcommand,
        after_help = "Example:
  spatial pp summary datasets/cells.csv --window 0,1,0,1"
    )]
    Pp(pp::Command),
    /// Geostatistics: variograms and kriged maps from measurements at sites
    #[command(
        subcommand,
        after_help = "Example:
  spatial geostat fit datasets/meuse.csv --formula \"log(zinc) ~ 1\""
    )]
    Geostat(geostat::Command),
    /// Lattice data: neighbours, autocorrelation, regression and Markov fields on areas
    #[command(
        subcommand,
        after_help = "Example:
  spatial lattice test datasets/columbus.geojson --value CRIME"
    )]
    Lattice(lattice::Command),
}

impl Family {
    fn run(self, terminal: &Terminal) -> Result<(), Failure> {
        match self {
            Self::Pp(command) => command.run(terminal),
            Self::Geostat(command) => command.run(terminal),
            Self::Lattice(command) => command.run(terminal),
        }
    }
}

fn run(Arguments { family, globals }: Arguments) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(globals.threads())
        .build()
        .map_err(Failure::data)?;
    let terminal = Terminal::new(globals);
    pool.install(|| family.run(&terminal))
}

fn main() -> ExitCode {
    signals::watch();
    let outcome = run(Arguments::parse());
    signals::obey();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            // There is nowhere left to report a failure to write this.
            let _ = writeln!(std::io::stderr(), "error: {}", failure.message);
            ExitCode::from(failure.status)
        }
    }
}
