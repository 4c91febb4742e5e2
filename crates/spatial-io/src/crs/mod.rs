//! Coordinate reference systems, and projections between them.

mod definition;
mod projection;
mod register;
mod system;

pub use self::projection::Projection;
pub use self::system::Crs;
pub(crate) use self::system::of_companion;
