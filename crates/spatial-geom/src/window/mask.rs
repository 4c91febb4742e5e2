//! Windows made of a raster's cells.
//!
//! A mask is the polygon that its cells form, so every weight is as exact as in any other window. Only
//! overlaps get their own method, since a staircase has too many edges for the general one.

use std::collections::BTreeMap;
use std::ops::Range;

use geo_types::MultiPolygon;

use super::boundary::Boundary;
use super::mask_overlap::Mask;
use super::{Shape, Window, outline};
use crate::segment::Segment;
use crate::{Error, Raster};

impl Window {
    /// The cells of a raster whose values are neither zero nor missing.
    ///
    /// ```
    /// use spatial_geom::{Bounds, Grid, Raster, Window};
    ///
    /// let grid = Grid::new(Bounds::new([0.0, 4.0], [0.0, 2.0])?, 2, 2)?;
    /// let window = Window::mask(&Raster::new(grid, [1.0, 1.0, 1.0, 0.0])?)?;
    /// assert_eq!((window.area(), window.perimeter()), (6.0, 12.0));
    /// # Ok::<(), spatial_geom::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails if there are no such cells.
    #[doc(alias = "as.mask")]
    pub fn mask(raster: &Raster) -> Result<Self, Error> {
        let (grid, values) = (raster.grid(), raster.values());
        let (counts, ranges) =
            ([grid.columns(), grid.rows()], [grid.bounds().x(), grid.bounds().y()]);
        let line = |axis: usize, k: usize| match k == counts[axis] {
            true => ranges[axis][1],
            false => ranges[axis][0] + k as f64 * grid.cell_size()[axis],
        };
        let is_inside = |[column, row]: [usize; 2]| {
            values.get((row, column)).is_some_and(|value| value.abs() > 0.0)
        };
        let rows: Vec<_> =
            (0..counts[1]).map(|row| runs(counts[0], |column| is_inside([column, row]))).collect();
        let pieces = blocks(&rows)
            .into_iter()
            .map(|[columns, rows]| outline(columns.map(|k| line(0, k)), rows.map(|k| line(1, k))));
        let boundary = Boundary::of_edges(boundary_edges(counts, is_inside, line));
        let shape = Shape::new(MultiPolygon::from_iter(pieces), boundary)?;
        let mask = Mask::new(grid.cell_size(), counts[0], rows);
        Ok(Shape { mask: Some(mask), ..shape }.share())
    }
}

fn runs(len: usize, holds: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for k in (0..len).filter(|&k| holds(k)) {
        match runs.last_mut() {
            Some(run) if run.end == k => run.end += 1,
            _ => runs.push(k..k + 1),
        }
    }
    runs
}

/// The longest straight edges between cells inside and outside, with the inside on their left.
fn boundary_edges(
    counts: [usize; 2],
    is_inside: impl Fn([usize; 2]) -> bool,
    line: impl Fn(usize, usize) -> f64,
) -> Vec<Segment> {
    let mut edges = Vec::new();
    for along in 0..2 {
        let cell = |k: usize, level: usize| if along == 0 { [k, level] } else { [level, k] };
        for (level, after) in
            (0..=counts[1 - along]).flat_map(|level| [(level, true), (level, false)])
        {
            let sides = |k: usize| [level.wrapping_sub(1), level].map(|at| is_inside(cell(k, at)));
            for run in runs(counts[along], |k| sides(k) == [!after, after]) {
                let [from, to] = [run.start, run.end]
                    .map(|k| [0, 1].map(|axis| line(axis, cell(k, level)[axis])));
                let edge = Segment { from, to };
                edges.push(if after == (along == 0) { edge } else { edge.reversed() });
            }
        }
    }
    edges
}

/// Rectangles of columns and rows that tile the runs.
fn blocks(rows: &[Vec<Range<usize>>]) -> Vec<[[usize; 2]; 2]> {
    let mut blocks: Vec<[[usize; 2]; 2]> = Vec::new();
    let mut latest: BTreeMap<[usize; 2], usize> = BTreeMap::new();
    for (row, runs) in rows.iter().enumerate() {
        for columns in runs.iter().map(|run| [run.start, run.end]) {
            match latest.get(&columns).map(|&block| &mut blocks[block][1][1]) {
                Some(top) if *top == row => *top += 1,
                _ => {
                    latest.insert(columns, blocks.len());
                    blocks.push([columns, [row, row + 1]]);
                }
            }
        }
    }
    blocks
}
