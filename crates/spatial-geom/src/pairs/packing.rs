//! Packs each anchor's partners into batches.

use spatial_core::internal::lanes::{LANES, Simd, SimdBase, SimdFloat, SimdMask, f64x8, mask64x8};

use super::scan::{Candidates, Sink, load_at};
use super::{Batch, Column};

/// The pairs in a batch, few enough to stay in the first-level cache.
const CAPACITY: usize = 1024;

type Buffer = [f64; CAPACITY + 2 * LANES];

#[repr(align(64))]
pub(super) struct Buffers<const N: usize> {
    distances: Buffer,
    columns: [Buffer; N],
}

impl<const N: usize> Buffers<N> {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self { distances: [0.0; _], columns: [[0.0; _]; N] })
    }
}

pub(super) struct Packer<'a, const N: usize> {
    pub(super) columns: [&'a Column; N],
    pub(super) buffers: &'a mut Buffers<N>,
    pub(super) deliver: &'a mut dyn FnMut(Batch<'_, N>),
}

impl<const N: usize> Sink for Packer<'_, N> {
    #[inline(always)]
    fn take<S: Simd>(&mut self, candidates: Candidates<S>, mut held: usize) -> usize {
        let Candidates { anchor, start, squares, close, is_long } = candidates;
        let (is_whole, room) = (is_long && close.all_true(), held..held + LANES);
        for (column, buffer) in self.columns.iter().zip(&mut self.buffers.columns) {
            pack(
                load_at(squares.simd, &column.0, start),
                close,
                is_whole,
                &mut buffer[room.clone()],
            );
        }
        // Some square roots are wasted here, but the processor computes them alongside the other work.
        held += pack(squares.sqrt(), close, is_whole, &mut self.buffers.distances[room]);
        if held >= CAPACITY { self.leave(anchor, held) } else { held }
    }

    #[inline(always)]
    fn leave(&mut self, anchor: usize, len: usize) -> usize {
        if len > 0 {
            let (Buffers { distances, columns }, blocks) =
                (&mut *self.buffers, len.div_ceil(LANES));
            distances[len..len + LANES].fill(0.0);
            for column in columns.iter_mut() {
                column[len..len + LANES].fill(0.0);
            }
            let columns = columns.each_ref().map(|column| &column.as_chunks().0[..blocks]);
            (self.deliver)(Batch {
                anchor,
                len,
                distances: &distances.as_chunks().0[..blocks],
                columns,
            });
        }
        0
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
