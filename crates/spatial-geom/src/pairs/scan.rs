//! The inner loop: tests candidates a vector at a time, and packs the partners into batches.

use std::ops::Range;

use spatial_core::internal::lanes::{
    self, Block, LANES, Simd, SimdBase, SimdFloat, SimdMask, f64x8, mask64x8,
};
use spatial_core::vectorised;

use super::strips::{Run, Strips};
use super::{Batch, Column, square_limit};

/// The pairs in a batch, few enough to stay in the first-level cache.
const CAPACITY: usize = 1024;

const LONG_RUN: usize = 16 * LANES;

type Buffer = [f64; CAPACITY + 2 * LANES];
type Sink<'s, const N: usize> = dyn FnMut(Batch<'_, N>) + 's;

pub(super) struct Scan<'a, const N: usize> {
    strips: &'a Strips,
    beyond: Option<&'a [f64]>,
    columns: [&'a Column; N],
    runs: Vec<Run>,
    /// The runs are valid for anchors before this position.
    strip_end: usize,
    packed: Box<Packed<N>>,
}

#[repr(align(64))]
struct Packed<const N: usize> {
    squares: Buffer,
    columns: [Buffer; N],
}

impl<'a, const N: usize> Scan<'a, N> {
    pub(super) fn new(
        strips: &'a Strips,
        beyond: Option<&'a [f64]>,
        columns: [&'a Column; N],
    ) -> Self {
        let packed = Box::new(Packed { squares: [0.0; _], columns: [[0.0; _]; N] });
        Self { strips, beyond, columns, runs: Vec::new(), strip_end: 0, packed }
    }

    /// Sends the pairs of `anchors` to `sink`. Successive calls must move forwards.
    pub(super) fn run(&mut self, anchors: Range<usize>, sink: &mut Sink<'_, N>) {
        if self.strips.axes[2].values().is_empty() {
            vectorised!(simd => self.run_in::<_, 2>(simd, anchors, sink));
        } else {
            vectorised!(simd => self.run_in::<_, 3>(simd, anchors, sink));
        }
    }

    #[inline(always)]
    fn run_in<S: Simd, const D: usize>(
        &mut self,
        simd: S,
        anchors: Range<usize>,
        sink: &mut Sink<'_, N>,
    ) {
        let strips = self.strips;
        let axes: [&[f64]; D] = std::array::from_fn(|axis| strips.axes[axis].0.as_slice());
        let columns = self.columns.map(|column| column.0.as_slice());
        let packed = &mut *self.packed;
        // A window on this shuts out the lanes beyond the end of a run.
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
            let mut len = 0;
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
                    // Most vectors of a long run are kept whole, which the processor soon predicts.
                    let is_whole = is_long && close.all_true();
                    for (column, buffer) in columns.iter().zip(&mut packed.columns) {
                        pack(
                            load_at(simd, column, start),
                            close,
                            is_whole,
                            &mut buffer[len..len + LANES],
                        );
                    }
                    len += pack(square, close, is_whole, &mut packed.squares[len..len + LANES]);
                    start += LANES;
                    if len >= CAPACITY {
                        sink(packed.batch(simd, anchor, std::mem::take(&mut len)));
                    }
                }
            }
            if len > 0 {
                sink(packed.batch(simd, anchor, len));
            }
        }
    }
}

impl<const N: usize> Packed<N> {
    #[inline(always)]
    fn batch<S: Simd>(&mut self, simd: S, anchor: usize, len: usize) -> Batch<'_, N> {
        let blocks = len.div_ceil(LANES);
        self.squares[len..len + LANES].fill(0.0);
        for column in &mut self.columns {
            column[len..len + LANES].fill(0.0);
        }
        let distances: &mut [Block] = &mut self.squares.as_chunks_mut().0[..blocks];
        for block in distances.iter_mut() {
            lanes::load(simd, block).sqrt().store_array(block);
        }
        let columns = self.columns.each_ref().map(|column| &column.as_chunks().0[..blocks]);
        Batch { anchor, len, distances, columns }
    }
}

/// Writes the chosen lanes first, and gives their number.
#[inline(always)]
fn pack<S: Simd>(values: f64x8<S>, chosen: mask64x8<S>, is_whole: bool, into: &mut [f64]) -> usize {
    if is_whole {
        values.store_slice(into);
        return LANES;
    }
    if <S::f64s as SimdBase<S>>::LEN >= LANES {
        values.compress(chosen).store_slice(into);
        return chosen.to_bitmask().count_ones() as usize;
    }
    // Narrower registers would have to splice their halves, which overlapping stores do for nothing.
    let ((low, high), (in_low, in_high)) =
        (values.simd.split_f64x8(values), values.simd.split_mask64x8(chosen));
    let first = in_low.to_bitmask().count_ones() as usize;
    low.compress(in_low).store_slice(&mut into[..LANES / 2]);
    high.compress(in_high).store_slice(&mut into[first..first + LANES / 2]);
    first + in_high.to_bitmask().count_ones() as usize
}

#[inline(always)]
fn load_at<S: Simd>(simd: S, values: &[f64], start: usize) -> f64x8<S> {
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
