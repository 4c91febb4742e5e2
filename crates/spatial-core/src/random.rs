use std::fmt;

use rand::{Rng, RngExt, SeedableRng};
use rand_distr::{Exp1, Gamma, Poisson, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use crate::InvalidArgument;
use crate::internal::check;

/// The root of a family of independent random streams.
///
/// Replicate `i` of any simulation uses stream `i`, so it does not matter which thread or machine
/// computes it. The default seed is 1.
///
/// ```
/// use spatial_core::Seed;
///
/// let seed = Seed::new(42);
/// assert_eq!(seed.stream(7).uniform(), seed.stream(7).uniform());
/// assert_ne!(seed.stream(7).uniform(), seed.stream(8).uniform());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[doc(alias = "set.seed")]
pub struct Seed(u64);

impl Seed {
    /// Makes a seed. Nearby values give unrelated streams.
    pub const fn new(value: u64) -> Self {
        Self(value)
    }

    /// The number that this seed was made from.
    pub const fn value(self) -> u64 {
        self.0
    }

    /// Starts stream `index`, in constant time.
    pub fn stream(self, index: u64) -> Stream {
        // The first two words determine both inputs, so no two streams start in the same state.
        let mut words = [scramble(self.0); 4];
        words[1] = scramble(words[0] ^ scramble(index));
        words[2] = scramble(words[1]);
        words[3] = scramble(words[2] ^ words[0]);
        // Xoshiro's first output reads only the outer words, which should both follow the index.
        words.swap(0, 2);
        let mut state = [0; 32];
        state.copy_from_slice(words.map(u64::to_le_bytes).as_flattened());
        Stream(Xoshiro256PlusPlus::from_seed(state))
    }
}

/// The SplitMix64 output function, a bijection.
fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

impl Default for Seed {
    fn default() -> Self {
        Self(1)
    }
}

impl From<u64> for Seed {
    fn from(value: u64) -> Self {
        Self(value)
    }
}

impl fmt::Display for Seed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A stream of random numbers (xoshiro256++), made by [`Seed::stream`].
///
/// To use another library's distributions, seed its generator from [`Stream::bits`].
#[derive(Clone, Debug)]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A uniform draw from [0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// A standard normal draw.
    #[inline]
    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// An exponential draw of mean 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        self.0.sample(Exp1)
    }

    /// A gamma draw whose mean and variance are `shape`.
    ///
    /// # Errors
    /// Fails unless `shape` is positive and finite.
    pub fn gamma(&mut self, shape: f64) -> Result<f64, InvalidArgument> {
        let gamma = Gamma::new(check::positive("shape", shape)?, 1.0);
        Ok(gamma.map_or(shape, |gamma| self.0.sample(gamma)))
    }

    /// A uniform draw from the integers 0 to `last`, both included.
    #[inline]
    pub fn up_to(&mut self, last: usize) -> usize {
        let Some(count) = (last as u64).checked_add(1) else { return self.bits() as usize };
        // Lemire's method: the high word of a product, redrawn in the rare biased cases.
        loop {
            let product = u128::from(self.bits()) * u128::from(count);
            let low = product as u64;
            if low >= count || low >= count.wrapping_neg() % count {
                return (product >> 64) as usize;
            }
        }
    }

    /// A Poisson draw.
    ///
    /// # Errors
    /// Fails unless `mean` is between 0 and 10¹⁸.
    pub fn poisson(&mut self, mean: f64) -> Result<u64, InvalidArgument> {
        check::that((0.0..=1e18).contains(&mean), "mean", "between 0 and 1e18", mean)?;
        Ok(Poisson::new(mean).map_or(0, |poisson| self.0.sample(poisson) as u64))
    }

    /// Puts `items` in a uniformly random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        // A local copy lets the generator's state stay in registers.
        let mut stream = self.clone();
        for last in (1..items.len()).rev() {
            items.swap(last, stream.up_to(last));
        }
        *self = stream;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chi_square(counts: &[usize]) -> f64 {
        let expected = counts.iter().sum::<usize>() as f64 / counts.len() as f64;
        counts.iter().map(|&count| (count as f64 - expected).powi(2) / expected).sum()
    }

    #[test]
    fn first_draws_of_neighbouring_streams_and_seeds_are_independent() {
        let by_stream = |i| Seed::new(0).stream(i);
        let by_seed = |i| Seed::new(i).stream(0);
        for start in [&by_stream as &dyn Fn(u64) -> Stream, &by_seed] {
            let mut counts = [0; 64];
            for i in 0..32_000 {
                counts[start(2 * i).up_to(7) * 8 + start(2 * i + 1).up_to(7)] += 1;
            }
            // The 0.999 quantile on 63 degrees of freedom.
            assert!(chi_square(&counts) < 103.4, "{}", chi_square(&counts));
        }
    }

    #[test]
    fn every_permutation_is_equally_likely() {
        let mut stream = Seed::new(3).stream(0);
        let mut counts = std::collections::BTreeMap::new();
        for _ in 0..24_000 {
            let mut items = [0, 1, 2, 3];
            stream.shuffle(&mut items);
            *counts.entry(items).or_insert(0) += 1;
        }
        assert_eq!(counts.len(), 24);
        // The 0.999 quantile on 23 degrees of freedom.
        assert!(chi_square(&counts.into_values().collect::<Vec<_>>()) < 49.7);
    }

    #[test]
    fn poisson_accepts_zero_and_refuses_nan() {
        let mut stream = Seed::default().stream(0);
        assert_eq!(stream.poisson(0.0), Ok(0));
        assert_eq!(stream.poisson(f64::NAN).unwrap_err().name(), "mean");
    }
}
