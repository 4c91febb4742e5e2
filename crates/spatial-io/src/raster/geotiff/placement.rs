//! Finds where a GeoTIFF lies.

use spatial_geom::{Bounds, Grid, Raster};
use tiff::tags::Tag;

use super::directory::Directory;
use super::keys::Keys;
use crate::Error;
use crate::file::Companions;
use crate::raster::sidecar::{Sidecar, elements};

const RATIONAL_POLYNOMIALS: Tag = Tag::Unknown(50844);

/// Where a raster lies: the outer corner of its first cell, and the steps to the next column and to the next row.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub(super) corner: [f64; 2],
    pub(super) steps: [f64; 2],
}

fn not_north_up(how: &str) -> Error {
    Error::Unsupported {
        reason: format!(
            "the raster is {how}; warp it to a north-up grid with `gdalwarp FILE out.tif`"
        ),
    }
}

impl Placement {
    /// Takes GDAL's six coefficients.
    fn of_affine([x, dx, x_by_row, y, y_by_column, dy]: [f64; 6]) -> Result<Self, Error> {
        // Some writers leave rounding error where they mean zero.
        match x_by_row.abs() <= 1e-10 * dx.abs() && y_by_column.abs() <= 1e-10 * dy.abs() {
            true => Ok(Self { corner: [x, y], steps: [dx, dy] }),
            false => Err(not_north_up("rotated")),
        }
    }

    /// Makes the raster of values in the order of the file.
    pub(super) fn raster(self, size: [usize; 2], mut values: Vec<f64>) -> Result<Raster, Error> {
        let [x, y] = [0, 1].map(|axis| {
            let (start, end) =
                (self.corner[axis], self.corner[axis] + size[axis] as f64 * self.steps[axis]);
            [start.min(end), start.max(end)]
        });
        let grid = Grid::new(Bounds::new(x, y)?, size[0], size[1])?;
        if self.steps[1] < 0.0 {
            values.reverse();
        }
        if (self.steps[0] < 0.0) != (self.steps[1] < 0.0) {
            values.chunks_mut(size[0]).for_each(<[f64]>::reverse);
        }
        Ok(Raster::new(grid, values)?)
    }
}

/// The placement that the side file gives.
fn beside(sidecar: &Sidecar) -> Result<Option<Placement>, Error> {
    let Some((_, text)) = elements(&sidecar.0, "GeoTransform").pop() else {
        let has_points = sidecar.0.contains("<GCP ") || sidecar.0.contains("<SourceGCPs");
        return if has_points {
            Err(not_north_up("placed by control points in its .aux.xml file"))
        } else {
            Ok(None)
        };
    };
    let numbers = Vec::from_iter(text.split(',').filter_map(|number| number.trim().parse().ok()));
    let fault = |_| {
        Error::malformed("as a raster", "its .aux.xml file has a GeoTransform that is not six numbers; correct or remove that file".into())
    };
    Placement::of_affine(numbers.try_into().map_err(fault)?).map(Some)
}

/// The placement that the file's own tags give.
fn tagged_placement(image: &Directory<'_>, keys: &Keys) -> Result<Option<Placement>, Error> {
    let [scale, ties, matrix] =
        [Tag::ModelPixelScaleTag, Tag::ModelTiepointTag, Tag::ModelTransformationTag]
            .map(|tag| image.numbers(tag));
    let placement = match (&scale[..], &ties[..], &matrix[..]) {
        // GDAL takes a negative height for a slip, and not for rows from the south.
        (&[dx, dy, ..], &[column, row, _, x, y, ..], _) if dx != 0.0 && dy != 0.0 => {
            Placement { corner: [x - column * dx, y + row * dy.abs()], steps: [dx, -dy.abs()] }
        }
        (_, _, &[dx, x_by_row, _, x, y_by_column, dy, _, y, ..]) => {
            Placement::of_affine([x, dx, x_by_row, y, y_by_column, dy])?
        }
        (_, [], _) => return Ok(None),
        _ => return Err(not_north_up("placed by control points")),
    };
    Ok(Some(if keys.ties_centres() { from_centre(placement) } else { placement }))
}

fn from_centre(Placement { corner, steps }: Placement) -> Placement {
    Placement { corner: [0, 1].map(|axis| corner[axis] - steps[axis] / 2.0), steps }
}

pub(super) fn world_file(companions: Companions<'_>) -> Result<Option<Placement>, Error> {
    for ending in ["tfw", "tifw", "tiffw", "wld"] {
        let Some(contents) = companions(ending)? else { continue };
        let text = String::from_utf8_lossy(&contents).replace(',', ".");
        let words = text.trim_start_matches('\u{feff}').split_whitespace();
        let [dx, y_by_column, x_by_row, dy, x, y, ..] =
            Vec::from_iter(words.map_while(|word| word.parse().ok()))[..]
        else {
            let reason = format!(
                "its .{ending} file does not hold six numbers; correct or remove that file"
            );
            return Err(Error::malformed("as a GeoTIFF", reason));
        };
        return Ok(Some(from_centre(Placement::of_affine([x, dx, x_by_row, y, y_by_column, dy])?)));
    }
    Ok(None)
}

/// The placement, from the first of the side file, the tags and a world file that gives one.
pub(super) fn placement(
    image: &Directory<'_>,
    keys: &Keys,
    sidecar: &Sidecar,
    companions: Companions<'_>,
) -> Result<Option<Placement>, Error> {
    let found = match beside(sidecar)? {
        None => tagged_placement(image, keys)?,
        found => found,
    };
    match if found.is_none() { world_file(companions)? } else { found } {
        None if companions("tab")?.is_some() => Err(not_north_up("placed by a MapInfo .tab file")),
        None if !image.numbers(RATIONAL_POLYNOMIALS).is_empty() => {
            Err(not_north_up("placed by a sensor model"))
        }
        found => Ok(found),
    }
}
