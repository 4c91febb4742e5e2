//! Images in files: PNG or rasters.

use std::path::Path;

use spatial_core::internal::text::{count, number};
use spatial_core::{Warning, WarningKind};
use spatial_geom::{Grid, Raster};
use spatial_io::png::{self, Depth};

use crate::context::{Context, extension};
use crate::failure::Failure;
use crate::input::{STANDARD_INPUT, in_file, names_raster};
use crate::output::{Contents, Kind};

pub(super) struct Picture {
    pub(super) channels: Vec<Raster>,
    /// None unless the values are those of a PNG.
    pub(super) depth: Option<Depth>,
}

impl Picture {
    pub(super) fn read(path: &Path, context: &mut Context) -> Result<Self, Failure> {
        match extension(path).as_str() {
            _ if names_raster(path) || path.as_os_str() == STANDARD_INPUT => {
                Ok(Self { channels: vec![context.read_raster(path)?], depth: None })
            }
            "png" => {
                let image =
                    png::read(&context.read_bytes(path)?).map_err(|error| in_file(error, path))?;
                context.warn(image.warnings());
                Ok(Self { depth: Some(image.depth()), channels: image.into_channels() })
            }
            _ => Err(Failure::data("an image must be a .png, .tif or .asc file; convert it")
                .within(path)),
        }
    }

    pub(super) fn grid(&self) -> Grid {
        self.channels[0].grid()
    }

    pub(super) fn names(&self) -> &'static [&'static str] {
        if self.channels.len() == 1 { &["grey"] } else { &["red", "green", "blue"] }
    }

    pub(super) fn kind(&self) -> String {
        let bits = if self.depth == Some(Depth::Eight) { 8 } else { 16 };
        match (self.depth, self.channels.len()) {
            (None, _) => "a raster".into(),
            (_, 1) => format!("{bits}-bit grey"),
            _ => format!("{bits}-bit colour"),
        }
    }

    pub(super) fn extremes(&self) -> [f64; 2] {
        let values = self.channels.iter().flat_map(|own| own.values().into_iter());
        values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &own| {
            [low.min(own), high.max(own)]
        })
    }

    /// The contents of a file at `path`, with a warning for any change beyond rounding.
    pub(super) fn encode(&self, path: &Path, context: &mut Context) -> Result<Contents, Failure> {
        if Kind::of(path) == Some(Kind::Raster) {
            let names = if self.channels.len() == 1 { &["value"] } else { self.names() };
            return Ok(Contents::Rasters(
                names.iter().map(|&name| name.into()).zip(self.channels.clone()).collect(),
            ));
        }
        let (depth, [low, high]) = (self.depth.unwrap_or(Depth::Sixteen), self.extremes());
        let (white, mut clipped) = (depth.white(), 0);
        let mut shade = |&value: &f64| match self.depth {
            Some(_) => {
                clipped += usize::from(!(0.0..=white).contains(&value.round()));
                value.clamp(0.0, white)
            }
            None if high > low => white * (value - low) / (high - low),
            None => 0.0,
        };
        let shaded = |own: &Raster| Raster::new(own.grid(), own.values().iter().map(&mut shade));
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
        context.warn(&message.map(|message| Warning::new(WarningKind::Assumption, message)));
        Ok(Contents::Bytes(png::write(&channels, depth)?))
    }
}
