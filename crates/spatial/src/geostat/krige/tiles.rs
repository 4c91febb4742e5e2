//! Writing a large grid a band of rows at a time, so that memory does not grow with the map.

use std::fmt;
use std::path::Path;

use spatial_core::Warning;
use spatial_geom::Grid;
use spatial_geostat::Overview;
use spatial_geostat::ndarray::ArrayView2;
use spatial_io::{Files, Layer, NewFile, ascii_grid};

use super::Krige;
use super::predicted::Description;
use crate::data::Data;
use crate::error::Error;
use crate::geostat::places::{Columns, Places};
use crate::outcome::PendingFiles;
use crate::output::{Destination, Kind, extension};
use crate::run::Context;

const CELLS_AT_ONCE: usize = 1 << 16;
/// The header is written before the values are known, so it takes a code that no prediction will have.
const MISSING: f64 = -3.4e38;

/// What [`Krige::run_in_tiles`] made: a summary, which it displays, and a file that only needs its final name.
#[derive(Debug)]
#[must_use]
pub struct TiledResult {
    summary: String,
    warnings: Vec<Warning>,
    files: PendingFiles,
}

impl TiledResult {
    /// All that was doubtful or assumed.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The map, which is discarded unless these files are written.
    pub fn into_files(self) -> PendingFiles {
        self.files
    }
}

impl fmt::Display for TiledResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary)
    }
}

impl Krige {
    fn can_tile(&self, path: &Path) -> bool {
        self.targets.grid.is_some()
            && !self.is_joint()
            && ["csv", "asc"].contains(&extension(path).as_str())
    }

    /// Whether [`run_in_tiles`](Self::run_in_tiles) can write this file, and would save memory by it.
    pub fn gains_from_tiles(&self, path: impl AsRef<Path>) -> bool {
        let is_large = |[columns, rows]: [usize; 2]| columns.saturating_mul(rows) > CELLS_AT_ONCE;
        self.can_tile(path.as_ref()) && self.targets.grid.is_some_and(is_large)
    }

    /// Kriges a grid straight into a `.csv` or `.asc` file, in memory that does not grow with the grid.
    ///
    /// # Errors
    /// Fails as [`run`](Self::run) does, or if the targets are not a `grid`, or weights or a covariance are wanted.
    pub fn run_in_tiles(
        &self,
        data: impl Into<Data>,
        path: impl AsRef<Path>,
    ) -> Result<TiledResult, Error> {
        let (data, path) = (data.into(), path.as_ref());
        let environment = self.environment.clone().destination(Destination::new().output(path));
        Context::run(&environment, |context| self.tile(&data, path, context))
    }

    fn tile(&self, data: &Data, path: &Path, mut context: Context) -> Result<TiledResult, Error> {
        let loader = self.check(&context)?;
        let plan = self.plan(loader, data, &mut context)?;
        let Some(grid) = self.targets.to_grid(Some(&plan.survey))?.filter(|_| self.can_tile(path))
        else {
            return Err(Error::usage(
                "tiles need ⟦grid⟧ and a .csv or .asc file, and neither ⟦weights⟧ nor ⟦covariance⟧",
            ));
        };
        // The tiles report their progress together.
        let predictor = self.predictor(plan, &context.monitor().silent(), &context)?;
        let Description { survey, heading, quantity, .. } = &predictor.description;
        let (mut overview, mut warnings) = (Overview::new(), Vec::new());
        let files = write(path, grid, &context, |cells, kind| {
            let places = self.targets.tile(grid, cells, loader, survey)?;
            let predicted = self.predict(&predictor, &places)?;
            overview.add(&predicted.prediction);
            warnings.extend(predicted.back_warnings().cloned());
            Ok((places, predicted.all_columns(kind)))
        })?;
        context.warn(overview.warnings().iter().chain(&warnings));
        let summary = format!(
            "{heading}{overview}\nMeans and variances are those of {quantity}, written tile by tile."
        );
        let files = PendingFiles::new(files, Vec::new(), &context)?;
        Ok(TiledResult { summary, warnings: context.warnings, files })
    }
}

/// `compute` gives the places and the columns of a run of cells.
fn write(
    path: &Path,
    grid: Grid,
    context: &Context,
    mut compute: impl FnMut(std::ops::Range<usize>, Kind) -> Result<(Places, Columns), Error>,
) -> Result<Files, Error> {
    let (is_grid, size) =
        (extension(path) == "asc", CELLS_AT_ONCE.next_multiple_of(grid.columns()));
    let (mut file, mut firsts) =
        (NewFile::create(path)?, Vec::from_iter((0..grid.cells()).step_by(size)));
    if is_grid {
        firsts.reverse();
        file.push(ascii_grid::header(grid, MISSING))?;
    }
    let task = context.monitor().task("targets", grid.cells());
    for first in firsts {
        let cells = first..grid.cells().min(first + size);
        let (places, columns) =
            compute(cells.clone(), if is_grid { Kind::Raster } else { Kind::Table })?;
        let text = match is_grid {
            true => ascii_grid::rows(
                ArrayView2::from_shape(
                    (cells.len() / grid.columns(), grid.columns()),
                    &columns[0].1,
                )
                .map_err(Error::caused_by)?,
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
