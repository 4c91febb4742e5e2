//! Counts pairs in even bins, without packing them.
//!
//! Single precision finds the bin in half the time. The few distances that it leaves in doubt are placed exactly.

use spatial_core::internal::lanes::{
    self, Block, LANES, Select, Simd, SimdBase, SimdFloat, SimdMask, f32x8,
};
use spatial_core::vectorised;

use super::DistanceBins;
use super::scan::{Candidates, Sink};

/// The number of blocks of squared distances that are held before they are counted.
const CAPACITY: usize = 64;
/// Beyond this many widths from zero, too many distances would be in doubt.
const MOST_WIDTHS: f64 = 4096.0;
/// Adding this rounds a single-precision number to an integer, and leaves that in the sum's low bits.
const ROUNDER: f32 = 12_582_912.0;

#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Histogram<'a> {
    /// Squared distances are held back here, since three short loops overlap their steps better than one long one.
    squares: [Block; CAPACITY],
    /// For each lane, a squared distance in a spare bin, which takes the candidates that are not partners.
    spare: Block,
    bins: &'a DistanceBins,
    /// This factor turns a squared distance into squared bin widths.
    scale: f64,
    /// Adding this to a distance in bin widths gives the bin's number, for a distance at the middle of the bin.
    shift: f32,
    /// A distance within this many widths of a bin's middle is in that bin, whatever the rounding.
    safe_half_width: f32,
    pub(super) counts: Vec<u64>,
}

impl<'a> Histogram<'a> {
    pub(super) fn new(bins: &'a DistanceBins) -> Option<Self> {
        let (per_length, count) = (bins.widths_per_length()?, bins.edges().len());
        let (first, widths) =
            (bins.edges()[0] * per_length, bins.reach() * per_length + LANES as f64);
        (widths <= MOST_WIDTHS && (1e-100..1e100).contains(&per_length)).then(|| Self {
            squares: [[0.0; LANES]; _],
            spare: std::array::from_fn(|lane| {
                ((first + (count + lane) as f64 - 0.5) / per_length).powi(2)
            }),
            bins,
            scale: per_length * per_length,
            shift: (0.5 - first) as f32,
            // This allows for four roundings, each of at most half a unit in the last place, and a margin.
            safe_half_width: 0.5 - 3.0 * f32::EPSILON * widths as f32,
            counts: vec![0; count + LANES],
        })
    }

    #[inline(never)]
    pub(super) fn count(&mut self, held: usize) {
        let (mut found, counts) = ([[0; LANES]; CAPACITY], self.counts.as_mut_slice());
        let (scale, shift, safe_half_width) = (self.scale, self.shift, self.safe_half_width);
        vectorised!(simd => for (squares, found) in self.squares[..held].iter().zip(&mut found) {
            let (wide, mut narrow) = ((lanes::load(simd, squares) * scale).to_array(), [0.0; LANES]);
            for lane in 0..LANES {
                narrow[lane] = wide[lane] as f32;
            }
            let position = (f32x8::load_array_ref(simd, &narrow).sqrt() + shift).max(0.0);
            let rounded = position + ROUNDER;
            (rounded.to_bits() - ROUNDER.to_bits()).store_array(found);
            let ambiguous = (position - (rounded - ROUNDER)).abs().simd_gt(safe_half_width).to_bitmask();
            if ambiguous != 0 {
                assign_exactly(self.bins, squares, ambiguous, found);
            }
        });
        for block in &found[..held] {
            block.iter().for_each(|&bin| counts[bin as usize] += 1);
        }
    }
}

#[cold]
fn assign_exactly(bins: &DistanceBins, squares: &Block, ambiguous: u64, found: &mut [u32; LANES]) {
    for lane in (0..LANES).filter(|lane| ambiguous >> lane & 1 == 1) {
        found[lane] = bins.bin(squares[lane].sqrt()) as u32;
    }
}

impl Sink for Histogram<'_> {
    #[inline(always)]
    fn take<S: Simd>(
        &mut self,
        Candidates { squares, close, .. }: Candidates<S>,
        held: usize,
    ) -> usize {
        close
            .select(squares, lanes::load(squares.simd, &self.spare))
            .store_array(&mut self.squares[held]);
        if held + 1 < CAPACITY {
            return held + 1;
        }
        self.count(CAPACITY);
        0
    }

    #[inline(always)]
    fn leave(&mut self, _: usize, held: usize) -> usize {
        held
    }
}
