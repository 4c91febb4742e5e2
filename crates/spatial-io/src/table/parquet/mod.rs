//! Parquet, and GeoParquet 1.1 with shapes as well-known binary.

mod geometry;
mod read;
mod values;
mod write;

pub(crate) use self::read::read;
pub(crate) use self::write::write;
