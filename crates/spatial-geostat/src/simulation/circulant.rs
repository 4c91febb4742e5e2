//! Circulant embedding. Covariances and eigenvalues are the same at opposite lags and frequencies, so half of each stands for
//! the whole.

use ndarray::Array2;
use spatial_core::Seed;
use spatial_core::internal::{memory, parallel};
use spatial_geom::Grid;
use spatial_linalg::internal::{Complex64, fast_length, half_transform};

use super::request::{Purpose, Request};
use crate::Error;
use crate::model::{Lags, Packed};

/// Padding stops at this many cells, unless the grid itself needs more.
const MOST_CELLS: usize = 1 << 24;

pub(super) struct Embedding {
    grid: Grid,
    size: [usize; 2],
    /// The roots of the scaled eigenvalues, with a run for each frequency in x up to the middle.
    roots: Vec<f64>,
    /// The negative eigenvalues' share of the variance, which bounds the error of any covariance.
    pub(super) error: f64,
}

/// How many of the `size` steps round a circle this one stands for.
fn mirrored(step: usize, size: usize) -> f64 {
    if step == 0 || 2 * step == size { 1.0 } else { 2.0 }
}

impl Embedding {
    pub(super) fn new(request: &Request<'_>, grid: Grid) -> Result<Self, Error> {
        let mut size = [grid.columns(), grid.rows()].map(|cells| fast_length(2 * cells - 1));
        memory::room_for(
            2.0 * size[0] as f64 * size[1] as f64,
            "the circulant embedding",
            "simulate sequentially",
        )?;
        loop {
            let embedding = Self::of_size(request, grid, size);
            // The shorter side is the one that cuts the covariance off.
            let side = |axis: usize| {
                if size[axis] == 1 {
                    f64::INFINITY
                } else {
                    size[axis] as f64 * grid.cell_size()[axis]
                }
            };
            size = [0, 1].map(|axis| {
                if side(axis) < 2.0 * side(0).min(side(1)) { 2 * size[axis] } else { size[axis] }
            });
            if embedding.is_exact() || size[0] * size[1] > MOST_CELLS {
                return Ok(embedding);
            }
            request.monitor.silent().task("padding", 1).advance(1)?;
        }
    }

    fn of_size(request: &Request<'_>, grid: Grid, size @ [width, height]: [usize; 2]) -> Self {
        let lag = |axis: usize, step: usize| {
            grid.cell_size()[axis]
                * if 2 * step <= size[axis] { step as f64 } else { step as f64 - size[axis] as f64 }
        };
        let across = Packed::new(&Vec::from_iter((0..width).map(|step| [lag(0, step), 0.0, 0.0])));
        let mut roots = vec![0.0; height * (width / 2 + 1)];
        half_transform([height, width], height, &mut roots, Lags::default, |lags, row, line| {
            let (values, weight) = (
                request.kernel.row(lags, [0.0, -lag(1, row), 0.0], &across.blocks, true),
                mirrored(row, height),
            );
            line.iter_mut().zip(values).for_each(|(entry, value)| *entry = (weight * value).into());
        });
        let take_roots = |(step, run): (usize, &mut [f64])| {
            let share = mirrored(step, width) / (width * height) as f64;
            let negative: f64 = run.iter().filter(|eigenvalue| **eigenvalue < 0.0).sum();
            run.iter_mut().for_each(|value| *value = (value.max(0.0) * share).sqrt());
            -negative * share
        };
        let negative: Vec<f64> =
            parallel::each(roots.chunks_mut(height).enumerate()).map(take_roots);
        Self { grid, size, roots, error: negative.iter().sum::<f64>() / request.kernel.variance }
    }

    pub(super) fn is_exact(&self) -> bool {
        self.error < 1e-10
    }

    /// The fields at the first `count` points, which are centres of cells; with `is_whole`, all in order.
    pub(super) fn draw(
        &self,
        request: &Request<'_>,
        count: usize,
        is_whole: bool,
    ) -> Result<Array2<f64>, Error> {
        let (height, task) = (self.size[1], request.monitor.task("fields", request.count));
        let cells = Vec::from_iter(
            request
                .sites
                .iter()
                .take(if is_whole { 0 } else { count })
                .map(|[x, y, _]| self.grid.cell_at([x, y]).unwrap_or(0)),
        );
        let mut fields = Array2::zeros((request.count, count));
        let mut whole = vec![0.0; if is_whole { 0 } else { self.grid.cells() }];
        for (index, field) in
            fields.as_slice_mut().unwrap_or_default().chunks_mut(count).enumerate()
        {
            let seed = Seed::new(request.seed(Purpose::Basis).stream(index as u64).bits());
            let values = if is_whole { &mut *field } else { &mut whole };
            half_transform(
                self.size,
                self.grid.columns(),
                values,
                || (),
                |(), row, line| {
                    let mut stream = seed.stream(row as u64);
                    for (entry, root) in line.iter_mut().zip(&self.roots[row * height..]) {
                        *entry = Complex64::new(stream.normal(), stream.normal()) * root;
                    }
                },
            );
            field.iter_mut().zip(&cells).for_each(|(value, &cell)| *value = whole[cell]);
            task.advance(1)?;
        }
        Ok(fields)
    }
}
