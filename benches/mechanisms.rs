//! Times the shared mechanisms on one thread, beside the alternatives that they were chosen over.

use std::hint::black_box;

use criterion::Criterion;
use spatial_core::{Seed, maths};
use spatial_geom::{NeighbourIndex, Window};
use spatial_pp::Binomial;

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

fn nearest_neighbours(criterion: &mut Criterion) -> Fallible<()> {
    let pattern =
        Binomial::new(100_000).simulate(&Window::unit_square(), &mut Seed::default().stream(0))?;
    let targets: Vec<[f64; 2]> =
        (0..10_000).map(|k| [k % 500, k / 500 + 200].map(|c| f64::from(c) / 500.0)).collect();
    let ours = NeighbourIndex::new(pattern.sites());
    let theirs = rstar::RTree::bulk_load(pattern.sites().iter().map(|[x, y, _]| [x, y]).collect());
    let (mut group, mut found) =
        (criterion.benchmark_group("32 nearest, 10,000 times"), Vec::new());
    group.bench_function("k-d tree", |timer| {
        timer.iter(|| {
            targets.iter().for_each(|target| ours.nearest(target, 32, black_box(&mut found)))
        });
    });
    group.bench_function("rstar", |timer| {
        timer.iter(|| {
            targets.iter().flat_map(|&target| theirs.nearest_neighbor_iter(target).take(32)).count()
        });
    });
    Ok(())
}

type InPlace = fn(&mut [f64]);

fn functions(criterion: &mut Criterion) {
    let inputs: Vec<f64> = (0..1024).map(|k| f64::from(k) / 512.0 - 1.0).collect();
    let variants: [(&str, InPlace); 4] = [
        ("exp", maths::exp),
        ("exp, scalar", |values| values.iter_mut().for_each(|value| *value = value.exp())),
        ("acos", maths::acos),
        ("acos, scalar", |values| values.iter_mut().for_each(|value| *value = value.acos())),
    ];
    let (mut group, mut values) = (criterion.benchmark_group("1,024 values"), inputs.clone());
    for (name, function) in variants {
        group.bench_function(name, |timer| {
            timer.iter(|| {
                values.copy_from_slice(&inputs);
                function(black_box(&mut values));
            });
        });
    }
}

fn main() -> Fallible<()> {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    functions(&mut criterion);
    nearest_neighbours(&mut criterion)
}
