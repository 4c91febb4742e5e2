//! The options that find a file's coordinates.

use std::path::Path;

use clap::Args;
use spatial_core::{Warning, WarningKind};
use spatial_io::{Coordinates, Layer, Located};

use crate::context::Context;
use crate::failure::Failure;
use crate::input::in_file;

#[derive(Args, Clone)]
#[command(next_help_heading = "Coordinates")]
pub(crate) struct CoordinateOptions {
    /// The column of the first coordinate [default: x, easting or the like]
    #[arg(long, value_name = "COL")]
    x: Option<String>,
    /// The column of the second coordinate [default: y, northing or the like]
    #[arg(long, value_name = "COL")]
    y: Option<String>,
    /// The column of a third coordinate
    #[arg(long, value_name = "COL")]
    z: Option<String>,
    /// Treat the coordinates as planar whatever their names
    #[arg(long)]
    pub(crate) planar: bool,
}

impl CoordinateOptions {
    pub(crate) fn settings(&self) -> spatial::Coordinates {
        crate::bridge::set!(spatial::Coordinates::new(), self; x?, y?, z?, planar)
    }

    /// Finds the sites, which may be in degrees, and holds later files to their system.
    pub(crate) fn locate(
        &self,
        settings: Coordinates,
        layer: &Layer,
        path: &Path,
        context: &mut Context,
    ) -> Result<Located, Failure> {
        let located =
            self.applied_to(settings).locate(layer).map_err(|error| in_file(error, path))?;
        context.system.admit(located.crs(), path)?;
        context.system.is_guessed_planar |= context.system.given().is_none() && !self.planar;
        context.warn_of_reading(located.warnings(), path);
        Ok(located)
    }

    pub(crate) fn applied_to(&self, settings: Coordinates) -> Coordinates {
        let mut coordinates = settings.accept_degrees(true).planar(self.planar);
        let setters = [Coordinates::x, Coordinates::y, Coordinates::z];
        for (set, name) in setters.into_iter().zip([&self.x, &self.y, &self.z]) {
            if let Some(name) = name {
                coordinates = set(coordinates, name);
            }
        }
        coordinates
    }

    /// These options for a second file, which may call its x and y something else.
    pub(crate) fn for_other(&self, layer: &Layer) -> Self {
        let has_both =
            [&self.x, &self.y].into_iter().flatten().all(|name| layer.table().find(name).is_some());
        if has_both { self.clone() } else { Self { x: None, y: None, ..self.clone() } }
    }

    /// Says so if the layer has a column `z` that nothing reads.
    pub(crate) fn unused_z(&self, layer: &Layer, used: &[&str]) -> Option<Warning> {
        let name = layer.table().find("z")?;
        let mut readers = [&self.x, &self.y, &self.z]
            .into_iter()
            .flatten()
            .map(String::as_str)
            .chain(used.iter().copied());
        (!readers.any(|reader| reader.eq_ignore_ascii_case(name))).then(|| {
            let message = format!(
                "the column `{name}` is not used as a coordinate, so distances are in the plane"
            );
            Warning::new(WarningKind::InputIgnored, message)
        })
    }
}
