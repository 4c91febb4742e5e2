//! The bare work beneath some methods, which bounds their speed.

use rayon::prelude::*;
use spatial_core::ndarray::{Array2, ShapeBuilder};
use spatial_core::{Monitor, Table};
use spatial_geom::internal::{Accumulator, Batch, PairSearch};
use spatial_linalg::Cholesky;

use crate::inputs::scattered;
use crate::{Fallible, Workload};

struct Count(usize);

impl Accumulator<0> for Count {
    fn add(&mut self, batch: Batch<'_, 0>) {
        self.0 += batch.len;
    }

    fn merge(&mut self, other: Self) {
        self.0 += other.0;
    }
}

/// Finds each close pair and its distance, and does nothing with it.
pub(crate) fn pairs(points: usize, radius: f64) -> Fallible<Workload> {
    let sites = scattered(points)?;
    Workload::new(Table::new(), move || {
        Ok(vec![
            PairSearch::new(&sites, radius).each_pair([], &Monitor::new(), || Count(0))?.0 as f64,
        ])
    })
}

/// One factorisation, and a triangular solve for each target.
pub(crate) fn solves(sites: usize, targets: usize) -> Fallible<Workload> {
    const TILE: usize = 250;
    let matrix =
        Array2::from_shape_fn((sites, sites).f(), |(i, j)| 1.0 / (1 + i.abs_diff(j)) as f64);
    Workload::new(Table::new(), move || {
        let factor = Cholesky::of_lower_triangle(matrix.clone(), &Monitor::new())?;
        let solve = |_| Ok(factor.whiten_columns(Array2::ones((sites, TILE).f()))?[(sites - 1, 0)]);
        (0..targets / TILE).into_par_iter().map(solve).collect()
    })
}
