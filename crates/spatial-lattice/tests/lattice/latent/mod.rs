//! Latent Gaussian models.

mod agreement;
mod faults;
mod gaussian;
mod tiny;

use ndarray::Array2;
use spatial_lattice::*;

use crate::dense::{invert, matrix};

/// A 4 by 3 grid, a pair, a triangle and an island.
fn archipelago() -> Weights {
    let grid = GridNeighbours::rook().graph(4, 3).unwrap();
    let more =
        [[12, 13], [14, 15], [15, 16], [14, 16]].into_iter().flat_map(|[i, j]| [[i, j], [j, i]]);
    Weights::new(Graph::from_links(18, grid.iter().chain(more)).unwrap(), Style::Row)
}

fn laplacian(graph: &Graph) -> Array2<f64> {
    let degrees =
        (0..graph.areas()).map(|area| ([area, area], graph.neighbours(area).len().max(1) as f64));
    matrix(graph.areas(), graph.iter().map(|link| (link, -1.0)).chain(degrees))
}

/// The generalised inverse of the Laplacian, with variances of geometric mean 1 in each component.
fn intrinsic_covariance(graph: &Graph) -> Array2<f64> {
    let (labels, areas) = (graph.component_labels(), graph.areas());
    let members = |i: usize| Vec::from_iter((0..areas).filter(|&j| labels[j] == labels[i]));
    let level = Array2::from_shape_fn((areas, areas), |(i, j)| {
        f64::from(labels[i] == labels[j] && members(i).len() > 1) / members(i).len() as f64
    });
    let raw = invert(&(laplacian(graph) + &level)).0 - level;
    let typical = |i| {
        (members(i).iter().map(|&j| raw[(j, j)].ln()).sum::<f64>() / members(i).len() as f64).exp()
    };
    Array2::from_shape_fn((areas, areas), |(i, j)| raw[(i, j)] / typical(i))
}

/// Requires each mean within `tolerance` standard deviations, and each standard deviation within that share.
#[track_caller]
fn assert_moments(
    ours: impl IntoIterator<Item = [f64; 2]>,
    exact: impl IntoIterator<Item = [f64; 2]>,
    tolerance: f64,
) {
    let (ours, exact) = (Vec::from_iter(ours), Vec::from_iter(exact));
    assert!(ours.len() == exact.len() && !ours.is_empty());
    for (place, (a, b)) in ours.iter().zip(exact).enumerate() {
        assert!(
            (0..2).all(|k| (a[k] - b[k]).abs() <= tolerance * b[1]),
            "number {place}: {a:?} against {b:?}"
        );
    }
}

fn pairs(moments: &Moments) -> Vec<[f64; 2]> {
    moments.mean().iter().zip(moments.sd()).map(|(&mean, &sd)| [mean, sd]).collect()
}

fn summaries(all: &[Marginal]) -> Vec<[f64; 2]> {
    all.iter().map(|marginal| [marginal.mean(), marginal.sd()]).collect()
}
