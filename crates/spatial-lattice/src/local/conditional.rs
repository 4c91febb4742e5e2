//! Conditional permutation: each area keeps its value, and draws its neighbours' from the other areas.
//!
//! The areas stand in a ring in random order. A permutation is a list of distinct steps round the ring, which gives
//! every area a uniform sample of the others without replacement, and a different one from the next area's. Adjacent
//! areas then read adjacent values, so whole vectors of areas are permuted without a gather or a random draw.

use rayon::slice::ParallelSliceMut;
use spatial_core::internal::lanes::{Block, LANES, Select, Simd, SimdBase, SimdFloat, load, splat};
use spatial_core::internal::{memory, parallel};
use spatial_core::{Monitor, Seed, vectorised};

use crate::{Error, Weights};

const VECTORS: usize = 4;
const AREAS_AT_ONCE: usize = VECTORS * LANES;

pub(super) struct Conditional<'a> {
    pub(super) z: &'a [f64],
    pub(super) weights: &'a Weights,
    /// Each area's `Σ w_ij z_j`, or its `Σ w_ij (z_i - z_j)²`.
    pub(super) sums: &'a [f64],
    pub(super) of_squares: bool,
}

impl Conditional<'_> {
    /// Counts, for each area, the permutations whose sum is at most, and at least, the observed one.
    pub(super) fn tails(
        &self,
        permutations: usize,
        seed: Seed,
        monitor: &Monitor,
    ) -> Result<Vec<[f64; 2]>, Error> {
        let (areas, degree) =
            (self.z.len(), |area: usize| self.weights.graph().neighbours(area).len());
        let widest = (0..areas).map(degree).max().unwrap_or(0);
        let what = format_args!("{permutations} permutations of {widest} neighbours");
        memory::room_for(permutations as f64 * widest as f64 / 2.0, what, "use fewer")?;

        // The sort before the shuffle keeps the order of the rows from mattering. The sort after it gives the areas of
        // a vector equal work.
        let (mut stream, mut ring) = (seed.stream(0), Vec::from_iter(0..areas));
        ring.par_sort_unstable_by(|&a, &b| {
            self.z[a].total_cmp(&self.z[b]).then_with(|| {
                (degree(a), self.sums[a] as f32, a)
                    .partial_cmp(&(degree(b), self.sums[b] as f32, b))
                    .unwrap_or(std::cmp::Ordering::Equal)
            })
        });
        stream.shuffle(&mut ring);
        ring.sort_by_cached_key(|&area| degree(area));
        let values = Vec::from_iter(
            ring.iter().cycle().take(areas + AREAS_AT_ONCE).map(|&area| self.z[area]),
        );
        let (mut pool, mut steps) =
            (Vec::from_iter(1..areas as u32), Vec::with_capacity(permutations * widest));
        for _ in 0..permutations {
            (0..widest).for_each(|place| pool.swap(place, place + stream.up_to(areas - 2 - place)));
            steps.extend_from_slice(&pool[..widest]);
        }

        let task = monitor.task("areas", areas);
        let permute = |(index, group): (usize, &[usize])| {
            let batch = self.batch(group, index * AREAS_AT_ONCE);
            let counts = match self.of_squares {
                true => vectorised!(simd => batch.count::<_, true>(simd, &values, &steps, widest)),
                false => {
                    vectorised!(simd => batch.count::<_, false>(simd, &values, &steps, widest))
                }
            };
            task.advance(group.len()).map(|()| counts)
        };
        let counted = parallel::each(ring.chunks(AREAS_AT_ONCE).enumerate()).try_map(permute);
        let mut tails = vec![[0.0; 2]; areas];
        for (group, counts) in ring.chunks(AREAS_AT_ONCE).zip(counted?) {
            group.iter().enumerate().for_each(|(lane, &area)| {
                tails[area] = [0, 1].map(|side| counts[side].as_flattened()[lane])
            });
        }
        Ok(tails)
    }

    fn batch(&self, group: &[usize], first: usize) -> Batch {
        let zeros = [[0.0; LANES]; VECTORS];
        let degree = group.last().map_or(0, |&area| self.weights.row(area).len());
        let (mut batch, mut row) =
            (Batch { first, weights: vec![zeros; degree], limits: [zeros; 2] }, Vec::new());
        for (lane, &area) in group.iter().enumerate() {
            self.weights.row(area).clone_into(&mut row);
            row.sort_unstable_by(f64::total_cmp);
            batch
                .weights
                .iter_mut()
                .zip(&row)
                .for_each(|(slot, &weight)| slot.as_flattened_mut()[lane] = weight);
            // Equal sums that are taken in another order differ by rounding.
            let slack = 1e-12 * (row.iter().sum::<f64>() + self.sums[area].abs());
            batch.limits[0].as_flattened_mut()[lane] = self.sums[area] + slack;
            batch.limits[1].as_flattened_mut()[lane] = self.sums[area] - slack;
        }
        batch
    }
}

type Group = [Block; VECTORS];

/// Areas that stand together in the ring, from `first` on.
struct Batch {
    first: usize,
    weights: Vec<Group>,
    limits: [Group; 2],
}

impl Batch {
    #[inline(always)]
    fn count<S: Simd, const SQUARES: bool>(
        &self,
        simd: S,
        values: &[f64],
        steps: &[u32],
        widest: usize,
    ) -> [Group; 2] {
        let (areas, zero, one) = (values.len() - AREAS_AT_ONCE, splat(simd, 0.0), splat(simd, 1.0));
        let focal = values[self.first..][..AREAS_AT_ONCE].as_chunks().0;
        let mut counts = [[zero; VECTORS]; 2];
        for permutation in steps.chunks_exact(widest) {
            let mut sums = [zero; VECTORS];
            for (&step, weights) in permutation.iter().zip(&self.weights) {
                let place = self.first + step as usize;
                let drawn =
                    values[place.min(place.wrapping_sub(areas))..][..AREAS_AT_ONCE].as_chunks().0;
                for k in 0..VECTORS {
                    let mut term = load(simd, &drawn[k]);
                    if SQUARES {
                        term -= load(simd, &focal[k]);
                        term *= term;
                    }
                    sums[k] = term.mul_add(load(simd, &weights[k]), sums[k]);
                }
            }
            for k in 0..VECTORS {
                counts[0][k] += sums[k].simd_le(load(simd, &self.limits[0][k])).select(one, zero);
                counts[1][k] += sums[k].simd_ge(load(simd, &self.limits[1][k])).select(one, zero);
            }
        }
        counts.map(|side| side.map(Into::into))
    }
}
