//! Writing a large grid a band of rows at a time, so that memory does not grow with the map.

use std::path::Path;

use spatial_geom::Grid;
use spatial_geostat::ndarray::ArrayView2;
use spatial_io::{Files, Layer, NewFile, ascii_grid};

use super::targets::{Columns, Places};
use crate::context::{Context, extension};
use crate::failure::Failure;
use crate::output::Kind;

const CELLS_AT_ONCE: usize = 1 << 16;
/// The header is written before the values are known, so it takes a code that no prediction will have.
const MISSING: f64 = -3.4e38;

/// The file of `-o`, if the grid is large and nothing else needs the whole of it.
pub(super) fn destination(grid: Grid, context: &Context) -> Option<std::path::PathBuf> {
    let is_alone = !context.globals.json
        && !context.globals.wkt
        && context.globals.plot.is_none()
        && grid.cells() > CELLS_AT_ONCE;
    context
        .globals
        .output
        .clone()
        .filter(|path| is_alone && ["csv", "asc"].contains(&extension(path).as_str()))
}

/// `compute` gives the places and the columns of a run of cells.
pub(super) fn write(
    path: &Path,
    grid: Grid,
    context: &Context,
    mut compute: impl FnMut(std::ops::Range<usize>, Kind) -> Result<(Places, Columns), Failure>,
) -> Result<Files, Failure> {
    let (is_grid, size) =
        (extension(path) == "asc", CELLS_AT_ONCE.next_multiple_of(grid.columns()));
    let (mut file, mut firsts) =
        (NewFile::create(path)?, Vec::from_iter((0..grid.cells()).step_by(size)));
    if is_grid {
        firsts.reverse();
        file.push(ascii_grid::header(grid, MISSING))?;
    }
    let task = context.monitor.task("targets", grid.cells());
    for first in firsts {
        let cells = first..grid.cells().min(first + size);
        let (places, columns) =
            compute(cells.clone(), if is_grid { Kind::Raster } else { Kind::Table })?;
        let text = match is_grid {
            true => ascii_grid::rows(
                ArrayView2::from_shape(
                    (cells.len() / grid.columns(), grid.columns()),
                    &columns[0].1,
                )?,
                MISSING,
            ),
            false => Layer::new(places.table(&columns)?).to_csv(),
        };
        file.push(if is_grid || first == 0 {
            &text
        } else {
            text.split_once('\n').map_or("", |parts| parts.1)
        })?;
        task.advance(cells.len())?;
    }
    Ok(if is_grid {
        file.finish().with_prj(path, context.system.working())?
    } else {
        file.finish()
    })
}
