//! The unknown scene, and the data that bear on it.
//!
//! The scene extends beyond the image as far as the blur reaches, so nothing is assumed about the borders. Its values
//! have a frame of one more cell, and the data one so wide that scene pixel (y, x) is spread over the block whose first
//! cell is (y, x). The loops then need no special cases.

use std::f64::consts::FRAC_1_SQRT_2;

use ndarray::{Array2, ArrayView2, Zip, s};
use spatial_geom::Raster;

use super::blur::{Blur, Strip};
use super::prior::Penalty;

pub(super) struct Scene {
    pub(super) strips: Vec<Strip>,
    pub(super) sharpness: f64,
    /// The rows and columns by which the blur reaches out.
    pub(super) margin: [usize; 2],
    /// The weight of a diagonal neighbour.
    pub(super) diagonal: f64,
    /// 1 where there is a datum, and otherwise 0.
    pub(super) known: Array2<f64>,
    data: Array2<f64>,
    /// The precision that the data give to each pixel of the scene.
    pub(super) precision: Array2<f64>,
}

/// A guess at the scene.
#[derive(Clone)]
pub(super) struct State {
    pub(super) values: Array2<f64>,
    /// The data less the blurred values, and 0 where there are none.
    pub(super) residuals: Array2<f64>,
}

/// The posterior distribution, given by its energy.
#[derive(Clone, Copy)]
pub(super) struct Energy<'a> {
    pub(super) scene: &'a Scene,
    pub(super) penalty: &'a Penalty,
    pub(super) weight: f64,
}

/// The view of `all` without a frame of this many rows and columns.
fn inside(all: &Array2<f64>, [y, x]: [usize; 2]) -> ArrayView2<'_, f64> {
    all.slice(s![y..all.nrows() - y, x..all.ncols() - x])
}

#[inline]
pub(super) fn add_multiple(sum: &mut [f64], multiple: f64, terms: &[f64]) {
    let terms = &terms[..sum.len()];
    for k in 0..sum.len() {
        sum[k] += multiple * terms[k];
    }
}

/// Sets `blurred` to the convolution of a row with a profile.
pub(super) fn blur_row(row: &[f64], profile: &[f64], blurred: &mut [f64]) {
    blurred.fill(0.0);
    for (shift, &weight) in profile.iter().enumerate() {
        add_multiple(&mut blurred[shift..][..row.len()], weight, row);
    }
}

impl Scene {
    pub(super) fn new(image: &Raster, blur: &Blur, has_diagonals: bool) -> Self {
        let ((rows, columns), (height, width)) = (image.values().dim(), blur.weights().dim());
        let [down, across] = [height / 2, width / 2];
        let framed = |known: fn(f64) -> f64| {
            let mut all = Array2::zeros((rows + 4 * down, columns + 4 * across));
            all.slice_mut(s![2 * down..2 * down + rows, 2 * across..2 * across + columns])
                .zip_mut_with(&image.values(), |cell, &datum| {
                    *cell = if datum.is_nan() { 0.0 } else { known(datum) }
                });
            all
        };
        let (known, strips) = (framed(|_| 1.0), blur.strips());
        let mut precision = Array2::zeros((rows + 2 * down, columns + 2 * across));
        for strip in &strips {
            let mut summed = Array2::zeros((precision.nrows(), known.ncols()));
            for &(row, multiple) in &strip.rows {
                summed.scaled_add(
                    multiple.powi(2),
                    &known.slice(s![row..row + precision.nrows(), ..]),
                );
            }
            for (column, weight) in strip.profile.iter().enumerate() {
                let shifted = summed.slice(s![.., column..column + precision.ncols()]);
                precision.scaled_add(weight * weight, &shifted);
            }
        }
        Self {
            strips,
            sharpness: blur.sharpness(),
            margin: [down, across],
            diagonal: if has_diagonals { FRAC_1_SQRT_2 } else { 0.0 },
            known,
            data: framed(|datum| datum),
            precision,
        }
    }

    /// Values for the whole scene, each from the nearest datum.
    pub(super) fn extended(&self, image: &Raster) -> Array2<f64> {
        let (filled, (rows, columns)) = (image.filled(), self.precision.dim());
        let (filled, [down, across]) = (filled.values(), self.margin);
        Array2::from_shape_fn((rows + 2, columns + 2), |(y, x)| {
            let row = y.saturating_sub(down + 1).min(filled.nrows() - 1);
            filled[[row, x.saturating_sub(across + 1).min(filled.ncols() - 1)]]
        })
    }

    /// The part of the values that lies in the image.
    pub(super) fn visible<'a>(&self, values: &'a Array2<f64>) -> ArrayView2<'a, f64> {
        inside(values, self.margin.map(|margin| margin + 1))
    }

    /// The values as the blur shows them, framed as the data are.
    pub(super) fn blurred(&self, values: &Array2<f64>) -> Array2<f64> {
        let (mut all, mut line) = (Array2::zeros(self.known.dim()), vec![0.0; self.known.ncols()]);
        for (y, scene_row) in inside(values, [1, 1]).rows().into_iter().enumerate() {
            for strip in &self.strips {
                blur_row(scene_row.as_slice().unwrap_or_default(), &strip.profile, &mut line);
                for &(row, multiple) in &strip.rows {
                    let mut sum = all.row_mut(y + row);
                    add_multiple(sum.as_slice_mut().unwrap_or_default(), multiple, &line);
                }
            }
        }
        all
    }

    pub(super) fn state(&self, values: Array2<f64>) -> State {
        let residuals = (&self.data - self.blurred(&values)) * &self.known;
        State { values, residuals }
    }
}

impl Energy<'_> {
    /// The state nearest to some values that the prior allows.
    pub(super) fn state_near(&self, values: &Array2<f64>) -> State {
        self.scene.state(values.mapv(|value| self.penalty.allowed(value)))
    }

    /// Half the sum of squared residuals, and the sum of the prior's costs before the weight.
    pub(super) fn parts(&self, state: &State) -> [f64; 2] {
        let values = inside(&state.values, [1, 1]);
        let costs = |from, to| {
            Zip::from(values.slice(from))
                .and(values.slice(to))
                .fold(0.0, |sum, a: &f64, b: &f64| sum + self.penalty.cost(a - b))
        };
        let straight = costs(s![1.., ..], s![..-1, ..]) + costs(s![.., 1..], s![.., ..-1]);
        let slanted = costs(s![1.., 1..], s![..-1, ..-1]) + costs(s![1.., ..-1], s![..-1, 1..]);
        let squares = state.residuals.fold(0.0, |sum, residual| sum + residual * residual);
        [0.5 * squares, straight + self.scene.diagonal * slanted]
    }

    /// Minus the log posterior density, up to a constant.
    pub(super) fn of(&self, state: &State) -> f64 {
        let [misfit, roughness] = self.parts(state);
        misfit + self.weight * roughness
    }
}
