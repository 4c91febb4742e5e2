//! The inner loop: tests candidates a vector at a time.

use std::ops::Range;

use spatial_core::internal::lanes::{self, LANES, Simd, SimdBase, SimdMask, f64x8, mask64x8};
use spatial_core::vectorised;

use super::strips::{Run, Strips, square_limit};

const LONG_RUN: usize = 16 * LANES;

/// Eight neighbouring positions, as seen from an anchor.
pub(super) struct Candidates<S: Simd> {
    pub(super) anchor: usize,
    pub(super) start: usize,
    pub(super) squares: f64x8<S>,
    /// The lanes whose sites are partners of the anchor.
    pub(super) close: mask64x8<S>,
    /// Whether the run is so long that most of its vectors are close throughout.
    pub(super) is_long: bool,
}

/// Collects candidates in a buffer. The scan keeps the number `held`, so that it stays in a register.
pub(super) trait Sink {
    fn take<S: Simd>(&mut self, candidates: Candidates<S>, held: usize) -> usize;

    /// The scan calls this after an anchor's last candidates.
    fn leave(&mut self, anchor: usize, held: usize) -> usize;
}

pub(super) struct Scan<'a> {
    strips: &'a Strips,
    beyond: Option<&'a [f64]>,
    runs: Vec<Run>,
    /// The runs are valid for anchors before this position.
    strip_end: usize,
}

impl<'a> Scan<'a> {
    pub(super) fn new(strips: &'a Strips, beyond: Option<&'a [f64]>) -> Self {
        Self { strips, beyond, runs: Vec::new(), strip_end: 0 }
    }

    /// Sends the candidates of `anchors` to `sink`, and says how many it still holds. Successive calls must move
    /// forwards.
    pub(super) fn run(&mut self, anchors: Range<usize>, sink: &mut impl Sink) -> usize {
        if self.strips.axes[2].values().is_empty() {
            vectorised!(simd => self.run_in::<_, 2>(simd, anchors, sink))
        } else {
            vectorised!(simd => self.run_in::<_, 3>(simd, anchors, sink))
        }
    }

    #[inline(always)]
    fn run_in<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        anchors: Range<usize>,
        sink: &mut impl Sink,
    ) -> usize {
        let (strips, mut held) = (self.strips, 0);
        let axes: [&[f64]; D] = std::array::from_fn(|axis| strips.axes[axis].0.as_slice());
        // Eight limits loaded from the right offset in this array shut out the lanes beyond the end of a run.
        let limits = [[strips.square_limit; LANES], [-1.0; LANES]];
        let limits = limits.as_flattened();
        for anchor in anchors {
            let floor = match self.beyond {
                Some(beyond) if beyond[anchor] >= strips.radius => continue,
                Some(beyond) => square_limit(beyond[anchor]),
                None => -1.0,
            };
            if anchor >= self.strip_end {
                self.strip_end = strips.runs(anchor, self.beyond.is_none(), &mut self.runs);
            }
            let centre = axes.map(|axis| axis[anchor]);
            for run in &mut self.runs {
                slide(simd, run, axes[0], centre[0]);
            }
            // The anchor splits its own run, whose first part only directed traversals want.
            let before = self.runs[0].start..if self.beyond.is_some() { anchor } else { 0 };
            let after = anchor + 1..self.runs[0].end;
            for part in 0..=self.runs.len() {
                let Range { mut start, end } = match part {
                    0 => before.clone(),
                    1 => after.clone(),
                    _ => self.runs[part - 1].start..self.runs[part - 1].end,
                };
                let is_long = end > start + LONG_RUN;
                while start < end {
                    let mut square = lanes::splat(simd, 0.0);
                    for axis in 0..D {
                        let offset = load_at(simd, axes[axis], start) - centre[axis];
                        square = if axis == 0 { offset * offset } else { square + offset * offset };
                    }
                    let limit = load_at(simd, limits, LANES - (end - start).min(LANES));
                    let close = square.simd_le(limit) & square.simd_gt(floor);
                    held = sink
                        .take(Candidates { anchor, start, squares: square, close, is_long }, held);
                    start += LANES;
                }
            }
            held = sink.leave(anchor, held);
        }
        held
    }
}

#[inline(always)]
pub(super) fn load_at<S: Simd>(simd: S, values: &[f64], start: usize) -> f64x8<S> {
    f64x8::from_slice(simd, &values[start..start + LANES])
}

/// Moves both ends of a run up to the anchor at `centre`, in steps that rarely branch.
#[inline(always)]
fn slide<S: Simd>(simd: S, run: &mut Run, x: &[f64], centre: f64) {
    let passed = [(-run.half_width).next_down(), run.half_width];
    for (position, passed) in [&mut run.start, &mut run.end].into_iter().zip(passed) {
        loop {
            let behind = (load_at(simd, x, *position) - centre).simd_le(passed).to_bitmask();
            let step = (behind.trailing_ones() as usize).min(run.strip_end - *position);
            *position += step;
            if step < LANES {
                break;
            }
        }
    }
}
