//! Files to and from the types of the `spatial` crates.
//!
//! - A [`Reader`] reads every [`Format`] as people really save it, and says what it had to guess.
//! - A [`Layer`] is a table whose rows may have shapes, and [`Bands`] are rasters. Both carry their [`Crs`].
//! - [`Coordinates`] finds a layer's sites, and a [`Projection`] takes longitude and latitude to a plane.
//! - [`gal`] and [`gwt`] hold graphs of neighbours, and a [`Join`] adds a table to a map.
//! - [`Files`] are written together, without ever leaving half of one.
//!
//! ```
//! use spatial_io::{Coordinates, Reader};
//!
//! let layer = Reader::new().parse_layer(b"Easting,Northing,zinc\n181072,333611,1022\n181025,333558,1141\n")?;
//! let located = Coordinates::new().locate(&layer)?;
//! assert_eq!(located.sites().x(), [181072.0, 181025.0]);
//! assert_eq!(layer.table().numbers("zinc")?[1], 1141.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Features
//!
//! Formats of text need none, and no feature needs a system library.
//!
//! | Feature | Adds |
//! |---|---|
//! | `xlsx` | Excel workbooks |
//! | `shapefile` | Shapefiles, dBASE tables, and zip archives of any format |
//! | `geopackage` | GeoPackage. It compiles SQLite |
//! | `geotiff` | GeoTIFF. It compiles Zstandard |
//! | `parquet` | Parquet and GeoParquet |
//! | `png` | PNG images |
//! | `epsg` | The EPSG register, which takes 0.8 MB. The GIS formats turn it on |

#[cfg(any(feature = "xlsx", feature = "shapefile"))]
mod archive;
mod bands;
mod bytes;
mod charset;
mod coordinates;
mod crs;
mod encoding;
mod error;
mod file;
mod foreign;
mod format;
pub mod gal;
pub mod gwt;
mod ids;
mod layer;
mod limits;
mod neighbours;
mod options;
mod output;
mod raster;
mod reader;
mod table;
mod vector;
mod window;
mod writer;

pub use bands::Bands;
pub use coordinates::{Coordinates, Located, Longitudes};
pub use crs::{Crs, Projection};
pub use error::Error;
pub use file::{read_file, read_standard_input};
pub use format::Format;
pub use ids::{Join, ids};
pub use layer::Layer;
pub use neighbours::{Joined, NeighbourFile};
pub use output::{Files, NewFile, write_file};
pub use raster::ascii_grid;
#[cfg(feature = "png")]
pub use raster::png;
pub use reader::{Dataset, Reader};
