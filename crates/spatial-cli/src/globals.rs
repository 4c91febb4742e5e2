//! The flags that every command has.

use std::path::PathBuf;

use clap::Args;
use spatial::io::Crs;
use spatial::{Destination, Environment, Reading, Seed};

use crate::bridge::{checked, set};

#[derive(Args)]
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
    reading: ReadOptions,
}

impl Globals {
    pub(crate) fn destination(&self) -> Destination {
        set!(Destination::new(), self; output?, wkt, plot?)
    }

    pub(crate) fn environment(&self) -> Environment {
        set!(Environment::new(), self; unit?, seed)
            .reading(self.reading.settings())
            .destination(self.destination())
    }

    /// Zero leaves the choice to rayon.
    pub(crate) fn threads(&self) -> usize {
        self.threads.unwrap_or(0).into()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Reading files")]
struct ReadOptions {
    /// The coordinate system of the files that name none, such as EPSG:4326
    #[arg(long, global = true, value_name = "CRS", value_parser = checked::<Crs>)]
    crs: Option<String>,
    /// A code that means a missing value, such as -999; repeat for more
    #[arg(long, global = true, value_name = "CODE", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// Read results such as <0.05 as this fraction of their detection limit: half, or a number from 0 to 1
    #[arg(long, global = true, value_name = "FRACTION", value_parser = fraction_of_limit, hide_short_help = true)]
    below_limit: Option<f64>,
    /// The encoding of text, such as latin1 or gbk [default: found from the file]
    #[arg(long, global = true, value_name = "NAME", hide_short_help = true)]
    encoding: Option<String>,
    /// The mark between columns, or tab or space [default: found from the file]
    #[arg(long, global = true, value_name = "MARK", value_parser = separator, hide_short_help = true)]
    separator: Option<char>,
    /// The decimal mark [default: found from the file]
    #[arg(long, global = true, value_name = "MARK", value_parser = [".", ","], hide_short_help = true)]
    decimal: Option<String>,
    /// The line that names the columns [default: found from the file]
    #[arg(long, global = true, value_name = "N", value_parser = crate::options::count, hide_short_help = true)]
    header_line: Option<usize>,
    /// The grid of a GSLIB file: nx,ny,nz and perhaps xmn,ymn,zmn,xsiz,ysiz,zsiz
    #[arg(
        long,
        global = true,
        value_name = "N,...",
        value_delimiter = ',',
        allow_hyphen_values = true,
        hide_short_help = true
    )]
    gslib_grid: Vec<f64>,
}

fn fraction_of_limit(text: &str) -> Result<f64, String> {
    let fraction = if text == "half" { Some(0.5) } else { text.parse().ok() };
    let expected = "expected half, or a number from 0 to 1";
    fraction.filter(|fraction| (0.0..=1.0).contains(fraction)).ok_or_else(|| expected.into())
}

fn separator(text: &str) -> Result<char, String> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "expected one character, tab or space".into()),
    }
}

impl ReadOptions {
    fn settings(&self) -> Reading {
        let reading = set!(Reading::new(), self;
            crs?, missing, below_limit?, encoding?, separator?, header_line?, gslib_grid);
        self.decimal.iter().flat_map(|mark| mark.chars()).fold(reading, Reading::decimal)
    }
}
