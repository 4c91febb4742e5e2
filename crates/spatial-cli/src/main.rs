//! The `spatial` command. It reads, calls the libraries and prints, and holds no statistics.

mod bridge;
mod context;
mod coordinates;
mod failure;
mod geostat;
mod input;
mod lattice;
mod options;
mod output;
mod page;
mod parameters;
mod posterior;
mod pp;
mod progress;
mod report;
mod system;
mod terminal;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::context::{Context, Globals};
use crate::failure::Failure;
use crate::terminal::Terminal;

/// Spatial statistics: point patterns, geostatistics and lattice data.
#[derive(Parser)]
#[command(
    name = "spatial",
    version,
    max_term_width = 100,
    after_help = "Files, by extension:
  Tables    .csv; also read: other delimited text, .xlsx and GSLIB
  Features  .geojson, .gpkg and .shp; also read: a column of WKT
  Rasters   .tif and .asc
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
    fn run(self, context: &mut Context) -> Result<(), Failure> {
        match self {
            Self::Pp(command) => command.run(&Terminal::new(context.globals.clone())),
            Self::Geostat(command) => command.run(&Terminal::new(context.globals.clone())),
            Self::Lattice(command) => command.run(&Terminal::new(context.globals.clone())),
        }
    }
}

fn run(Arguments { family, globals }: Arguments) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(globals.threads()).build()?;
    let mut context = Context::new(globals);
    pool.install(|| family.run(&mut context))
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            // There is nowhere left to report a failure to write this.
            let _ = writeln!(std::io::stderr(), "error: {}", failure.message);
            ExitCode::from(failure.status)
        }
    }
}
