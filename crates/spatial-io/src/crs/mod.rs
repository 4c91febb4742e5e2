//! Coordinate reference systems, and projections between them.
//!
//! Every notation is read into one [`Definition`], by which systems are compared, projected and written. `proj4rs`
//! supplies the formulas of the projections. The crates that translate text for it guess at datums and lose axes.

mod datum;
mod definition;
mod from_proj;
mod from_wkt;
mod method;
mod node;
mod plane;
mod projection;
#[cfg(feature = "parquet")]
mod projjson;
mod register;
mod shift;
mod system;
mod to_wkt;
mod warp;

#[cfg(feature = "geotiff")]
pub(crate) use self::datum::{Datum, Ellipsoid};
#[cfg(feature = "geotiff")]
pub(crate) use self::definition::{Definition, Space};
#[cfg(feature = "geotiff")]
pub(crate) use self::method::{Method, Role};
#[cfg(feature = "geotiff")]
pub(crate) use self::plane::Plane;
pub use self::projection::Projection;
#[cfg(feature = "geotiff")]
pub(crate) use self::register::datum as registered_datum;
pub use self::system::Crs;
pub(crate) use self::system::of_companion;
