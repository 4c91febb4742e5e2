//! A sweep, which updates every pixel once.
//!
//! The rows are cut into bands too tall for a pixel to matter to the next band but one. The even bands are visited in
//! parallel and then the odd ones, each with its own random stream, so the threads change nothing.

use spatial_core::internal::parallel;
use spatial_core::{Seed, Stream};

use super::conditional::Conditional;
use super::scene::{Energy, State, add_multiple, blur_row};

const LEAST_BAND: usize = 8;
/// Fewer pixels than this are not worth another thread.
const LEAST_TASK: usize = 2048;

impl Energy<'_> {
    /// Moves each pixel to or towards its conditional mode, and returns the longest move.
    pub(super) fn improve(&self, state: &mut State) -> f64 {
        self.sweep(state, Seed::default(), |pixel, _| pixel.improved(self.penalty))
    }

    /// A sweep of the Gibbs sampler.
    pub(super) fn draw(&self, state: &mut State, temperature: f64, stream: &mut Stream) {
        self.sweep(state, Seed::new(stream.bits()), |pixel, stream| {
            pixel.drawn(self.penalty, temperature, stream)
        });
    }

    fn sweep(
        &self,
        state: &mut State,
        seed: Seed,
        update: impl Fn(&Conditional, &mut Stream) -> f64 + Sync,
    ) -> f64 {
        let ((rows, columns), wide) = (self.scene.precision.dim(), self.scene.known.ncols());
        let band = LEAST_BAND.max(2 * self.scene.margin[0]);
        let values = state.values.as_slice_mut().unwrap_or_default();
        let residuals = state.residuals.as_slice_mut().unwrap_or_default();
        let mut longest = 0.0;
        for start in [0, band].into_iter().filter(|&start| start < rows) {
            let visit = |(index, (values, residuals)): (usize, (&mut [f64], &mut [f64]))| {
                let first = start + 2 * band * index;
                let (mut stream, mut row) = (seed.stream(first as u64), Row::new(*self));
                (first..rows.min(first + band)).fold(0.0, |longest: f64, y| {
                    let residuals = &mut residuals[(y - first) * wide..];
                    row.gather(y, residuals);
                    let values = &mut values[(y - first) * (columns + 2)..];
                    let moved = row.visit(y, values, |pixel| update(pixel, &mut stream));
                    if moved > 0.0 {
                        row.scatter(y, residuals);
                    }
                    longest.max(moved)
                })
            };
            let bands = values[start * (columns + 2)..]
                .chunks_mut(2 * band * (columns + 2))
                .zip(residuals[start * wide..].chunks_mut(2 * band * wide));
            let bands =
                parallel::each(bands.enumerate()).at_least(LEAST_TASK.div_ceil(band * columns));
            longest = bands.map(visit).into_iter().fold(longest, f64::max);
        }
        longest
    }
}

/// The data as one row of the scene sees them. Summing each strip of the blur down its columns leaves a problem in one
/// dimension.
struct Row<'a> {
    energy: Energy<'a>,
    /// For each strip, the weighted sums of the residuals, and how fast those fall as the blurred row rises.
    sums: Vec<[Vec<f64>; 2]>,
    steps: Vec<f64>,
}

impl<'a> Row<'a> {
    fn new(energy: Energy<'a>) -> Self {
        let scene = energy.scene;
        let line = || vec![0.0; scene.known.ncols()];
        let sums = scene.strips.iter().map(|_| [line(), line()]).collect();
        Self { energy, sums, steps: vec![0.0; scene.precision.ncols()] }
    }

    fn gather(&mut self, y: usize, residuals: &[f64]) {
        let scene = self.energy.scene;
        let (known, wide) = (scene.known.as_slice().unwrap_or_default(), scene.known.ncols());
        for (strip, [sums, rates]) in scene.strips.iter().zip(&mut self.sums) {
            sums.fill(0.0);
            rates.fill(0.0);
            for &(row, multiple) in &strip.rows {
                add_multiple(sums, multiple, &residuals[row * wide..]);
                add_multiple(rates, multiple * multiple, &known[(y + row) * wide..]);
            }
        }
    }

    /// Updates each pixel of row `y`, and returns the longest move. `values` starts with the row before it.
    #[inline]
    fn visit(
        &mut self,
        y: usize,
        values: &mut [f64],
        mut update: impl FnMut(&Conditional) -> f64,
    ) -> f64 {
        let Energy { scene, weight, .. } = self.energy;
        let (rows, columns) = scene.precision.dim();
        let precisions = &scene.precision.as_slice().unwrap_or_default()[y * columns..][..columns];
        let (below, rest) = values.split_at_mut(columns + 2);
        let (middle, above) = rest.split_at_mut(columns + 2);
        let bonds_at = |x: usize| {
            let [s, n, w, e] = [y > 0, y + 1 < rows, x > 0, x + 1 < columns].map(f64::from);
            let d = scene.diagonal;
            [w, e, s, n, d * s * w, d * s * e, d * n * w, d * n * e].map(|bond| weight * bond)
        };
        let (mut bonds, mut longest) = ([0.0; 8], 0.0_f64);
        for x in 0..columns {
            if x <= 1 || x + 1 == columns {
                bonds = bonds_at(x);
            }
            let mut score = 0.0;
            for (strip, [sums, _]) in scene.strips.iter().zip(&self.sums) {
                for (weight, sum) in strip.profile.iter().zip(&sums[x..]) {
                    score += weight * sum;
                }
            }
            let (s, m, n) = (&below[x..x + 3], &mut middle[x..x + 3], &above[x..x + 3]);
            let (value, neighbours) = (m[1], [m[0], m[2], s[1], n[1], s[0], s[2], n[0], n[2]]);
            m[1] =
                update(&Conditional { value, score, precision: precisions[x], neighbours, bonds });
            let step = m[1] - value;
            (self.steps[x], longest) = (step, longest.max(step.abs()));
            if step == 0.0 {
                continue;
            }
            for (strip, [sums, rates]) in scene.strips.iter().zip(&mut self.sums) {
                let width = strip.profile.len();
                let (sums, rates) = (&mut sums[x..][..width], &rates[x..][..width]);
                for k in 0..width {
                    sums[k] -= step * (strip.profile[k] * rates[k]);
                }
            }
        }
        longest
    }

    /// Takes the row's steps off the residuals.
    fn scatter(&mut self, y: usize, residuals: &mut [f64]) {
        let scene = self.energy.scene;
        let (known, wide) = (scene.known.as_slice().unwrap_or_default(), scene.known.ncols());
        for (strip, [line, _]) in scene.strips.iter().zip(&mut self.sums) {
            blur_row(&self.steps, &strip.profile, line);
            for &(row, multiple) in &strip.rows {
                let (target, line) = (&mut residuals[row * wide..][..wide], &line[..wide]);
                let known = &known[(y + row) * wide..][..wide];
                for x in 0..wide {
                    target[x] -= multiple * known[x] * line[x];
                }
            }
        }
    }
}
