//! The kinds of file that a result can be written as, told by their extensions.

use std::path::Path;

use spatial_core::internal::text::list;
use spatial_io::Format;

use crate::error::Error;

/// What a file holds, whatever its format.
#[derive(Clone, Copy, Debug, PartialEq)]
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

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Kind {
    /// The kinds that can hold values at places.
    pub(crate) const MAPPED: &[Self] = &[Self::Table, Self::Features, Self::Raster];

    fn endings(self) -> &'static [&'static str] {
        match self {
            Self::Json => &["json"],
            Self::Table => &["parquet", "csv"],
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
        } else if Format::of(path) == Some(Format::Parquet) {
            return Some(Self::Table);
        }
        [Self::Json, Self::Table, Self::Features, Self::Png, Self::Gal, Self::Gwt, Self::Html]
            .into_iter()
            .find(|kind| kind.endings().contains(&extension(path).as_str()))
    }
}

/// Refuses the path of a setting, unless it is of one of the kinds and in a folder that exists.
pub(crate) fn expect_kind(setting: &str, path: &Path, kinds: &[Kind]) -> Result<(), Error> {
    match Kind::of(path) {
        Some(kind) if kinds.contains(&kind) => expect_folder(path),
        _ => {
            let endings = Vec::from_iter(kinds.iter().flat_map(|kind| kind.endings()).copied());
            Err(wrong_ending(setting, path, &endings))
        }
    }
}

pub(super) fn expect_picture(path: &Path) -> Result<(), Error> {
    let endings = ["svg", "png"];
    match endings.contains(&extension(path).as_str()) {
        true => expect_folder(path),
        false => Err(wrong_ending("plot", path, &endings)),
    }
}

fn expect_folder(path: &Path) -> Result<(), Error> {
    match path.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir()) {
        Some(folder) => Err(Error::data(format!(
            "cannot write `{}`: there is no folder `{}`; create it first",
            path.display(),
            folder.display()
        ))),
        None => Ok(()),
    }
}

fn wrong_ending(setting: &str, path: &Path, endings: &[&str]) -> Error {
    let endings = Vec::from_iter(endings.iter().map(|ending| format!(".{ending}")));
    let endings = list(&endings, usize::MAX).replace(" and ", " or ");
    Error::usage(format!("⟦{setting} {}⟧ must end in {endings} here", path.display()))
}
