use std::fmt;

use serde::Serialize;
use spatial_core::Warning;
use spatial_core::internal::check;
use spatial_core::internal::text::number;
use spatial_geom::{Bounds, Grid, Raster};

use super::{Variogram, mean_square, pairs, warnings};
use crate::{Error, Observations};

/// An estimate for each cell of offsets. Anisotropy shows as an ellipse round the centre.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct VariogramMap {
    #[serde(flatten)]
    raster: Raster,
    pairs: Vec<u64>,
    warnings: Vec<Warning>,
}

impl Variogram {
    /// Bins the pairs by their offset, in square cells as wide as the bins and centred on multiples of that, out to
    /// the cutoff each way. Each pair counts at both of its offsets.
    ///
    /// # Errors
    /// Fails as [`Variogram::estimate`] does, unless the sites are planar, and with directions, smoothing or more
    /// than 200 bins.
    pub fn map(&self, data: &Observations) -> Result<VariogramMap, Error> {
        check::that(data.sites.dimensions() == 2, "sites", "planar for a variogram map", "not")?;
        check::that(
            self.directions.is_empty() && self.bandwidth.is_none(),
            "map",
            "without directions or smoothing",
            "not",
        )?;
        let (cutoff, bins, residuals) =
            (self.cutoff_for(&data.sites)?, self.bins.unwrap_or(15), self.residuals(data)?);
        check::that((1..=200).contains(&bins), "bins", "between 1 and 200 for a map", bins)?;
        let (width, side) = (cutoff / bins as f64, 2 * bins + 1);
        let edge = cutoff + width / 2.0;
        let grid = Grid::new(Bounds::new([-edge, edge], [-edge, edge])?, side, side)?;
        let sums = pairs::sums(
            &data.sites,
            edge * 1.415,
            grid.cells(),
            &self.monitor,
            |sums: &mut Vec<[f64; 2]>, pair| {
                let [column, row] =
                    [0, 1].map(|axis| (pair.offset[axis] / width).round() + bins as f64);
                if [column, row].iter().all(|step| (0.0..side as f64).contains(step)) {
                    let (cell, term) = (
                        row as usize * side + column as usize,
                        self.estimator.term(pair.sites.map(|site| residuals[site])),
                    );
                    [cell, side * side - 1 - cell]
                        .into_iter()
                        .for_each(|cell| sums[cell] = [sums[cell][0] + 1.0, sums[cell][1] + term]);
                }
            },
        )?;
        let variance = mean_square(&residuals);
        let raster = Raster::new(
            grid,
            sums.iter()
                .map(|&[pairs, terms]| self.estimator.finish(terms / pairs, pairs, variance)),
        )?;
        Ok(VariogramMap {
            raster,
            pairs: sums.iter().map(|sums| sums[0] as u64).collect(),
            warnings: warnings(data),
        })
    }
}

impl VariogramMap {
    /// The estimates by offset, with NaN in the cells that have no pairs.
    pub fn raster(&self) -> &Raster {
        &self.raster
    }

    /// The number of ordered pairs in each cell, in the grid's order.
    pub fn pairs(&self) -> &[u64] {
        &self.pairs
    }

    /// Warnings of coincident sites, and of values that do not vary.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for VariogramMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (grid, empty) =
            (self.raster.grid(), self.pairs.iter().filter(|&&pairs| pairs == 0).count());
        write!(
            f,
            "Variogram map of {0} by {0} cells {1} wide, {empty} of them without pairs",
            grid.columns(),
            number(grid.cell_size()[0])
        )
    }
}
