//! Files as users save them, and round trips.

#![allow(clippy::unwrap_used, reason = "a failure in a helper should fail its test")]

mod features;
#[cfg(all(feature = "geopackage", feature = "geotiff", feature = "shapefile", feature = "xlsx"))]
mod foreign;
mod neighbours;
mod output;
mod properties;
mod rasters;
mod remedies;
#[cfg(feature = "shapefile")]
mod shapefiles;
#[cfg(feature = "epsg")]
mod systems;
mod tables;

use spatial_core::Warning;
use spatial_geom::Sites;
use spatial_io::{Coordinates, Error, Layer, Reader};

type Outcome = Result<(), Box<dyn std::error::Error>>;

fn parse(contents: impl AsRef<[u8]>) -> Result<Layer, Error> {
    Reader::new().parse_layer(contents.as_ref())
}

fn sites(layer: &Layer) -> Result<Sites, Error> {
    Ok(Coordinates::new().locate(layer)?.into_sites())
}

/// A column's cells, with `-` for the missing ones.
fn cells(layer: &Layer, column: &str) -> Vec<String> {
    let cells = layer.table().text(column).unwrap();
    cells.iter().map(|cell| cell.clone().unwrap_or_else(|| "-".into())).collect()
}

#[track_caller]
fn assert_warns(warnings: &[Warning], expected: &str) {
    assert!(warnings.iter().any(|warning| warning.to_string().contains(expected)), "{warnings:?}");
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, expected: &str) {
    let message = result.err().map_or("accepted".into(), |error| error.to_string());
    assert!(message.contains(expected), "{message}");
}
