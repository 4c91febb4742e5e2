//! Kriging in a reduced-rank model.

use std::ops::Range;

use ndarray::{Array1, Array2, s};
use spatial_geom::NeighbourIndex;

use super::approximate::SharedTrend;
use super::predictor::Job;
use super::{Estimate, Nodes, Predictor};
use crate::Error;
use crate::model::Lags;
use crate::reduced::Woodbury;

/// Solves a tile of targets in a reduced-rank model. `index` finds the datum at a target, if there is one.
pub(super) fn solve(
    predictor: &Predictor,
    (woodbury, trend, index): (&Woodbury, &SharedTrend, &NeighbourIndex),
    job: &Job<'_>,
    tile: Range<usize>,
    estimates: &mut [Estimate],
) -> Result<(), Error> {
    let all = Vec::from_iter(tile.clone().map(|target| {
        let mut nodes = Nodes::new();
        predictor.place_nodes(job, target, &mut nodes);
        nodes
    }));
    let mut functions = Array2::zeros((woodbury.projected.nrows(), tile.len()));
    if job.targets.are_points() {
        functions = woodbury.basis.at(&Vec::from_iter(all.iter().map(|nodes| nodes[0].0)))?;
    }
    for (mut column, nodes) in
        functions.columns_mut().into_iter().zip(&all).filter(|_| !job.targets.are_points())
    {
        let (places, weights): (Vec<_>, Vec<_>) = nodes.iter().copied().unzip();
        column.assign(&woodbury.basis.at(&places)?.dot(&Array1::from(weights)));
    }
    let (solved, terms) =
        (woodbury.factor.whiten_columns(functions.clone())?, predictor.basis.ncols());
    let (kriged, mut lags, mut found) =
        (solved.t().dot(&woodbury.projected), Lags::default(), Vec::new());
    for (slot, (target, estimate)) in tile.zip(estimates).enumerate() {
        let [before, after] =
            [&functions, &solved].map(|all| all.column(slot).dot(&all.column(slot)));
        let variance = (predictor.prior(job, &all[slot], &mut lags) - before).max(0.0) + after;
        let unexplained = &job.rows.row(target) - &kriged.slice(s![slot, ..terms]);
        index.nearest(&all[slot][0].0, 1, &mut found);
        let datum = found
            .first()
            .and_then(|site| predictor.datum_at(job, target, all[slot][0].0, site.index()));
        let simple = [predictor.origin + kriged[(slot, terms)], variance];
        *estimate = datum
            .unwrap_or_else(|| trend.complete(simple, job.rows.row(target), unexplained.view()));
    }
    Ok(())
}
