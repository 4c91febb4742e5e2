//! Circulant embedding. The eigenvalues are symmetric, so the Hartley transform of real noise gives the field.

use ndarray::Array2;
use spatial_core::Seed;
use spatial_core::internal::memory;
use spatial_geom::Grid;
use spatial_linalg::internal::{Complex64, fast_length, real_transform};

use super::{Purpose, Request};
use crate::Error;
use crate::model::{Lags, Packed};

/// Padding stops at this many cells, unless the grid itself needs more.
const MOST_CELLS: usize = 1 << 24;

pub(super) struct Embedding {
    grid: Grid,
    size: [usize; 2],
    /// The roots of the scaled eigenvalues, with a column for each frequency in x up to the middle.
    roots: Array2<f64>,
    /// The negative eigenvalues' share of the variance, which bounds the error of any covariance.
    pub(super) error: f64,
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
        let mut roots = real_transform([height, width], [height, width / 2 + 1], |row, line| {
            let mut lags = Lags::default();
            line.iter_mut()
                .zip(request.kernel.row(&mut lags, [0.0, -lag(1, row), 0.0], &across.blocks, true))
                .for_each(|(entry, &value)| *entry = value.into());
        });
        let (cells, mut negative) = ((width * height) as f64, 0.0);
        for root in roots.as_slice_memory_order_mut().unwrap_or_default() {
            negative -= root.min(0.0);
            *root = (root.max(0.0) / cells).sqrt();
        }
        Self { grid, size, roots, error: 2.0 * negative / (cells * request.kernel.variance) }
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
        let ([width, height], task) = (self.size, request.monitor.task("fields", request.count));
        let cells = Vec::from_iter(
            request
                .sites
                .iter()
                .take(if is_whole { 0 } else { count })
                .map(|[x, y, _]| self.grid.cell_at([x, y]).unwrap_or(0)),
        );
        let mut fields = Array2::zeros((request.count, count));
        for (index, field) in
            fields.as_slice_mut().unwrap_or_default().chunks_mut(count).enumerate()
        {
            let seed = Seed::new(request.seed(Purpose::Basis).stream(index as u64).bits());
            let values =
                real_transform(self.size, [self.grid.columns(), self.grid.rows()], |row, line| {
                    let (mut stream, is_mirrored) = (seed.stream(row as u64), 2 * row > width);
                    let roots = self.roots.column(if is_mirrored { width - row } else { row });
                    for (step, entry) in line.iter_mut().enumerate() {
                        let value = stream.normal()
                            * roots[if is_mirrored && step > 0 { height - step } else { step }];
                        *entry = Complex64::new(value, -value);
                    }
                });
            let values = values.as_slice_memory_order().unwrap_or_default();
            match is_whole {
                true => field.copy_from_slice(values),
                false => {
                    field.iter_mut().zip(&cells).for_each(|(value, &cell)| *value = values[cell])
                }
            }
            task.advance(1)?;
        }
        Ok(fields)
    }
}
