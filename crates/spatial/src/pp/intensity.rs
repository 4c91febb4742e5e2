//! The setting that gives an intensity which is known in advance.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use spatial_geom::Raster;

use crate::data::Data;

/// A known intensity: the name of a column of the data, or a raster, in memory or by its path.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct IntensitySource(pub(super) Known);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum Known {
    /// This names a column, unless it is the path of a raster.
    Named(String),
    Surface(Data),
}

impl From<&str> for IntensitySource {
    fn from(name: &str) -> Self {
        Self(Known::Named(name.into()))
    }
}

impl From<String> for IntensitySource {
    fn from(name: String) -> Self {
        Self(Known::Named(name))
    }
}

impl From<Data> for IntensitySource {
    fn from(data: Data) -> Self {
        Self(Known::Surface(data))
    }
}

impl From<&Data> for IntensitySource {
    fn from(data: &Data) -> Self {
        Self(Known::Surface(data.into()))
    }
}

impl From<&Path> for IntensitySource {
    fn from(path: &Path) -> Self {
        Self(Known::Surface(path.into()))
    }
}

impl From<PathBuf> for IntensitySource {
    fn from(path: PathBuf) -> Self {
        Self(Known::Surface(path.into()))
    }
}

impl From<Raster> for IntensitySource {
    fn from(raster: Raster) -> Self {
        Self(Known::Surface(raster.into()))
    }
}
