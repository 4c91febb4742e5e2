//! Sequential Gaussian simulation. All fields share one path, and so one set of weights.

use ndarray::{Array2, Axis, s};
use spatial_core::internal::lanes::LANES;
use spatial_core::internal::{check, parallel};
use spatial_geom::internal::Keys;

use super::request::{Purpose, Request};
use crate::Error;
use crate::batch::{Batch, PADDING};
use crate::conditioning::ill_conditioned;
use crate::vecchia::{Ordered, screening};

/// The share of the variance that is added among neighbours, which keeps smooth models solvable.
const STABILISER: f64 = 1e-10;
/// Weights are kept for this many points at a time.
const STRETCH: usize = 1 << 15;
const TILE: usize = 128;

/// One point's distribution given the earlier ones.
struct Step {
    weights: Vec<(usize, f64)>,
    spread: f64,
}

/// Draws the fields along a random path. `given` holds the fields at the first points, if they are already drawn.
pub(super) fn draw(
    request: &Request<'_>,
    neighbours: usize,
    given: Option<Array2<f64>>,
) -> Result<Array2<f64>, Error> {
    check::that((1..=1000).contains(&neighbours), "neighbours", "between 1 and 1000", neighbours)?;
    let (n, done) = (request.sites.len(), given.as_ref().map_or(0, Array2::ncols));
    let mut path = Vec::from_iter(0..n);
    request.seed(Purpose::Path).stream(0).shuffle(&mut path[done..]);
    let points =
        Vec::from_iter(path.iter().map(|&point| request.sites.get(point).unwrap_or_default()));
    let ordered = Ordered::as_given(&points, screening(request.model));
    let (keys, mut sites) = (ordered.rank_keys(), vec![0; n]);
    ordered.ranks.iter().enumerate().for_each(|(site, &rank)| sites[rank as usize] = site);
    let mut fields = request.noise(Purpose::Points, n);
    given.into_iter().for_each(|given| fields.slice_mut(s![.., ..done]).assign(&given));
    let task = request.monitor.task("points", n - done);
    for (first, stretch) in (done..).step_by(STRETCH).zip(sites[done..].chunks(STRETCH)) {
        let tile =
            |sites: &[usize]| steps(request, (&ordered, &keys), sites, neighbours.min(n - 1) + 1);
        let tiles = parallel::each(stretch.chunks(TILE)).try_map(tile)?;
        parallel::each(fields.rows_mut()).for_each(|mut field| {
            for (rank, Step { weights, spread }) in (first..).zip(tiles.iter().flatten()) {
                field[rank] = weights.iter().fold(spread * field[rank], |sum, &(other, weight)| {
                    sum + weight * field[other]
                });
            }
        });
        task.advance(stretch.len())?;
    }
    let mut ranks = vec![0; n];
    path.iter().enumerate().for_each(|(rank, &point)| ranks[point] = rank);
    Ok(fields.select(Axis(1), &ranks))
}

/// The conditional distribution of each of `sites`. `size` counts a point and its neighbours.
fn steps(
    request: &Request<'_>,
    (ordered, keys): (&Ordered, &Keys),
    sites: &[usize],
    size: usize,
) -> Result<Vec<Step>, Error> {
    let (mut batch, mut found, mut steps) = (Batch::new(size, 0), Vec::new(), Vec::new());
    let (no_columns, noise) = (Array2::zeros((0, 0)), |_| STABILISER * request.kernel.variance);
    for sites in sites.chunks(LANES) {
        let mut sets = vec![PADDING; sites.len() * size];
        sets.chunks_mut(size)
            .zip(sites)
            .for_each(|(set, &site)| ordered.set(site, keys, set, &mut found));
        if batch.factor_sets(&request.kernel, &sets, &ordered.points, noise, no_columns.view())
            <= 0.0
        {
            return Err(ill_conditioned(request.sites));
        }
        let regression = batch.regression();
        for (lane, set) in sets.chunks(size).enumerate() {
            let spread = regression[size - 1][lane].recip();
            let earlier =
                set[..size - 1].iter().zip(regression).filter(|&(&site, _)| site != PADDING);
            let weights = earlier.map(|(&site, entry)| {
                (ordered.ranks[site as usize] as usize, -spread * entry[lane])
            });
            steps.push(Step { weights: weights.collect(), spread });
        }
    }
    Ok(steps)
}
