//! GeoTIFF (OGC 19-008), with GDAL's tags for missing values, scales and the names of bands.

mod keys;
mod read;
mod write;

use tiff::tags::Tag;

pub(crate) use self::read::read;
pub(crate) use self::write::write;

const GDAL_METADATA: Tag = Tag::Unknown(42112);
