//! Images: PNG files or rasters.

use std::path::Path;

use spatial_core::internal::text::{count, number};
use spatial_core::{Warning, WarningKind};
use spatial_geom::{Grid, Raster};

use super::png;
use crate::data::Data;
use crate::error::Error;
use crate::outcome::Contents;
use crate::output::{Kind, extension};
use crate::run::Context;

#[derive(Clone, Debug)]
pub(super) struct Picture {
    pub(super) channels: Vec<Raster>,
    /// The bits of each value, if the values are those of a PNG.
    pub(super) depth: Option<u32>,
}

impl Picture {
    pub(super) fn read(data: &Data, context: &mut Context) -> Result<Self, Error> {
        match data.unread_path() {
            _ if data.is_raster() || data.is_standard_input() => {
                Ok(Self { channels: vec![context.read_raster(data)?], depth: None })
            }
            Some(path) if extension(path) == "png" => png::read(path, context)
                .map(|(channels, bits)| Self { channels, depth: Some(bits) }),
            Some(_) => {
                Err(Error::data("an image must be a .png, .tif or .asc file; convert it")
                    .within(data))
            }
            None => {
                Err(Error::data("an image in memory must be a raster, and not a table; convert it")
                    .within(data))
            }
        }
    }

    /// Refuses a file that cannot hold all the channels.
    pub(super) fn expect_room(&self, path: &Path, origin: &Data) -> Result<(), Error> {
        if self.channels.len() > 1 && extension(path) == "asc" {
            let message =
                "the image has colours, but an .asc grid holds one channel; write .png or .tif";
            return Err(Error::data(message).within(origin));
        }
        Ok(())
    }

    pub(super) fn grid(&self) -> Grid {
        self.channels[0].grid()
    }

    pub(super) fn names(&self) -> &'static [&'static str] {
        if self.channels.len() == 1 { &["grey"] } else { &["red", "green", "blue"] }
    }

    pub(super) fn kind(&self) -> String {
        match (self.depth, self.channels.len()) {
            (None, _) => "a raster".into(),
            (Some(bits), 1) => format!("{bits}-bit grey"),
            (Some(bits), _) => format!("{bits}-bit colour"),
        }
    }

    pub(super) fn extremes(&self) -> [f64; 2] {
        let values = self.channels.iter().flat_map(Raster::values);
        values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &value| {
            [low.min(value), high.max(value)]
        })
    }

    /// Gives the contents of a file at `path`, with a warning for any change beyond rounding.
    pub(super) fn encode(
        &self,
        path: &Path,
        warnings: &mut Vec<Warning>,
    ) -> Result<Contents, Error> {
        if Kind::of(path) == Some(Kind::Raster) {
            let names = if self.channels.len() == 1 { &["value"] } else { self.names() };
            return Ok(Contents::Rasters(
                names.iter().map(|&name| name.into()).zip(self.channels.clone()).collect(),
            ));
        }
        let (depth, [low, high]) = (self.depth.unwrap_or(16), self.extremes());
        let (white, mut clipped) = (f64::from((1u32 << depth) - 1), 0);
        let mut shade = |&value: &f64| match self.depth {
            Some(_) => {
                clipped += usize::from(!(0.0..=white).contains(&value.round()));
                value.clamp(0.0, white)
            }
            None if high > low => white * (value - low) / (high - low),
            None => 0.0,
        };
        let shaded =
            |channel: &Raster| Raster::new(channel.grid(), channel.values().iter().map(&mut shade));
        let channels: Vec<_> = self.channels.iter().map(shaded).collect::<Result<_, _>>()?;
        let change = match (self.depth, clipped) {
            (None, _) => {
                Some(format!("runs from black at {} to white at {}", number(low), number(high)))
            }
            (_, 0) => None,
            _ => Some(format!("has {} clipped to the range 0 to {white}", count(clipped, "value"))),
        };
        let message = change.map(|change| {
            format!("{} {change}; write .tif for the values themselves", path.display())
        });
        warnings.extend(message.map(|message| Warning::new(WarningKind::Assumption, message)));
        Ok(Contents::Bytes(png::write(&channels, depth)?))
    }
}
