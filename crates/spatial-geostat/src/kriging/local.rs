//! A small system for each target, eight targets at a time. The algebra is that of [`super::system`].

use ndarray::Array1;
use spatial_core::internal::lanes::{Block, LANES};
use spatial_core::internal::memory;
use spatial_linalg::internal::BatchedCholesky;

use super::approximate::SharedTrend;
use super::predictor::{Job, Predictor};
use super::system::{Estimate, MISMATCH, REDUNDANT};
use crate::Error;
use crate::batch::{Batch, add_scaled, dot};
use crate::model::Lags;

/// The right-hand sides are the covariances with the target, the values, and then the trend's terms.
const TARGET: usize = 0;
const VALUES: usize = 1;
const TREND: usize = 2;

/// Solves a tile of targets, and gives the order of magnitude of the worst condition number. With `leave_one_out`,
/// target k may not use site k.
pub(super) fn solve(
    predictor: &Predictor,
    job: &Job<'_>,
    tile: &[usize],
    leave_one_out: bool,
    estimates: &mut [Estimate],
) -> Result<f64, Error> {
    let Predictor { kernel, points, noise, centred, basis, .. } = predictor;
    let (silent, terms) = (predictor.settings.monitor.silent(), basis.ncols());
    let task = silent.task("targets", tile.len());
    let (mut found, mut nodes): ([Vec<usize>; LANES], [super::Nodes; LANES]) = Default::default();
    let (mut batch, mut scratch) = (Batch::new(0, TREND + terms), Vec::new());
    let (mut lags, mut condition) = (Lags::default(), 1f64);
    for (targets, estimates) in tile.chunks(LANES).zip(estimates.chunks_mut(LANES)) {
        for lane in 0..LANES {
            // Spare lanes repeat the last target.
            let target = targets[lane.min(targets.len() - 1)];
            predictor.neighbours(
                predictor.centre(job, target),
                leave_one_out.then_some(target),
                &mut scratch,
                &mut found[lane],
            );
            predictor.place_nodes(job, target, &mut nodes[lane]);
        }
        let k = found.iter().map(Vec::len).max().unwrap_or(0).max(1);
        if k != batch.size() {
            let numbers = (k as f64).powi(2) * (3 * LANES * rayon::current_num_threads()) as f64;
            memory::room_for(numbers, format_args!("kriging from {k} neighbours"), "use fewer")?;
            batch.resize(k);
        }
        let entry = |site: usize, side: usize| match side {
            TARGET => 0.0,
            VALUES => centred[site],
            _ => basis[(site, side - TREND)],
        };
        for (lane, found) in found.iter().enumerate() {
            batch.set_lane(lane, 0, found.iter().copied(), points, |site| noise[site], entry);
        }
        batch.fill_covariances(kernel);
        for node in 0..nodes.iter().map(Vec::len).max().unwrap_or(0) {
            let lane_nodes =
                nodes.each_ref().map(|nodes| nodes.get(node).copied().unwrap_or((nodes[0].0, 0.0)));
            let places = [0, 1, 2].map(|axis| lane_nodes.map(|(place, _)| place[axis]));
            let weights = lane_nodes.map(|(_, weight)| weight);
            batch.add_cross_covariances(kernel, TARGET, &places, weights, job.targets.are_points());
        }
        let pivots = batch.factor([predictor.scale; LANES]);
        let rows = (0..terms).map(|term| {
            std::array::from_fn(|lane| job.rows[(targets[lane.min(targets.len() - 1)], term)])
        });
        let [means, gains, multipliers] = match predictor.solver.shared_trend() {
            Some(trend) => finish_shared(&batch.systems, rows.collect(), trend),
            None => finish(&batch.systems, rows.collect()),
        };
        for (lane, estimate) in estimates.iter_mut().enumerate() {
            let Some(nearest) = found[lane].first() else { continue };
            let variance = predictor.prior(job, &nodes[lane], &mut lags) - gains[lane];
            let solved = Estimate {
                mean: predictor.origin + means[lane],
                variance,
                multiplier: multipliers[lane],
            };
            *estimate = predictor
                .datum_at(job, targets[lane], nodes[lane][0].0, *nearest)
                .unwrap_or(solved);
            condition = condition.max(k as f64 * predictor.scale / pivots[lane].max(0.0));
        }
        task.advance(estimates.len())?;
    }
    Ok(condition)
}

/// The means, what the data take off the prior variances, and the multipliers, given the targets' terms.
fn finish(systems: &BatchedCholesky, mut terms: Vec<Block>) -> [Block; 3] {
    let (target, values) = (systems.side(TARGET), systems.side(VALUES));
    let (mut means, mut gains, mut multipliers) =
        (dot(target, values), dot(target, target), [0.0; LANES]);
    let mut trend =
        Vec::from_iter((0..terms.len()).map(|term| systems.side(TREND + term).to_vec()));
    let longest =
        trend.iter().map(|term| dot(term, term)).fold([0.0; LANES], |most: Block, squares| {
            std::array::from_fn(|lane| squares[lane].max(most[lane]))
        });
    for term in 0..terms.len() {
        let (earlier, [current, ..]) = trend.split_at_mut(term) else { continue };
        for (index, other) in earlier.iter().enumerate().cycle().take(2 * term) {
            let shares = dot(other, current).map(|share| -share);
            add_scaled(current, shares, other);
            terms[term] =
                std::array::from_fn(|lane| terms[term][lane] + shares[lane] * terms[index][lane]);
        }
        let squares = dot(current, current);
        let scales: Block = std::array::from_fn(|lane| {
            if squares[lane] > REDUNDANT * REDUNDANT * longest[lane] {
                1.0 / squares[lane].sqrt()
            } else {
                0.0
            }
        });
        current
            .iter_mut()
            .for_each(|entry| (0..LANES).for_each(|lane| entry[lane] *= scales[lane]));
        let (explained, shares) = (dot(current, target), dot(current, values));
        for lane in 0..LANES {
            let value = &mut terms[term][lane];
            *value = if scales[lane] == 0.0 && value.abs() > MISMATCH {
                f64::NAN
            } else {
                *value * scales[lane]
            };
            let unexplained = *value - explained[lane];
            means[lane] += unexplained * shares[lane];
            gains[lane] -= unexplained * unexplained;
            multipliers[lane] += unexplained * *value;
        }
    }
    [means, gains, multipliers]
}

/// Does what [`finish`] does, but with one trend for all targets.
fn finish_shared(systems: &BatchedCholesky, terms: Vec<Block>, trend: &SharedTrend) -> [Block; 3] {
    let with_target = |side: usize| dot(systems.side(TARGET), systems.side(side));
    let (means, gains) = (with_target(VALUES), with_target(TARGET));
    let explained = Vec::from_iter((0..terms.len()).map(|term| with_target(TREND + term)));
    let all: [Estimate; LANES] = std::array::from_fn(|lane| {
        let [terms, explained] =
            [&terms, &explained].map(|all| Array1::from_iter(all.iter().map(|block| block[lane])));
        trend.complete([means[lane], -gains[lane]], terms.view(), (&terms - explained).view())
    });
    [
        all.map(|estimate| estimate.mean),
        all.map(|estimate| -estimate.variance),
        all.map(|estimate| estimate.multiplier),
    ]
}
