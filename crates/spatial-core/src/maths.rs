//! Functions over slices, on the widest vector instructions that the processor has.
//!
//! Results are within two units in the last place of the standard library's, and do not depend on
//! a value's position in the slice.

#![allow(clippy::redundant_closure, reason = "only a closure can be forced inline at the call")]

use crate::internal::lanes;
use crate::vectorised;

/// Replaces each value by its exponential. Results below 10⁻³⁰⁷ may be rounded to zero.
///
/// ```
/// let mut values = [0.0, f64::NEG_INFINITY, 1.0];
/// spatial_core::maths::exp(&mut values);
/// assert_eq!(values[..2], [1.0, 0.0]);
/// assert!((values[2] - std::f64::consts::E).abs() < 1e-15);
/// ```
pub fn exp(values: &mut [f64]) {
    vectorised!(simd => lanes::map(simd, values, #[inline(always)] |x| lanes::exp(x)));
}

/// Replaces each value by its arc cosine, or by NaN outside [−1, 1].
pub fn acos(values: &mut [f64]) {
    vectorised!(simd => lanes::map(simd, values, #[inline(always)] |x| lanes::acos(x)));
}

/// The probability that a standard normal variable is at most `z`, accurate far into the lower
/// tail.
///
/// ```
/// assert!((spatial_core::maths::normal_cdf(-1.959963984540054) - 0.025).abs() < 1e-16);
/// ```
#[doc(alias = "pnorm")]
pub fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * std::f64::consts::FRAC_1_SQRT_2)
}

/// The value that a standard normal variable is below with this probability; NaN unless it is from 0 to 1.
///
/// ```
/// assert!((spatial_core::maths::normal_quantile(0.975) - 1.959963984540054).abs() < 1e-14);
/// ```
#[doc(alias = "qnorm")]
pub fn normal_quantile(probability: f64) -> f64 {
    match probability {
        0.0..=1.0 => -std::f64::consts::SQRT_2 * statrs::function::erf::erfc_inv(2.0 * probability),
        _ => f64::NAN,
    }
}

/// The logarithm of the gamma function's size.
#[doc(alias = "lgamma")]
pub fn ln_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}

/// The derivative of [`ln_gamma`].
pub fn digamma(x: f64) -> f64 {
    statrs::function::gamma::digamma(x)
}

/// The probabilities that a chi-square variable is at most, and at least, `x`; NaN unless `freedom`
/// is positive.
///
/// ```
/// assert!((spatial_core::maths::chi_square_tails(3.0, 2.0)[1] - (-1.5f64).exp()).abs() < 1e-14);
/// ```
#[doc(alias = "pchisq")]
pub fn chi_square_tails(x: f64, freedom: f64) -> [f64; 2] {
    use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur};
    match x {
        ..=0.0 if freedom > 0.0 => [0.0, 1.0],
        f64::INFINITY if freedom > 0.0 => [1.0, 0.0],
        _ => [checked_gamma_lr, checked_gamma_ur]
            .map(|tail| tail(freedom / 2.0, x / 2.0).unwrap_or(f64::NAN)),
    }
}

/// The probability that a beta variable is at most `x`; NaN unless `x` is from 0 to 1 and the shapes are positive.
///
/// ```
/// assert!((spatial_core::maths::beta_cdf(0.5, 2.0, 1.0) - 0.25).abs() < 1e-14);
/// ```
#[doc(alias = "pbeta")]
pub fn beta_cdf(x: f64, a: f64, b: f64) -> f64 {
    statrs::function::beta::checked_beta_reg(a, b, x).unwrap_or(f64::NAN)
}

/// The probability that Student's t is further from 0 than `t`; NaN unless `freedom` is positive.
///
/// ```
/// // With one degree of freedom it is Cauchy's.
/// assert!((spatial_core::maths::student_t_tails(3f64.sqrt(), 1.0) - 1.0 / 3.0).abs() < 1e-13);
/// ```
pub fn student_t_tails(t: f64, freedom: f64) -> f64 {
    beta_cdf(freedom / (freedom + t * t), freedom / 2.0, 0.5)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn worst_ulps(inputs: &[f64], ours: fn(&mut [f64]), plain: fn(f64) -> f64) -> u64 {
        let mut outputs = inputs.to_vec();
        ours(&mut outputs);
        let ulps = |(&x, y): (&f64, &f64)| plain(x).to_bits().abs_diff(y.to_bits());
        inputs.iter().zip(&outputs).map(ulps).max().unwrap_or(0)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn exp_matches_the_standard_library(
            inputs in prop::collection::vec(prop_oneof![-707.0..709.7, -2.0..2.0], 0..200)
        ) {
            prop_assert!(worst_ulps(&inputs, exp, f64::exp) <= 2);
        }

        #[test]
        fn acos_matches_the_standard_library(
            inputs in prop::collection::vec(prop_oneof![-1.0..=1.0, 0.999999..=1.0], 0..200)
        ) {
            prop_assert!(worst_ulps(&inputs, acos, f64::acos) <= 2);
        }
    }

    #[test]
    fn extremes_behave_as_in_the_standard_library() {
        let mut values = [710.0, f64::INFINITY, -800.0, -1e300, f64::NAN];
        exp(&mut values);
        assert_eq!(values[..4], [f64::INFINITY, f64::INFINITY, 0.0, 0.0]);
        assert!(values[4].is_nan());

        let mut values = [1.0, -1.0, 1.5, f64::NAN];
        acos(&mut values);
        assert_eq!(values[..2], [0.0, std::f64::consts::PI]);
        assert!(values[2].is_nan() && values[3].is_nan());
    }
}
