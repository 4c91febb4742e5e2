//! Matheron's sums where the sites are much closer together than the bins are wide.
//!
//! The traversal then pairs groups of sites. The distances between two groups cross only an edge or two, so they are
//! summed up to each edge in registers, and no pair needs its own bin.

use spatial_core::internal::lanes::{self, Block, LANES, Select, Simd, SimdBase, SimdFloat, f64x8};
use spatial_core::{Cancelled, Monitor, vectorised};
use spatial_geom::Sites;
use spatial_geom::internal::{Accumulator, Batch, DistanceBins, PairSearch, in_leaves};

const BLOCKS: usize = 2;
const SITES: usize = BLOCKS * LANES;
/// With fewer sites the plain way takes no time.
const FEWEST: usize = 1000;

/// The coordinates and values of a leaf's sites. A short group is filled up with sites that are infinitely far away.
#[repr(align(64))]
struct Group {
    axes: [[Block; BLOCKS]; 3],
    values: [Block; BLOCKS],
}

/// Pairs, distances and squared differences, in each lane.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Sums([Block; 3]);

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    let [x, y, z] = [0, 1, 2].map(|axis| a[axis] - b[axis]);
    (x * x + y * y + z * z).sqrt()
}

/// Each bin's pairs, distances and squared differences; none if the groups would be too wide to gain.
pub(super) fn sums(
    sites: &Sites,
    values: &[f64],
    bins: &DistanceBins,
    monitor: &Monitor,
) -> Result<Option<Vec<[f64; 3]>>, Cancelled> {
    if sites.len() < FEWEST {
        return Ok(None);
    }
    let (order, point) = (in_leaves(sites), |site: usize| sites.get(site).unwrap_or_default());
    let ball = |group: &[usize]| {
        let centre = [0, 1, 2].map(|axis| {
            group.iter().map(|&site| point(site)[axis]).sum::<f64>() / group.len() as f64
        });
        (centre, group.iter().map(|&site| distance(point(site), centre)).fold(0.0, f64::max))
    };
    let (centres, radii): (Vec<_>, Vec<_>) = order.chunks(SITES).map(ball).unzip();
    let (usual, widest) =
        (radii.iter().sum::<f64>() / radii.len() as f64, radii.iter().copied().fold(0.0, f64::max));
    // A stray group would have every other looked at, unless most are within the cutoff anyway.
    let suits = usual * bins.edges().len() as f64 <= 2.0 * bins.reach()
        && (widest <= bins.reach() || sites.diagonal() <= 4.0 * bins.reach());
    let axes = (0..sites.dimensions())
        .map(|axis| Vec::from_iter(centres.iter().map(|centre| centre[axis])));
    let Some(centres) = Sites::from_axes(axes).ok().filter(|_| suits) else { return Ok(None) };

    let search =
        PairSearch::new(&centres, (bins.reach() + 2.0 * widest) * (1.0 + 1e-9)).in_small_pieces();
    let groups = search.arrange(|group| {
        let fill = |of: &dyn Fn(usize) -> f64, gap: f64| {
            std::array::from_fn(|block| {
                std::array::from_fn(|lane| {
                    order.get(group * SITES + block * LANES + lane).map_or(gap, |&site| of(site))
                })
            })
        };
        Group {
            axes: [0, 1, 2].map(|axis| fill(&|site| point(site)[axis], f64::INFINITY)),
            values: fill(&|site| values[site], 0.0),
        }
    });
    let radii = search.arrange(|group| radii[group]);
    let start = || Tiles {
        groups: &groups,
        radii: &radii,
        bins,
        is_solid: sites.dimensions() == 3,
        sums: vec![Sums::default(); bins.edges().len()],
    };
    let between = search.each_pair([&search.positions()], monitor, start)?.sums;
    let mut sums =
        Vec::from_iter(between.iter().map(|bin| bin.0.map(|lanes| lanes.iter().sum::<f64>())));
    for group in order.chunks(SITES) {
        for (&a, &b) in
            group.iter().enumerate().flat_map(|(rank, a)| group[..rank].iter().map(move |b| (a, b)))
        {
            let length = distance(point(a), point(b));
            if let Some([pairs, distances, squares]) = sums.get_mut(bins.bin(length)) {
                *pairs += 1.0;
                *distances += length;
                *squares += (values[a] - values[b]).powi(2);
            }
        }
    }
    Ok(Some(sums))
}

struct Tiles<'a> {
    groups: &'a [Group],
    radii: &'a [f64],
    bins: &'a DistanceBins,
    is_solid: bool,
    sums: Vec<Sums>,
}

/// The distances and the squared differences between two groups.
#[repr(align(64))]
struct Tile([[Block; 2]; SITES * BLOCKS]);

impl Accumulator<1> for Tiles<'_> {
    fn add(&mut self, batch: Batch<'_, 1>) {
        let (mut tile, anchor) = (Tile([[[0.0; LANES]; 2]; _]), &self.groups[batch.anchor]);
        let reach = (self.bins.reach() + self.radii[batch.anchor]) * (1.0 + 1e-9);
        let partners = batch.columns[0]
            .as_flattened()
            .iter()
            .zip(batch.distances.as_flattened())
            .take(batch.len);
        vectorised!(simd => for (&partner, &apart) in partners {
            let (other, radius) = (&self.groups[partner as usize], self.radii[partner as usize]);
            if apart <= reach + radius * (1.0 + 1e-9) {
                let (span, totals) = if self.is_solid { tile.fill::<_, 3>(simd, anchor, other) } else { tile.fill::<_, 2>(simd, anchor, other) };
                self.add_to_bins(&tile, span, totals);
            }
        });
    }

    fn merge(&mut self, other: Self) {
        for (sums, more) in self.sums.iter_mut().zip(other.sums) {
            sums.0
                .as_flattened_mut()
                .iter_mut()
                .zip(more.0.as_flattened())
                .for_each(|(sum, more)| *sum += more);
        }
    }
}

impl Tiles<'_> {
    #[inline(always)]
    fn add_to_bins<S: Simd>(
        &mut self,
        tile: &Tile,
        [least, greatest]: [f64; 2],
        totals: [f64x8<S>; 3],
    ) {
        let (simd, first) = (totals[0].simd, self.bins.bin(least));
        let mut before = [lanes::splat(simd, 0.0); 3];
        for (&edge, sums) in self.bins.edges()[first..].iter().zip(&mut self.sums[first..]) {
            let within = if edge >= greatest { totals } else { tile.up_to(simd, edge) };
            for part in 0..3 {
                (lanes::load(simd, &sums.0[part]) + (within[part] - before[part]))
                    .store_array(&mut sums.0[part]);
            }
            if edge >= greatest {
                break;
            }
            before = within;
        }
    }
}

impl Tile {
    /// Gives the least and the greatest distance, and the sums over all pairs.
    #[inline(always)]
    fn fill<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        anchor: &Group,
        other: &Group,
    ) -> ([f64; 2], [f64x8<S>; 3]) {
        let [mut greatest, mut distances, mut squares] = [lanes::splat(simd, 0.0); 3];
        let mut least = lanes::splat(simd, f64::INFINITY);
        for (index, [distance, square]) in self.0.iter_mut().enumerate() {
            let (site, block) = (index / BLOCKS, index % BLOCKS);
            let mut sum = lanes::splat(simd, 0.0);
            for axis in 0..D {
                let offset = lanes::load(simd, &other.axes[axis][block])
                    - anchor.axes[axis].as_flattened()[site];
                sum = if axis == 0 { offset * offset } else { sum + offset * offset };
            }
            let (length, difference) = (
                sum.sqrt(),
                lanes::load(simd, &other.values[block]) - anchor.values.as_flattened()[site],
            );
            (least, greatest) = (least.min(length), greatest.max(length));
            (distances, squares) = (distances + length, squares + difference * difference);
            length.store_array(distance);
            (difference * difference).store_array(square);
        }
        (
            [least.reduce_min(), greatest.reduce_max()],
            [lanes::splat(simd, self.0.len() as f64), distances, squares],
        )
    }

    #[inline(always)]
    fn up_to<S: Simd>(&self, simd: S, edge: f64) -> [f64x8<S>; 3] {
        let (zero, one) = (lanes::splat(simd, 0.0), lanes::splat(simd, 1.0));
        let [mut pairs, mut distances, mut squares] = [zero; 3];
        for [distance, square] in &self.0 {
            let distance = lanes::load(simd, distance);
            let is_within = distance.simd_le(edge);
            pairs += is_within.select(one, zero);
            distances += is_within.select(distance, zero);
            squares += is_within.select(lanes::load(simd, square), zero);
        }
        [pairs, distances, squares]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_match_a_plain_loop_on_ties_in_each_dimension() -> Result<(), Box<dyn std::error::Error>>
    {
        let mut stream = spatial_core::Seed::new(5).stream(0);
        for dimensions in 1..=3 {
            // Whole coordinates put many pairs exactly on an edge, and the last group is short.
            let axes = Vec::from_iter(
                (0..dimensions).map(|_| Vec::from_iter((0..1203).map(|_| stream.up_to(30) as f64))),
            );
            let (sites, values) =
                (Sites::from_axes(axes)?, Vec::from_iter((0..1203).map(|_| stream.normal())));
            let (bins, points) =
                (DistanceBins::new(vec![5.0, 10.0, 15.0]), Vec::from_iter(sites.iter()));
            let mut expected = [[0.0; 3]; 4];
            for (a, b) in (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let length = distance(points[a], points[b]);
                let terms = [1.0, length, (values[a] - values[b]).powi(2)];
                expected[bins.bin(length)]
                    .iter_mut()
                    .zip(terms)
                    .for_each(|(sum, term)| *sum += term);
            }
            let found =
                sums(&sites, &values, &bins, &Monitor::new())?.ok_or("the groups are too wide")?;
            for (found, expected) in found.as_flattened().iter().zip(expected.as_flattened()) {
                assert!((found / expected - 1.0).abs() < 1e-11, "{found} against {expected}");
            }
        }
        Ok(())
    }
}
