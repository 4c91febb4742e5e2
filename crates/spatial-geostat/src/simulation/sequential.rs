//! Sequential Gaussian simulation. All fields share one path, and so one set of weights.

use std::ops::Range;

use ndarray::{Array2, Axis, s};
use rayon::prelude::*;
use spatial_core::internal::check;
use spatial_core::internal::lanes::LANES;
use spatial_geom::{Neighbour, NeighbourIndex, Sites};
use spatial_linalg::internal::BatchedCholesky;

use super::{Purpose, Request};
use crate::Error;
use crate::conditioning::ill_conditioned;
use crate::model::{Lags, Points, times};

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

/// `given` holds the fields at the first points, if they are already drawn.
pub(super) fn draw(
    request: &Request<'_>,
    neighbours: usize,
    given: Option<Array2<f64>>,
) -> Result<Array2<f64>, Error> {
    check::that((1..=1000).contains(&neighbours), "neighbours", "between 1 and 1000", neighbours)?;
    let (n, mut done) = (request.sites.len(), given.as_ref().map_or(0, Array2::ncols));
    let mut path = Vec::from_iter(0..n);
    request.seed(Purpose::Path).stream(0).shuffle(&mut path[done..]);
    let points =
        Vec::from_iter(path.iter().map(|&point| request.sites.get(point).unwrap_or_default()));
    let largest = request
        .model
        .structures()
        .filter(|own| !own.anisotropy().is_zonal())
        .max_by(|a, b| a.sill().total_cmp(&b.sill()));
    let matrix = largest.map(|own| own.anisotropy()).unwrap_or_default().matrix();
    let searched = Vec::from_iter(points.iter().map(|&point| times(&matrix, point)));
    let mut fields = request.noise(Purpose::Points, n);
    given.into_iter().for_each(|given| fields.slice_mut(s![.., ..done]).assign(&given));
    let task = request.monitor.task("points", n - done);
    while done < n {
        // At least half of the points in the index come earlier than any that searches it.
        let end = (2 * done).max(TILE).min(n);
        let index = NeighbourIndex::new(&Sites::from_points(searched[..end].iter().copied())?);
        for first in (done..end).step_by(STRETCH) {
            let last = end.min(first + STRETCH);
            let tile = |start: usize| {
                steps(
                    request,
                    &points,
                    &searched,
                    &index,
                    start..last.min(start + TILE),
                    neighbours.min(end),
                )
            };
            let tiles = (first..last)
                .into_par_iter()
                .step_by(TILE)
                .map(tile)
                .collect::<Result<Vec<_>, _>>()?;
            Vec::from_iter(fields.rows_mut()).into_par_iter().for_each(|mut field| {
                for (own, Step { weights, spread }) in (first..).zip(tiles.iter().flatten()) {
                    field[own] =
                        weights.iter().fold(spread * field[own], |sum, &(other, weight)| {
                            sum + weight * field[other]
                        });
                }
            });
            task.advance(last - first)?;
        }
        done = end;
    }
    let mut ranks = vec![0; n];
    path.iter().enumerate().for_each(|(rank, &point)| ranks[point] = rank);
    Ok(fields.select(Axis(1), &ranks))
}

fn steps(
    request: &Request<'_>,
    points: &[[f64; 3]],
    searched: &[[f64; 3]],
    index: &NeighbourIndex,
    tile: Range<usize>,
    k: usize,
) -> Result<Vec<Step>, Error> {
    let (kernel, mut systems, mut lags) =
        (&request.kernel, BatchedCholesky::new(k, 1), Lags::default());
    let (mut found, mut places, mut steps): ([Vec<Neighbour>; LANES], _, _) =
        (Default::default(), vec![Points::default(); k], Vec::new());
    for first in tile.clone().step_by(LANES) {
        let own: [usize; LANES] = std::array::from_fn(|lane| (first + lane).min(tile.end - 1));
        for (lane, found) in found.iter_mut().enumerate() {
            let mut candidates = 2 * k;
            while {
                index.nearest(&searched[own[lane]], candidates, found);
                found.retain(|other| other.index() < own[lane]);
                found.len() < k.min(own[lane])
            } {
                candidates *= 2;
            }
            found.truncate(k);
            for (place, other) in places.iter_mut().zip(found.iter()) {
                (0..3).for_each(|axis| place[axis][lane] = points[other.index()][axis]);
            }
        }
        lags.clear();
        (0..k).for_each(|rank| kernel.push(&mut lags, &places[rank], &places[..=rank]));
        kernel.push(&mut lags, &[0, 1, 2].map(|axis| own.map(|own| points[own][axis])), &places);
        kernel.covariances(&mut lags, true, systems.entries_mut());
        let (triangle, side) = systems.entries_mut().split_at_mut(k * (k + 1) / 2);
        for (lane, rank) in (0..LANES).flat_map(|lane| (0..k).map(move |rank| (lane, rank))) {
            let entries = &mut triangle[rank * (rank + 1) / 2..][..=rank];
            if rank >= found[lane].len() {
                entries.iter_mut().chain([&mut side[rank]]).for_each(|entry| entry[lane] = 0.0);
            }
            entries[rank][lane] = (1.0 + STABILISER) * kernel.variance;
        }
        if !systems.whiten().iter().all(|&pivot| pivot > 0.0) {
            return Err(ill_conditioned(request.sites));
        }
        let spreads: [f64; LANES] = std::array::from_fn(|lane| {
            systems
                .side(0)
                .iter()
                .fold(kernel.variance, |rest, own| rest - own[lane] * own[lane])
                .max(0.0)
                .sqrt()
        });
        let weights = systems.solve(0);
        let step = |lane: usize| Step {
            weights: found[lane]
                .iter()
                .zip(weights)
                .map(|(other, weight)| (other.index(), weight[lane]))
                .collect(),
            spread: spreads[lane],
        };
        steps.extend((0..LANES.min(tile.end - first)).map(step));
    }
    Ok(steps)
}
