//! The setting that thins a pattern.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use spatial_geom::Raster;
use spatial_pp::Trend;

use crate::data::Data;
use crate::error::Error;
use crate::run::Context;
use crate::settings::check;

/// The probability of keeping each point: a number from 0 to 1, or a raster of them, in memory or by its path.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Retention(Chance);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
enum Chance {
    Constant(f64),
    Varying(Data),
}

impl From<f64> for Retention {
    fn from(chance: f64) -> Self {
        Self(Chance::Constant(chance))
    }
}

/// Text that is no number is a path.
impl From<&str> for Retention {
    fn from(text: &str) -> Self {
        text.trim().parse::<f64>().map_or_else(|_| Data::from(text).into(), Self::from)
    }
}

impl From<Data> for Retention {
    fn from(data: Data) -> Self {
        Self(Chance::Varying(data))
    }
}

impl From<&Data> for Retention {
    fn from(data: &Data) -> Self {
        Self(Chance::Varying(data.into()))
    }
}

impl From<&Path> for Retention {
    fn from(path: &Path) -> Self {
        Self(Chance::Varying(path.into()))
    }
}

impl From<PathBuf> for Retention {
    fn from(path: PathBuf) -> Self {
        Self(Chance::Varying(path.into()))
    }
}

impl From<Raster> for Retention {
    fn from(raster: Raster) -> Self {
        Self(Chance::Varying(raster.into()))
    }
}

fn constant(chance: f64) -> Result<f64, Error> {
    match (0.0..=1.0).contains(&chance) {
        true => Ok(chance),
        false => Err(Error::usage("expected a number from 0 to 1, or a raster")),
    }
}

/// This also refuses a number that is no probability.
impl FromStr for Retention {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.into() {
            Self(Chance::Constant(chance)) => constant(chance).map(Self::from),
            varying => Ok(varying),
        }
    }
}

impl Retention {
    pub(super) fn read(&self, context: &mut Context) -> Result<Trend, Error> {
        Ok(match &self.0 {
            Chance::Constant(chance) => {
                constant(*chance).map_err(|error| check::invalid("thin", error))?.into()
            }
            Chance::Varying(raster) => Trend::raster(context.read_raster(raster)?),
        })
    }
}
