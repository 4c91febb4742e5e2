//! Vectors of eight numbers, and functions on them.
//!
//! Kernels are generic over [`Simd`], marked `#[inline(always)]`, and entered through
//! [`vectorised!`](crate::vectorised). The width is eight on every processor, so the order of each
//! sum is the same everywhere. `fearless_simd` supplies the instructions without `unsafe`, and has
//! a portable `compress`, which made packing close pairs 2.7 times as fast as with `pulp` on AVX-512.

use std::f64::consts::{FRAC_PI_2, LOG2_E, PI};
use std::sync::LazyLock;

pub use fearless_simd::prelude::*;
pub use fearless_simd::{Level, dispatch, f32x8, f64x2, f64x4, f64x8, mask64x8, u64x8};

/// The numbers in a vector.
pub const LANES: usize = 8;

/// A vector's numbers in memory.
pub type Block = [f64; LANES];

/// Adding this rounds a number below 2⁵¹ to an integer, and leaves that in the sum's low bits.
pub const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// Evaluates an expression with the best instructions that this processor has.
#[doc(hidden)]
#[macro_export]
macro_rules! vectorised {
    ($simd:pat => $body:expr) => {
        $crate::internal::lanes::dispatch!($crate::internal::lanes::level(), $simd => $body)
    };
}

static LEVEL: LazyLock<Level> = LazyLock::new(|| {
    let best = Level::new();
    // A cap lets one machine test and time the code that older processors run.
    match std::env::var("SPATIAL_SIMD").as_deref() {
        Ok("baseline") => Level::baseline(),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Ok("avx2") => best.as_avx2().map_or(best, Level::Avx2),
        _ => best,
    }
});

/// The instruction set in use.
#[inline]
pub fn level() -> Level {
    *LEVEL
}

/// Loads a block.
#[inline(always)]
pub fn load<S: Simd>(simd: S, block: &Block) -> f64x8<S> {
    f64x8::load_array_ref(simd, block)
}

/// Puts `value` in every lane.
#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f64) -> f64x8<S> {
    f64x8::splat(simd, value)
}

/// Copies `values` into whole blocks, filling the last with `padding`.
pub fn blocks(values: impl IntoIterator<Item = f64>, padding: f64, into: &mut Vec<Block>) {
    into.clear();
    for (index, value) in values.into_iter().enumerate() {
        if index % LANES == 0 {
            into.push([padding; LANES]);
        }
        into[index / LANES][index % LANES] = value;
    }
}

/// Applies `function` to a slice of any length, in place.
#[inline(always)]
pub fn map<S: Simd>(simd: S, values: &mut [f64], function: impl Fn(f64x8<S>) -> f64x8<S>) {
    let (blocks, tail) = values.as_chunks_mut();
    for block in blocks {
        function(load(simd, block)).store_array(block);
    }
    if !tail.is_empty() {
        let mut block = [0.0; LANES];
        block[..tail.len()].copy_from_slice(tail);
        tail.copy_from_slice(&function(load(simd, &block)).as_slice()[..tail.len()]);
    }
}

#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: f64x8<S>, highest_first: &[f64; N]) -> f64x8<S> {
    let mut sum = splat(x.simd, highest_first[0]);
    for &coefficient in &highest_first[1..] {
        sum = sum.mul_add(x, coefficient);
    }
    sum
}

/// The exponential.
#[inline(always)]
pub fn exp<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    // ln 2 is split in two parts, the first short enough for its multiples to be exact.
    const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
    // A Chebyshev fit of (exp(r) - 1 - r) / r² for |r| ≤ ln(2) / 2.
    const FIT: [f64; 10] = [
        2.510_038_319_586_702e-8,
        2.762_008_545_501_841_4e-7,
        2.755_726_846_483_162_7e-6,
        2.480_152_130_224_108_2e-5,
        1.984_126_986_305_050_6e-4,
        1.388_888_891_720_967e-3,
        8.333_333_333_330_063e-3,
        4.166_666_666_662_413_6e-2,
        0.166_666_666_666_666_69,
        0.500_000_000_000_000_1,
    ];
    let simd = x.simd;
    let underflows = x.simd_lt(-707.5);
    let x = x.simd_gt(710.0).select(splat(simd, 710.0), underflows.select(splat(simd, 0.0), x));
    let shifted = x.mul_add(LOG2_E, ROUNDER);
    let power = shifted - ROUNDER;
    let rest = power.mul_add(-LN_2[1], power.mul_add(-LN_2[0], x));
    let mantissa = (rest * rest).mul_add(polynomial(rest, &FIT), rest) + 1.0;
    // This is half of 2^power, which unlike the whole is finite for every finite result.
    let half_scale = f64x8::from_bits((shifted.to_bits() + 1022) << 52);
    underflows.select(splat(simd, 0.0), (mantissa + mantissa) * half_scale)
}

/// The arc cosine.
#[inline(always)]
pub fn acos<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    // A Chebyshev fit of (asin(s) - s) / s³ in s², for s ≤ 1/2.
    const FIT: [f64; 13] = [
        0.028_757_851_367_421_566,
        -0.014_851_887_071_247_204,
        0.017_400_879_442_694_02,
        0.005_457_506_718_640_358,
        0.010_322_814_350_185_78,
        0.011_479_177_415_184_906,
        0.013_971_212_973_552_933,
        0.017_352_392_720_869_973,
        0.022_372_172_942_149_89,
        0.030_381_944_138_531_247,
        0.044_642_857_146_355_43,
        0.074_999_999_999_984_33,
        0.166_666_666_666_666_69,
    ];
    // Beyond a half, acos |x| = 2 asin √((1 - |x|) / 2) keeps the series short.
    let small = x.abs().simd_le(0.5);
    let square = small.select(x * x, x.abs().mul_add(-0.5, 0.5));
    let sine = small.select(x, square.sqrt());
    let angle = (sine * square).mul_add(polynomial(square, &FIT), sine);
    let doubled = angle + angle;
    small.select(-angle + FRAC_PI_2, x.simd_lt(0.0).select(-doubled + PI, doubled))
}
