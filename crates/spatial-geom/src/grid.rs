use serde::Serialize;
use spatial_core::internal::{check, memory};

use crate::{Bounds, Error, Sites};

/// Equal rectangular cells that tile a rectangle.
///
/// Cells are numbered from the south-west, with x running fastest.
///
/// ```
/// use spatial_geom::{Bounds, Grid};
///
/// let grid = Grid::new(Bounds::new([0.0, 4.0], [0.0, 3.0])?, 2, 3)?;
/// assert_eq!(grid.centres().get(1), Some([3.0, 0.5, 0.0]));
/// assert_eq!(grid.cell_at([0.5, 2.5]), Some(4));
/// # Ok::<(), spatial_geom::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[doc(alias = "GridTopology")]
pub struct Grid {
    bounds: Bounds,
    columns: usize,
    rows: usize,
}

impl Grid {
    /// Divides `bounds` into `columns` by `rows` cells.
    ///
    /// # Errors
    /// Fails if there are no cells, if they have no area, or if a few numbers for each would not fit
    /// in memory.
    pub fn new(bounds: Bounds, columns: usize, rows: usize) -> Result<Self, Error> {
        check::at_least("columns", columns, 1)?;
        check::at_least("rows", rows, 1)?;
        let has_area = bounds.width() > 0.0 && bounds.height() > 0.0;
        check::that(has_area, "bounds", "a rectangle with some width and height", bounds)?;
        let cells = columns as f64 * rows as f64;
        let what = format_args!("a grid of {columns} by {rows} cells");
        memory::room_for(6.0 * cells, what, "use fewer cells")?;
        check::that(cells <= u32::MAX.into(), "cells", "fewer than 2³²", cells)?;
        Ok(Self { bounds, columns, rows })
    }

    /// The grid whose cell centres these planar sites are, if they fill at least a tenth of it.
    pub fn detect(sites: &Sites) -> Option<Self> {
        let (x, columns) = regular_axis(sites.x())?;
        let (y, rows) = regular_axis(sites.y())?;
        let filled = sites.dimensions() == 2 && columns.checked_mul(rows)? / 10 <= sites.len();
        Self::new(Bounds::new(x, y).ok().filter(|_| filled)?, columns, rows).ok()
    }

    /// The outer edges of the cells.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The number of cells along x.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The number of cells along y.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.columns * self.rows
    }

    /// The width and height of a cell.
    pub fn cell_size(&self) -> [f64; 2] {
        [self.bounds.width() / self.columns as f64, self.bounds.height() / self.rows as f64]
    }

    /// The cell that holds a point. A point between two cells goes to the east or north one.
    pub fn cell_at(&self, point @ [x, y]: [f64; 2]) -> Option<usize> {
        let [width, height] = self.cell_size();
        let column = (((x - self.bounds.x()[0]) / width) as usize).min(self.columns - 1);
        let row = (((y - self.bounds.y()[0]) / height) as usize).min(self.rows - 1);
        self.bounds.contains(point).then_some(row * self.columns + column)
    }

    /// The centre of a cell, if there is one of that index.
    #[inline]
    pub fn centre(&self, cell: usize) -> Option<[f64; 2]> {
        let ([width, height], [column, row]) = (
            self.cell_size(),
            [cell % self.columns, cell / self.columns].map(|index| index as f64),
        );
        (cell < self.cells()).then(|| {
            [self.bounds.x()[0] + (column + 0.5) * width, self.bounds.y()[0] + (row + 0.5) * height]
        })
    }

    /// The centres of the cells, in order.
    pub fn centres(&self) -> Sites {
        let x = Vec::from_iter((0..self.columns).filter_map(|cell| Some(self.centre(cell)?[0])));
        let y = Vec::from_iter(
            (0..self.rows).filter_map(|row| Some(self.centre(row * self.columns)?[1])),
        );
        let mut each_y = Vec::with_capacity(self.cells());
        y.iter().for_each(|&y| each_y.resize(each_y.len() + self.columns, y));
        Sites::from_axes([x.repeat(y.len()), each_y])
            .unwrap_or_else(|_| unreachable!("the centres lie within finite bounds"))
    }
}

/// The outer edges and the number of evenly spaced cells that have these centres.
fn regular_axis(centres: &[f64]) -> Option<([f64; 2], usize)> {
    let mut levels = centres.to_vec();
    levels.sort_unstable_by(f64::total_cmp);
    let (first, span) = (*levels.first()?, levels.last()? - levels.first()?);
    levels.dedup_by(|a, b| *a - *b <= 1e-9 * span);
    let least_gap = levels.array_windows().map(|[a, b]| b - a).reduce(f64::min)?;
    // Counting gap by gap keeps the rounding of printed coordinates from adding up.
    let steps: f64 = levels.array_windows().map(|[a, b]| ((b - a) / least_gap).round()).sum();
    let step = span / steps;
    let on_centre = |level: &f64| {
        let position = (level - first) / step;
        (position - position.round()).abs() < 0.02
    };
    let edges = [first - step / 2.0, first + span + step / 2.0];
    levels.iter().all(on_centre).then_some((edges, steps as usize + 1))
}
