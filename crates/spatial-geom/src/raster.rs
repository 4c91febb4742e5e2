use ndarray::ArrayView2;
use serde::Serialize;
use spatial_core::internal::check;

use crate::{Error, Grid, NeighbourIndex, Sites};

/// A value for each cell of a [`Grid`], with NaN where there is none.
///
/// ```
/// use spatial_geom::{Bounds, Grid, Raster};
///
/// let grid = Grid::new(Bounds::new([0.0, 2.0], [0.0, 2.0])?, 2, 2)?;
/// let raster = Raster::new(grid, [1.0, 2.0, 3.0, f64::NAN])?;
/// assert_eq!(raster.value_at([0.5, 1.5]), Some(3.0));
/// assert_eq!(raster.value_at([1.5, 1.5]), None);
/// # Ok::<(), spatial_geom::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[doc(alias = "im")]
pub struct Raster {
    grid: Grid,
    values: Vec<f64>,
}

impl Raster {
    /// Takes the values in the grid's order: from the south-west, with x running fastest.
    ///
    /// # Errors
    /// Fails unless there is one value for each cell.
    pub fn new(grid: Grid, values: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let values: Vec<f64> = values.into_iter().collect();
        check::length("values", values.len(), grid.cells())?;
        Ok(Self { grid, values })
    }

    /// The raster of values at sites, if [`Grid::detect`] finds a grid on which each has a cell of
    /// its own.
    pub fn detect(sites: &Sites, values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let grid = Grid::detect(sites)?;
        let mut cells = vec![None; grid.cells()];
        let mut values = values.into_iter();
        for [x, y, _] in sites.iter() {
            if cells[grid.cell_at([x, y])?].replace(values.next()?).is_some() {
                return None;
            }
        }
        Self::new(grid, cells.into_iter().map(|value| value.unwrap_or(f64::NAN))).ok()
    }

    /// The cells.
    pub fn grid(&self) -> Grid {
        self.grid
    }

    /// The values, indexed by row from the south and then by column from the west.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        ArrayView2::from_shape((self.grid.rows(), self.grid.columns()), &self.values)
            .unwrap_or_else(|_| unreachable!("there is one value for each cell"))
    }

    /// A copy in which each missing value is that of the nearest cell that has one, if any has.
    #[must_use]
    pub fn filled(&self) -> Self {
        let is_known = |cell: usize| !self.values[cell].is_nan();
        let known = Vec::from_iter(self.values.iter().copied().filter(|value| !value.is_nan()));
        if known.len() == self.values.len() {
            return self.clone();
        }
        let centres = self.grid.centres();
        let (index, mut found) = (NeighbourIndex::new(&centres.filter(is_known)), Vec::new());
        let fill = |(&value, centre): (&f64, [f64; 3])| {
            if !value.is_nan() {
                return value;
            }
            index.nearest(&centre, 1, &mut found);
            found.first().map_or(value, |nearest| known[nearest.index()])
        };
        Self { grid: self.grid, values: self.values.iter().zip(centres.iter()).map(fill).collect() }
    }

    /// The value of the cell that holds a point, unless it is missing or there is no such cell.
    pub fn value_at(&self, point: [f64; 2]) -> Option<f64> {
        Some(self.values[self.grid.cell_at(point)?]).filter(|value| !value.is_nan())
    }
}
