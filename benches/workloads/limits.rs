//! The bare work beneath some methods, which bounds their speed.

use rayon::prelude::*;
use spatial_core::ndarray::{Array2, ShapeBuilder};
use spatial_core::{Monitor, Table};
use spatial_geom::internal::{DistanceBins, PairSearch};
use spatial_linalg::Cholesky;

use crate::inputs::scattered;
use crate::{Fallible, Workload};

/// Counts the close pairs in 513 bins, without edge weights.
pub(crate) fn pairs(points: usize, radius: f64) -> Fallible<Workload> {
    let sites = scattered(points)?;
    let bins = DistanceBins::new((0..=512).map(|step| radius * f64::from(step) / 512.0).collect());
    Workload::new(Table::new(), move || {
        let counts =
            PairSearch::new(&sites, radius).count(&bins, &Monitor::new())?.ok_or("uneven bins")?;
        Ok(counts.into_iter().map(|count| count as f64).collect())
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
