//! GeoTIFF (OGC 19-008), with GDAL's tags for missing values, scales, masks and the names of bands.

mod directory;
mod keys;
mod mask;
mod pixels;
mod placement;
mod read;
mod write;

pub(super) use self::mask::read_mask;
pub(crate) use self::read::read;
pub(crate) use self::write::write;
