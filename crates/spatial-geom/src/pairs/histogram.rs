//! Counts pairs in even bins, without packing them.
//!
//! Single precision finds the bin in half the time. The few distances that it leaves in doubt are placed exactly.

use spatial_core::internal::lanes::{
    self, Block, LANES, Select, Simd, SimdBase, SimdFloat, SimdMask, f32x8,
};

use super::DistanceBins;
use super::scan::{Candidates, Sink};

const CAPACITY: usize = 512;
/// Beyond this many widths from zero, too many distances would be in doubt.
const MOST_WIDTHS: f64 = 4096.0;
/// Adding this rounds a single-precision number to an integer, and leaves that in the sum's low bits.
const ROUNDER: f32 = 12_582_912.0;

#[derive(Clone)]
pub(super) struct Histogram<'a> {
    bins: &'a DistanceBins,
    /// Turns a squared distance into squared widths.
    scale: f64,
    /// Turns widths into a bin's number, at its middle.
    shift: f32,
    /// How far from that middle a distance is surely in the bin.
    sure: f32,
    /// Squares in a spare bin for each lane, where the candidates that are no partners go.
    spare: Block,
    held: [u32; CAPACITY],
    pub(super) counts: Vec<u64>,
}

impl<'a> Histogram<'a> {
    pub(super) fn new(bins: &'a DistanceBins) -> Option<Self> {
        let (per_length, count) = (bins.widths_per_length()?, bins.edges().len());
        let (first, widths) =
            (bins.edges()[0] * per_length, bins.reach() * per_length + LANES as f64);
        (widths <= MOST_WIDTHS && (1e-100..1e100).contains(&per_length)).then(|| Self {
            bins,
            scale: per_length * per_length,
            shift: (0.5 - first) as f32,
            // Four roundings, each of at most half a unit in the last place, and a margin.
            sure: 0.5 - 3.0 * f32::EPSILON * widths as f32,
            spare: std::array::from_fn(|lane| (first + (count + lane) as f64 - 0.5).powi(2)),
            held: [0; _],
            counts: vec![0; count + LANES],
        })
    }

    #[inline(never)]
    pub(super) fn count(&mut self, held: usize) {
        let counts = self.counts.as_mut_slice();
        for block in self.held[..held].as_chunks::<LANES>().0 {
            block.iter().for_each(|&bin| counts[bin as usize] += 1);
        }
    }

    #[cold]
    fn settle(&mut self, squares: Block, mut doubtful: u64, held: usize) {
        while doubtful != 0 {
            let lane = doubtful.trailing_zeros() as usize;
            self.held[held + lane] = self.bins.bin(squares[lane].sqrt()) as u32;
            doubtful &= doubtful - 1;
        }
    }
}

impl Sink for Histogram<'_> {
    #[inline(always)]
    fn take<S: Simd>(
        &mut self,
        Candidates { squares, close, .. }: Candidates<S>,
        held: usize,
    ) -> usize {
        let simd = squares.simd;
        let (wide, mut narrow) = (
            close.select(squares * self.scale, lanes::load(simd, &self.spare)).to_array(),
            [0.0; LANES],
        );
        for lane in 0..LANES {
            narrow[lane] = wide[lane] as f32;
        }
        let position = (f32x8::load_array_ref(simd, &narrow).sqrt() + self.shift).max(0.0);
        let rounded = position + ROUNDER;
        (rounded.to_bits() - ROUNDER.to_bits()).store_slice(&mut self.held[held..held + LANES]);
        let doubtful = (position - (rounded - ROUNDER)).abs().simd_gt(self.sure).to_bitmask();
        if doubtful != 0 {
            self.settle(squares.to_array(), doubtful, held);
        }
        if held + LANES < CAPACITY {
            return held + LANES;
        }
        self.count(CAPACITY);
        0
    }

    #[inline(always)]
    fn leave(&mut self, _: usize, held: usize) -> usize {
        held
    }
}
