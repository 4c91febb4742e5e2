//! Esri's ASCII grid format for rasters. Its first row of values is the northern one.

use std::collections::HashMap;

use spatial_core::Warning;
use spatial_core::ndarray::ArrayView2;
use spatial_geom::{Bounds, Grid, Raster};

use super::mask::{apply_mask, mask_file};
use super::sidecar::{Coding, Sidecar};
use crate::file::Companions;
use crate::options::ReadOptions;
use crate::table::{cell, csv::push_number};
use crate::{Bands, Error};

fn malformed(reason: String) -> Error {
    Error::malformed("as an ASCII grid", format!("{reason}; export the file again"))
}

/// Reads a raster. Header keys may come in any order and case, with a corner or a centre as the origin,
/// and `cellsize` or `dx` and `dy`.
///
/// ```
/// let text = "ncols 1\nnrows 2\nxllcenter 5\nyllcenter 5\ncellsize 10\n7\n3\n";
/// let raster = spatial_io::ascii_grid::read(text.as_bytes())?;
/// assert_eq!(raster.value_at([1.0, 19.0]), Some(7.0));
/// # Ok::<(), spatial_io::Error>(())
/// ```
///
/// # Errors
/// Fails if a key is missing, a value is not a number, or the number of values is wrong.
#[doc(alias("read.asciigrid"))]
pub fn read(contents: &[u8]) -> Result<Raster, Error> {
    let text = crate::encoding::decode(contents, None, "as an ASCII grid", &mut Vec::new())?;
    let (grid, mut values, coding) = parse(&text)?;
    coding.apply(&mut values, "value", true);
    from_the_north(grid, &values)
}

/// Reads a grid with its coordinate system, and with what GDAL may have put beside it.
pub(crate) fn read_with_companions(
    text: &str,
    companions: Companions<'_>,
    options: &ReadOptions,
    mut warnings: Vec<Warning>,
) -> Result<Bands, Error> {
    let ((grid, mut values, coding), sidecar) = (parse(text)?, Sidecar::read(companions)?);
    warnings.extend(coding.or(sidecar.coding(0)?).apply(&mut values, "value", true));
    let masks = mask_file(companions, [grid.columns(), grid.rows()])?;
    masks.iter().flatten().for_each(|mask| apply_mask(&mut values, mask));
    let crs =
        crate::crs::of_companion(companions, &mut warnings)?.or_else(|| sidecar.crs(&mut warnings));
    Bands::read(vec![("value".into(), from_the_north(grid, &values)?)], crs, options, warnings)
}

fn from_the_north(grid: Grid, values: &[f64]) -> Result<Raster, Error> {
    Ok(Raster::new(grid, values.chunks(grid.columns()).rev().flatten().copied())?)
}

/// The grid, the stored numbers in the order of the file, and the missing code.
fn parse(text: &str) -> Result<(Grid, Vec<f64>, Coding), Error> {
    let mut words = crate::encoding::unfenced(text).0.split_whitespace().peekable();
    // Values have no marks for thousands, so a comma is a decimal mark.
    let number = |word: &str| {
        let is_gap = ["NA", "null", "*"].contains(&word);
        let value =
            word.parse().ok().or_else(|| cell::number(word, ',')).or(is_gap.then_some(f64::NAN));
        value.ok_or_else(|| malformed(format!("`{word:.40}` is not a number")))
    };
    let mut header = HashMap::new();
    while let Some(key) = words.next_if(|word| number(word).is_err()) {
        let key = key.to_lowercase().replace("centre", "center");
        header.insert(key, number(words.next().unwrap_or_default())?);
    }
    let either = |key: &str, other: &str| {
        header
            .get(key)
            .or(header.get(other))
            .copied()
            .ok_or_else(|| malformed(format!("the header has no {key}")))
    };
    let axis = |count: &str, step: &str, axis: &str| {
        let (count, step) = (either(count, count)?, either(step, "cellsize")?);
        if !(count >= 1.0 && count.fract() == 0.0 && step > 0.0) {
            return Err(malformed(format!("{count} cells of size {step} make no grid")));
        }
        let start = match header.get(&format!("{axis}llcenter")) {
            Some(centre) => centre - step / 2.0,
            None => either(&format!("{axis}llcorner"), "")?,
        };
        Ok::<_, Error>((count, [start, start + count * step]))
    };
    let ((columns, x), (rows, y)) = (axis("ncols", "dx", "x")?, axis("nrows", "dy", "y")?);
    let missing = header.get("nodata_value").or(header.get("nodata")).copied();
    let values: Vec<f64> = words.map(number).collect::<Result<_, _>>()?;
    if values.len() as f64 != columns * rows {
        return Err(malformed(format!(
            "{columns} by {rows} cells are promised, but {} follow",
            values.len()
        )));
    }
    let grid = Grid::new(Bounds::new(x, y)?, columns as usize, rows as usize)?;
    Ok((grid, values, Coding { missing, ..Coding::default() }))
}

/// Writes a raster with every digit. Cells that are not square get GDAL's `dx` and `dy` keys, and the
/// code for a missing value differs from every real one.
#[doc(alias("write.asciigrid"))]
pub fn write(raster: &Raster) -> String {
    let (grid, values) = (raster.grid(), raster.values());
    let mut missing = -9999.0;
    while values.iter().any(|&value| value as f32 == missing as f32) {
        missing = missing * 10.0 - 9.0;
    }
    header(grid, missing) + &rows(values, missing)
}

/// The start of a file, for writing one in pieces. `missing` is the code for a missing value.
pub fn header(grid: Grid, missing: f64) -> String {
    let cell = match grid.cell_size() {
        [dx, dy] if (dx - dy).abs() <= 1e-12 * dx => format!("cellsize {dx}"),
        [dx, dy] => format!("dx {dx}\ndy {dy}"),
    };
    let (columns, rows, x, y) =
        (grid.columns(), grid.rows(), grid.bounds().x()[0], grid.bounds().y()[0]);
    format!(
        "ncols {columns}\nnrows {rows}\nxllcorner {x}\nyllcorner {y}\n{cell}\nNODATA_value {missing}\n"
    )
}

/// A band of whole rows, given from the south and written from the north. The northern band comes first in a file.
pub fn rows(values: ArrayView2<'_, f64>, missing: f64) -> String {
    let mut out = String::new();
    for row in (0..values.nrows()).rev() {
        for (column, &value) in values.row(row).iter().enumerate() {
            push_number(&mut out, if value.is_nan() { missing } else { value });
            out.push(if column + 1 == values.ncols() { '\n' } else { ' ' });
        }
    }
    out
}
