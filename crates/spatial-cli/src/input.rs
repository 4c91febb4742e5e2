//! Reading data files, with errors that name the file and the option that helps.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use clap::Args;
use spatial_core::Warning;
use spatial_geom::Raster;
use spatial_io::{Bands, Crs, Dataset, Error, Format, Layer, Reader};
use spatial_pp::PatternModel;

use crate::bridge::{checked, set};
use crate::context::Context;
use crate::failure::Failure;

pub(crate) const STANDARD_INPUT: &str = "-";

/// The words of the reader's remedies, and the options that carry them out.
const REMEDIES: [(&str, &str); 11] = [
    ("name the encoding", "--encoding"),
    ("name its encoding", "--encoding"),
    ("name another encoding", "--encoding"),
    ("state the decimal mark", "--decimal . or --decimal ,"),
    ("the decimal mark is a comma", "--decimal ,"),
    ("declare it as a missing code", "--missing CODE"),
    ("name one of", "FILE:NAME"),
    ("name another to read that", "FILE:NAME"),
    ("match with padding", "--pad-ids"),
    ("name the x and y columns", "--x COL --y COL"),
    ("declare their system", "--crs EPSG:4326, or --planar if they are not"),
];

#[derive(Args, Clone)]
#[command(next_help_heading = "Reading files")]
pub(crate) struct ReadOptions {
    /// The coordinate system of the files that name none, such as EPSG:4326
    #[arg(long, global = true, value_name = "CRS", value_parser = checked::<Crs>)]
    crs: Option<String>,
    /// A code that means a missing value, such as -999; repeat for more
    #[arg(long, global = true, value_name = "CODE", allow_hyphen_values = true)]
    missing: Vec<String>,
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

fn separator(text: &str) -> Result<char, String> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "expected one character, tab or space".into()),
    }
}

impl ReadOptions {
    pub(crate) fn settings(&self) -> spatial::Reading {
        let reading = set!(spatial::Reading::new(), self;
            crs?, missing, encoding?, separator?, header_line?, gslib_grid);
        self.decimal.iter().flat_map(|mark| mark.chars()).fold(reading, spatial::Reading::decimal)
    }

    pub(crate) fn crs(&self) -> Option<Crs> {
        self.crs.as_ref()?.parse().ok()
    }

    fn unaided(&self, part: Option<String>) -> Reader {
        part.into_iter().fold(Reader::new().missing(&self.missing), Reader::part)
    }

    fn as_told(&self, reader: Reader) -> Reader {
        let reader = self.encoding.iter().fold(reader, Reader::encoding);
        let reader = self.separator.into_iter().fold(reader, Reader::separator);
        let reader =
            self.decimal.iter().flat_map(|mark| mark.chars()).fold(reader, Reader::decimal);
        let reader = self.header_line.into_iter().fold(reader, Reader::header_line);
        if self.gslib_grid.is_empty() { reader } else { reader.gslib_grid(self.gslib_grid.clone()) }
    }
}

/// Takes `book.xlsx:Sheet2` apart, unless a file has that whole name.
fn file_and_part(path: &Path) -> (&Path, Option<String>) {
    let text = path.to_str().filter(|_| !path.exists()).unwrap_or_default();
    let is_file = |name: &str| name == STANDARD_INPUT || Path::new(name).is_file();
    match text
        .match_indices(':')
        .map(|(at, _)| (&text[..at], &text[at + 1..]))
        .find(|own| is_file(own.0))
    {
        Some((file, part)) => (Path::new(file), Some(part.into())),
        None => (path, None),
    }
}

pub(crate) fn names_raster(path: &Path) -> bool {
    Format::of(file_and_part(path).0).is_some_and(Format::is_raster)
}

/// Kept, since a command may read its file more than once.
fn standard_input() -> Result<&'static [u8], Error> {
    static CONTENTS: OnceLock<Result<Vec<u8>, Error>> = OnceLock::new();
    CONTENTS.get_or_init(spatial_io::read_standard_input).as_deref().map_err(Clone::clone)
}

fn with_option(message: String) -> String {
    match REMEDIES.iter().find(|remedy| message.contains(remedy.0)) {
        Some((_, option)) => format!("{message} ({option})"),
        None => message,
    }
}

pub(crate) fn in_file(error: Error, path: &Path) -> Failure {
    match error {
        Error::Read { .. } => error.into(),
        _ => Failure::data(with_option(error.to_string())).within(path),
    }
}

impl Context {
    /// Passes on what was guessed in reading. A file other than the main one is named.
    pub(crate) fn warn_of_reading(&mut self, warnings: &[Warning], path: &Path) {
        let place =
            if self.is_main(path) { String::new() } else { format!("{}: ", path.display()) };
        for own in warnings {
            let message = place.clone() + &with_option(own.to_string());
            self.warn([&Warning::new(own.kind(), message).with_rows(own.rows().clone())]);
        }
    }

    fn is_main(&self, path: &Path) -> bool {
        self.main_file.as_deref().is_none_or(|main| main == path)
    }

    /// The options of layout are for the first file. Later ones get them only if they cannot be read without.
    pub(crate) fn read_dataset(&mut self, path: &Path) -> Result<Dataset, Failure> {
        self.main_file.get_or_insert_with(|| PathBuf::from(path));
        self.read_as(path, self.is_main(path))
    }

    fn read_as(&mut self, path: &Path, is_described: bool) -> Result<Dataset, Failure> {
        let (file, part) = file_and_part(path);
        Reader::sources(file).iter().try_for_each(|source| self.protect(source))?;
        let read = |reader: &Reader| match file.as_os_str() == STANDARD_INPUT {
            true => reader.parse(standard_input()?),
            false => reader.read(file),
        };
        let options = &self.globals.reading;
        let unaided = options.unaided(part);
        let first = if is_described { None } else { read(&unaided).ok() };
        let dataset = first
            .map_or_else(|| read(&options.as_told(unaided)), Ok)
            .map_err(|error| in_file(error, path))?;
        let or_given = |own: Option<&Crs>| own.cloned().or(options.crs());
        let (dataset, warnings) = match dataset {
            Dataset::Bands(bands) => {
                let (crs, warnings) = (or_given(bands.crs()), bands.warnings().to_vec());
                (Dataset::Bands(bands.with_crs(crs)), warnings)
            }
            other => {
                let layer = other.into_layer().map_err(|error| in_file(error, path))?;
                let (crs, warnings) = (or_given(layer.crs()), layer.warnings().to_vec());
                // Beside planar data, GeoJSON that names no system is planar too.
                let is_settled =
                    crs.is_some() || self.system.is_guessed_planar && !self.is_main(path);
                (Dataset::Layer(if is_settled { layer.with_crs(crs) } else { layer }), warnings)
            }
        };
        self.warn_of_reading(&warnings, path);
        Ok(dataset)
    }

    pub(crate) fn read(&mut self, path: &Path) -> Result<Layer, Failure> {
        self.read_dataset(path)?.into_layer().map_err(|error| in_file(error, path))
    }

    /// A table that adds columns to the main file.
    pub(crate) fn read_attributes(&mut self, path: &Path) -> Result<Layer, Failure> {
        self.read_as(path, true)?.into_layer().map_err(|error| in_file(error, path))
    }

    pub(crate) fn read_bands(&mut self, path: &Path) -> Result<Bands, Failure> {
        self.read_dataset(path)?.into_bands().map_err(|error| in_file(error, path))
    }

    /// One band, on the plane of the analysis.
    pub(crate) fn read_raster(&mut self, path: &Path) -> Result<Raster, Failure> {
        let bands = self.read_bands(path)?;
        self.only_band(&bands, path)
    }

    pub(crate) fn only_band(&mut self, bands: &Bands, path: &Path) -> Result<Raster, Failure> {
        if bands.iter().len() > 1 {
            let names = spatial_core::internal::text::list(
                &Vec::from_iter(bands.iter().map(|band| band.0)),
                30,
            );
            return Err(Failure::data(with_option(format!(
                "there is more than one band; name one of: {names}"
            )))
            .within(path));
        }
        self.placed(bands.first(), bands.crs(), path)
    }

    /// A file that holds no table.
    pub(crate) fn read_bytes(&mut self, path: &Path) -> Result<Vec<u8>, Failure> {
        self.protect(path)?;
        Ok(spatial_io::read_file(path)?)
    }

    /// It comes before the data, which then get its coordinate system.
    pub(crate) fn read_pattern_model(&mut self, path: &Path) -> Result<PatternModel, Failure> {
        let text = self.read_bytes(path)?;
        let saved: serde_json::Value = serde_json::from_slice(&text).unwrap_or_default();
        if saved.get("by").is_some() {
            return Err(Failure::data(
                "a fit with --by saves only estimates; fit one pattern to save its model",
            )
            .within(path));
        }
        let model = PatternModel::from_json(&String::from_utf8_lossy(&text))
            .map_err(|error| Failure::from(error).within(path))?;
        self.system.restore(&saved, path)?;
        Ok(model.monitor(&self.monitor))
    }
}
