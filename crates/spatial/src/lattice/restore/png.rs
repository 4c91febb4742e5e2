//! PNG files, which only a build with the feature `png` can read or write.

#[cfg(not(feature = "png"))]
pub(super) use absent::{read, write};
#[cfg(feature = "png")]
pub(super) use present::{read, write};

#[cfg(feature = "png")]
mod present {
    use std::path::Path;

    use spatial_geom::Raster;
    use spatial_io::png::{self, Depth};

    use crate::error::Error;
    use crate::run::Context;

    /// Gives the channels, and the bits of each value.
    pub(crate) fn read(path: &Path, context: &mut Context) -> Result<(Vec<Raster>, u32), Error> {
        let image = png::read(&context.read_bytes(path)?)
            .map_err(|error| Error::in_reading(error, path))?;
        context.warn(image.warnings());
        let bits = if image.depth() == Depth::Eight { 8 } else { 16 };
        Ok((image.into_channels(), bits))
    }

    pub(crate) fn write(channels: &[Raster], bits: u32) -> Result<Vec<u8>, Error> {
        Ok(png::write(channels, if bits == 8 { Depth::Eight } else { Depth::Sixteen })?)
    }
}

#[cfg(not(feature = "png"))]
mod absent {
    use std::path::Path;

    use spatial_geom::Raster;

    use crate::error::Error;
    use crate::run::Context;

    const LACKING: &str =
        "PNG images need the feature `png` of the crate `spatial`; turn it on, or use a raster";

    pub(crate) fn read(path: &Path, _: &mut Context) -> Result<(Vec<Raster>, u32), Error> {
        Err(Error::data(LACKING).within(path))
    }

    pub(crate) fn write(_: &[Raster], _: u32) -> Result<Vec<u8>, Error> {
        Err(Error::data(LACKING))
    }
}
