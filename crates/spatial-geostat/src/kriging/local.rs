//! A small system for each target, eight targets at a time.

use spatial_core::internal::lanes::{self, Block, LANES, Simd, SimdBase};
use spatial_core::internal::memory;
use spatial_core::{Monitor, vectorised};
use spatial_geom::NeighbourIndex;
use spatial_linalg::internal::BatchedCholesky;

use super::{Estimate, Products};
use crate::{Error, Model, Observations};

/// The right-hand sides. The target's comes first, so that all correlations are contiguous.
const TARGET: usize = 0;
const ONES: usize = 1;
const VALUES: usize = 2;

#[derive(Clone, Debug)]
pub(super) struct Local {
    index: NeighbourIndex,
    neighbours: usize,
}

impl Local {
    pub(super) fn new(data: &Observations, neighbours: usize) -> Result<Self, Error> {
        let numbers =
            (neighbours as f64).powi(2) / 2.0 * (LANES * rayon::current_num_threads()) as f64;
        memory::room_for(
            numbers,
            format_args!("kriging from {neighbours} neighbours"),
            "use fewer",
        )?;
        Ok(Self { index: NeighbourIndex::new(&data.sites), neighbours })
    }

    /// The estimates, and the order of magnitude of the worst condition number.
    pub(super) fn solve(
        &self,
        data: &Observations,
        model: &Model,
        targets: &[[f64; 3]],
        monitor: &Monitor,
    ) -> Result<(Vec<Estimate>, f64), Error> {
        let k = self.neighbours;
        let silent = monitor.silent();
        let task = silent.task("targets", targets.len());
        let mut systems = BatchedCholesky::new(k, 3);
        // The coordinates of each neighbour, and last those of the target.
        let mut points = vec![[[0.0; LANES]; 3]; k + 1];
        let (mut found, mut estimates, mut condition) = (Vec::new(), Vec::new(), 1.0f64);
        for group in targets.chunks(LANES) {
            let (correlations, sides) = systems.entries_mut().split_at_mut(k * (k + 3) / 2);
            let (ones, values) = sides.split_at_mut(k);
            ones.fill([1.0; LANES]);
            let mut nearest = [(0.0, false); LANES];
            for (lane, target) in group.iter().enumerate() {
                self.index.nearest(target, k, &mut found);
                let origin = data.values[found[0].index()];
                nearest[lane] = (origin, found[0].distance() == 0.0);
                let places =
                    found.iter().filter_map(|site| data.sites.get(site.index())).chain([*target]);
                for (point, place) in points.iter_mut().zip(places) {
                    point
                        .iter_mut()
                        .zip(place)
                        .for_each(|(axis, coordinate)| axis[lane] = coordinate);
                }
                for (values, site) in values.iter_mut().zip(&found) {
                    values[lane] = data.values[site.index()] - origin;
                }
            }
            vectorised!(simd => squared_distances(simd, &points, correlations));
            model.correlate_squares(correlations);
            let pivots = systems.whiten();

            let [ones_ones, ones_values, target_ones, target_values, target_target] =
                [[ONES, ONES], [ONES, VALUES], [TARGET, ONES], [TARGET, VALUES], [TARGET, TARGET]]
                    .map(|[a, b]| inner_products(systems.side(a), systems.side(b)));
            for (lane, &(origin, coincides)) in nearest.iter().enumerate().take(group.len()) {
                let products = Products {
                    ones_ones: ones_ones[lane],
                    ones_values: ones_values[lane],
                    target_ones: target_ones[lane],
                    target_values: target_values[lane],
                    target_target: target_target[lane],
                };
                estimates.push(if coincides {
                    Estimate::exactly(origin)
                } else {
                    Estimate::new(origin, products)
                });
                condition = condition.max(k as f64 / pivots[lane].max(0.0));
            }
            task.advance(group.len())?;
        }
        Ok((estimates, condition))
    }
}

/// Fills the lower triangle among all points but the last, then the last point's row.
#[inline(always)]
fn squared_distances<S: Simd>(simd: S, points: &[[Block; 3]], mut squares: &mut [Block]) {
    let sites = points.len() - 1;
    for (row, own) in points.iter().enumerate() {
        let own =
            [lanes::load(simd, &own[0]), lanes::load(simd, &own[1]), lanes::load(simd, &own[2])];
        let entries = squares.split_off_mut(..sites.min(row + 1)).unwrap_or_default();
        for (entry, other) in entries.iter_mut().zip(points) {
            let mut square = lanes::splat(simd, 0.0);
            for (own, other) in own.iter().zip(other) {
                let offset = lanes::load(simd, other) - *own;
                square += offset * offset;
            }
            square.store_array(entry);
        }
    }
}

fn inner_products(a: &[Block], b: &[Block]) -> Block {
    vectorised!(simd => {
        let mut sum = lanes::splat(simd, 0.0);
        for (a, b) in a.iter().zip(b) {
            sum += lanes::load(simd, a) * lanes::load(simd, b);
        }
        sum.to_array()
    })
}
