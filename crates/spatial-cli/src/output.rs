//! The files that a command writes: their kinds, their contents, and what guards them.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde_json::{Map, Value};
use spatial_core::Table;
use spatial_core::internal::text::list;
use spatial_geom::{Raster, Sites};
use spatial_io::{Bands, Files, Format, Layer};

use crate::context::{Context, extension};
use crate::failure::Failure;

/// The status that a shell gives a command ended by Ctrl-C.
const INTERRUPTED: i32 = 130;

/// What the file of `-o` holds, whatever its format.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Json,
    Table,
    Features,
    Raster,
    Png,
    Gal,
    Gwt,
    Html,
}

impl Kind {
    /// For values at places.
    pub(crate) const MAPPED: [Self; 3] = [Self::Table, Self::Features, Self::Raster];

    fn endings(self) -> &'static [&'static str] {
        match self {
            Self::Json => &["json"],
            Self::Table => &["csv"],
            Self::Features => &["geojson", "gpkg", "shp"],
            Self::Raster => &["tif", "asc"],
            Self::Png => &["png"],
            Self::Gal => &["gal"],
            Self::Gwt => &["gwt"],
            Self::Html => &["html"],
        }
    }

    pub(crate) fn of(path: &Path) -> Option<Self> {
        if Format::of(path).is_some_and(Format::is_raster) {
            return Some(Self::Raster);
        }
        [Self::Json, Self::Table, Self::Features, Self::Png, Self::Gal, Self::Gwt, Self::Html]
            .into_iter()
            .find(|kind| kind.endings().contains(&extension(path).as_str()))
    }
}

/// A result, before it has a format. What has a place gets the run's coordinate system.
#[derive(Clone)]
pub(crate) enum Contents {
    Bytes(Vec<u8>),
    Object(Map<String, Value>),
    Table(Table),
    /// A row for each site, whose coordinates are among the columns.
    Points(Table, Sites),
    Layer(Layer),
    Rasters(Vec<(String, Raster)>),
    /// A raster of displacements, which lies nowhere.
    Lags(&'static str, Raster),
}

impl From<String> for Contents {
    fn from(text: String) -> Self {
        Self::Bytes(text.into())
    }
}

impl Contents {
    pub(crate) fn raster(name: &str, raster: &Raster) -> Self {
        Self::Rasters(vec![(name.into(), raster.clone())])
    }
}

/// Refuses a path that could not be written, before any long work.
pub(crate) fn expect_folder(path: &Path) -> Result<(), Failure> {
    match path.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir()) {
        Some(folder) => Err(Failure::data(format!(
            "cannot write `{}`: there is no folder `{}`; create it first",
            path.display(),
            folder.display()
        ))),
        None => Ok(()),
    }
}

pub(crate) fn expect_kind(option: &str, path: &Path, kinds: &[Kind]) -> Result<(), Failure> {
    match Kind::of(path) {
        Some(kind) if kinds.contains(&kind) => expect_folder(path),
        _ => Err(wrong_ending(option, path, kinds.iter().flat_map(|kind| kind.endings()))),
    }
}

fn wrong_ending<'a>(
    option: &str,
    path: &Path,
    endings: impl IntoIterator<Item = &'a &'a str>,
) -> Failure {
    let endings = Vec::from_iter(endings.into_iter().map(|ending| format!(".{ending}")));
    let endings = list(&endings, usize::MAX).replace(" and ", " or ");
    Failure::usage(format!("{option} {} must end in {endings} here", path.display()))
}

/// Whether two paths lead to one file, which need not exist yet.
fn are_one(first: &Path, second: &Path) -> bool {
    let in_folder = |path: &Path| {
        let full = std::path::absolute(path).ok()?;
        Some(full.parent()?.canonicalize().ok()?.join(full.file_name()?))
    };
    // Opening a pipe to identify it would disturb its writer.
    match first.is_file() && second.is_file() {
        true => same_file::is_same_file(first, second).unwrap_or(false),
        false => in_folder(first).is_some_and(|own| Some(own) == in_folder(second)),
    }
}

fn feeds_standard_input(path: &Path) -> bool {
    use same_file::Handle;
    path.is_file()
        && Handle::stdin().ok().zip(Handle::from_path(path).ok()).is_some_and(|(a, b)| a == b)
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

impl Context {
    /// The kind of `-o`, if it was given.
    pub(crate) fn output_kind(&self) -> Option<Kind> {
        self.globals.output.as_deref().and_then(Kind::of)
    }

    /// Refuses outputs that could not be written, before any long work. JSON is always possible.
    pub(crate) fn expect_output(&self, kinds: &[Kind]) -> Result<(), Failure> {
        if let Some(path) = &self.globals.output {
            expect_kind("-o", path, &[kinds, &[Kind::Json]].concat())?;
        }
        if self.globals.wkt && self.output_kind() != Some(Kind::Table) {
            return Err(Failure::usage("--wkt needs -o FILE.csv"));
        }
        match &self.globals.plot {
            Some(path) if ["svg", "png"].contains(&extension(path).as_str()) => expect_folder(path),
            Some(path) => Err(wrong_ending("--plot", path, &["svg", "png"])),
            None => Ok(()),
        }
    }

    /// Keeps `input` from being written over.
    pub(crate) fn protect(&mut self, input: &Path) -> Result<(), Failure> {
        self.inputs.push(input.into());
        self.expect_free(self.globals.output.iter().chain(&self.globals.plot).map(PathBuf::as_path))
    }

    /// Refuses outputs that are inputs, or one another.
    pub(crate) fn expect_free<'a>(
        &self,
        outputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<(), Failure> {
        let outputs = Vec::from_iter(outputs);
        for (rank, output) in outputs.iter().enumerate() {
            let is_read = |input: &PathBuf| match input.as_os_str() == crate::input::STANDARD_INPUT
            {
                true => feeds_standard_input(output),
                false => are_one(input, output),
            };
            let fault = match () {
                () if self.inputs.iter().any(is_read) => "is an input, so it cannot be an output",
                () if outputs[..rank].iter().any(|other| are_one(other, output)) => {
                    "is named for two outputs"
                }
                () => continue,
            };
            return Err(Failure::usage(format!(
                "`{}` {fault}; choose another name",
                output.display()
            )));
        }
        Ok(())
    }

    pub(crate) fn encode(&self, contents: Contents, path: &Path) -> Result<Files, Failure> {
        let crs = self.system.working().cloned();
        let with_wkt =
            |layer: Layer| if self.globals.wkt { layer.with_wkt_column("WKT") } else { layer };
        Ok(match contents {
            Contents::Bytes(bytes) => Files::new().with(path, bytes),
            Contents::Object(fields) => Files::new().with(path, self.json_line(fields)?),
            Contents::Table(_) if self.globals.wkt => {
                return Err(Failure::usage("this table has no shapes; leave out --wkt"));
            }
            Contents::Table(table) => Layer::new(table).to_files(path)?,
            Contents::Points(table, sites) => {
                let (table, sites) = self.system.as_given(table, sites)?;
                let layer = Layer::new(table).with_crs(self.system.given().cloned());
                match self.globals.wkt || Kind::of(path) == Some(Kind::Features) {
                    true => with_wkt(layer.with_points(&sites)?).to_files(path)?,
                    false => layer.to_files(path)?,
                }
            }
            Contents::Layer(layer) if layer.crs().is_some() => with_wkt(layer).to_files(path)?,
            Contents::Layer(layer) => with_wkt(layer.with_crs(crs)).to_files(path)?,
            Contents::Rasters(rasters) => {
                let mut rasters = rasters.into_iter();
                let (name, first) =
                    rasters.next().ok_or_else(|| Failure::data("there is no grid to write"))?;
                let bands = rasters
                    .try_fold(Bands::new(name, first), |all, (name, own)| all.with(name, own))?;
                bands.with_crs(crs).to_files(path)?
            }
            Contents::Lags(name, raster) => Bands::new(name, raster).to_files(path)?,
        })
    }

    /// Writes all the files or none, and returns the lines that say so.
    pub(crate) fn save(&self, files: Files) -> Result<String, Failure> {
        self.expect_free(files.paths().chain(files.stale_paths()))?;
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
