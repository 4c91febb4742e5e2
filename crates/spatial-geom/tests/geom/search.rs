use spatial_core::internal::lanes;
use spatial_core::{Monitor, Seed};
use spatial_geom::internal::{Accumulator, Batch, Column, DistanceBins, PairSearch};
use spatial_geom::{NeighbourIndex, Sites};

use crate::Outcome;

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|k| (a[k] - b[k]) * (a[k] - b[k])).sum::<f64>().sqrt()
}

/// The sites are uniform, rounded (with ties and duplicates), or tightly clustered with a far outlier.
fn awkward_sites() -> Result<Vec<Sites>, spatial_geom::Error> {
    let mut stream = Seed::new(8).stream(0);
    let mut all = Vec::new();
    for dimensions in 1..=3 {
        let mut axes = |count: usize, coordinate: &dyn Fn(usize, f64) -> f64| {
            let axis = |_| (0..count).map(|i| coordinate(i, stream.uniform())).collect::<Vec<_>>();
            Sites::from_axes((0..dimensions).map(axis).collect::<Vec<_>>())
        };
        all.push(axes(700, &|_, u| u)?);
        all.push(axes(600, &|_, u| (u * 20.0).round() / 20.0)?);
        all.push(axes(1300, &|i, u| if i == 0 { 1e7 } else { 5e5 + 0.01 * u.powi(9) })?);
        all.extend([axes(0, &|_, u| u)?, axes(1, &|_, u| u)?, axes(40, &|_, _| 1.0)?]);
    }
    Ok(all)
}

struct Pairs<'a> {
    indices: &'a Column,
    found: Vec<(usize, usize, u64)>,
}

impl Accumulator<1> for Pairs<'_> {
    fn add(&mut self, batch: Batch<'_, 1>) {
        let anchor = self.indices.values()[batch.anchor] as usize;
        let partners = batch.columns[0].as_flattened().iter().zip(batch.distances.as_flattened());
        self.found
            .extend(partners.take(batch.len).map(|(&j, d)| (anchor, j as usize, d.to_bits())));
    }

    fn merge(&mut self, other: Self) {
        self.found.extend(other.found);
    }
}

#[test]
fn the_traversal_finds_exactly_the_pairs_of_a_double_loop() -> Outcome {
    for sites in awkward_sites()? {
        let points: Vec<[f64; 3]> = sites.iter().collect();
        for radius in [0.0, 1e-5, 0.05, 0.25] {
            let mut expected = Vec::new();
            for (i, &a) in points.iter().enumerate() {
                let others = points.iter().enumerate().map(|(j, &b)| (j, distance(a, b)));
                let close = others.filter(|&(j, d)| j != i && d <= radius);
                expected.extend(close.map(|(j, d)| (i, j, d.to_bits())));
            }
            let search = PairSearch::new(&sites, radius);
            let indices = search.column(|index| index as f64);
            let start = || Pairs { indices: &indices, found: Vec::new() };

            let mut once = search.each_pair([&indices], &Monitor::new(), start)?.found;
            once.iter_mut().for_each(|(i, j, _)| (*i, *j) = (*i.min(j), *i.max(j)));
            once.sort_unstable();
            assert!(once.iter().eq(expected.iter().filter(|(i, j, _)| i < j)));

            let floor = |index: usize| [-1.0, 0.0, 0.05, 9.0][index % 4];
            let beyond = search.column(floor);
            let mut directed =
                search.around(beyond.values(), [&indices], &Monitor::new(), start)?;
            directed.found.sort_unstable();
            expected.retain(|&(i, _, d)| f64::from_bits(d) > floor(i));
            assert!(directed.found == expected);
        }
    }
    Ok(())
}

#[test]
fn a_cancelled_traversal_stops() -> Outcome {
    let search = PairSearch::new(&awkward_sites()?[0], 0.1);
    let (indices, monitor) = (search.column(|index| index as f64), Monitor::new());
    monitor.cancel();
    let start = || Pairs { indices: &indices, found: Vec::new() };
    assert!(search.each_pair([&indices], &monitor, start).is_err());
    Ok(())
}

#[test]
fn bins_are_right_on_and_beside_their_edges() {
    let even = |first: f64, step: f64, n| (0..n).map(|k| first + step * f64::from(k)).collect();
    let cases: [Vec<f64>; 7] = [
        even(0.0, 0.25 / 512.0, 513),
        even(0.0, 0.1, 11),
        even(0.7, 0.3, 15),
        vec![5.0],
        vec![0.0],
        vec![0.0, 2.5, 5.0, 5.5],
        (0..40).map(|k| 1e-9 * 1.7f64.powi(k)).collect(),
    ];
    let mut stream = Seed::new(1).stream(0);
    for edges in cases {
        let bins = DistanceBins::new(edges.clone());
        let mut distances: Vec<f64> = (0..999).map(|_| stream.uniform() * bins.reach()).collect();
        distances.extend(edges.iter().flat_map(|&edge| [edge.next_down(), edge, edge.next_up()]));
        distances.retain(|distance| (0.0..=bins.reach()).contains(distance));
        let (mut blocks, mut buffer) = (Vec::new(), Vec::new());
        for few in distances.chunks(1).chain(distances.chunks(13)) {
            lanes::blocks(few.iter().copied(), 0.0, &mut blocks);
            let expected =
                few.iter().map(|&d| edges.iter().filter(|&&edge| edge < d).count() as u64);
            assert_eq!(bins.assign(&blocks, few.len(), &mut buffer), expected.collect::<Vec<_>>());
        }
    }
}

#[test]
fn nearest_neighbours_match_a_full_sort() -> Outcome {
    for sites in awkward_sites()? {
        let (index, mut found) = (NeighbourIndex::new(&sites), Vec::new());
        let others = index.nearest_others();
        assert_eq!(others.len(), if sites.len() < 2 { 0 } else { sites.len() });
        for (queried, query) in sites.iter().enumerate().step_by(37) {
            let square = |p: [f64; 3]| (0..3).map(|k| (p[k] - query[k]).powi(2)).sum::<f64>();
            let mut all: Vec<_> =
                sites.iter().enumerate().map(|(i, p)| (square(p), p, i)).collect();
            all.sort_by(|a, b| a.partial_cmp(b).unwrap());
            for count in [0, 1, 32, 5000] {
                index.nearest(&query, count, &mut found);
                let expected = all.iter().take(count).map(|&(square, _, i)| (i, square.sqrt()));
                assert!(found.iter().map(|site| (site.index(), site.distance())).eq(expected));
            }
            let other = all.iter().map(|site| site.2).find(|&i| i != queried);
            assert_eq!(others.get(queried).map(|site| site.index()), other);
        }
    }
    Ok(())
}

#[test]
fn nearest_distances_match_a_double_loop() -> Outcome {
    for sites in awkward_sites()? {
        let found = spatial_geom::internal::nearest_distances(&sites, &Monitor::new())?;
        let nearest = |(i, a): (usize, [f64; 3])| {
            let others = sites.iter().enumerate().filter(|&(j, _)| j != i);
            others.map(|(_, b)| distance(a, b)).fold(f64::INFINITY, f64::min)
        };
        assert_eq!(found, sites.iter().enumerate().map(nearest).collect::<Vec<_>>());
    }
    Ok(())
}

#[test]
fn sites_within_a_radius_match_a_plain_loop() -> Outcome {
    let mut found = Vec::new();
    for sites in awkward_sites()? {
        let index = NeighbourIndex::new(&sites);
        for (point, radius) in sites.iter().step_by(97).zip([0.0, 0.05, 0.3].into_iter().cycle()) {
            index.within(&point, radius, &mut found);
            assert!(found.is_sorted_by_key(|site| site.distance()));
            found.sort_by_key(|site| site.index());
            let near =
                sites.iter().enumerate().filter(|&(_, other)| distance(point, other) <= radius);
            assert!(found.iter().map(|site| site.index()).eq(near.map(|(index, _)| index)));
        }
    }
    Ok(())
}

#[test]
fn quick_counts_match_a_plain_loop_even_on_the_edges() -> Outcome {
    let grid = Sites::from_points(
        (0..900).map(|cell| [cell % 30, cell / 30].map(|step| f64::from(step) * 0.01)),
    )?;
    for sites in awkward_sites()?.into_iter().chain([grid]) {
        for steps in [0..=512, 3..=10, 1000..=4000] {
            let last = f64::from(*steps.end());
            let bins = DistanceBins::new(steps.map(|step| 0.16 * f64::from(step) / last).collect());
            let mut expected = vec![0; bins.edges().len() + 1];
            for pair in (0..sites.len()).flat_map(|a| (0..a).map(move |b| [a, b])) {
                expected[bins.bin(sites.distance(pair).unwrap())] += 1;
            }
            expected.pop();
            assert_eq!(
                PairSearch::new(&sites, bins.reach()).count(&bins, &Monitor::new())?,
                Some(expected)
            );
        }
    }
    Ok(())
}
