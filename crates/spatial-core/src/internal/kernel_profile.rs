//! The shapes of kernels, as functions of the squared distance in units of the kernel's scale. Each is 1 at 0.
//!
//! Spatial weights and intensity estimates share these shapes, and each applies its own scale and constant.

/// `exp(-u² / 2)`, whose scale is its standard deviation.
#[inline]
pub fn gaussian(square: f64) -> f64 {
    (-0.5 * square).exp()
}

/// 1 up to and including `u = 1`, and 0 beyond.
#[inline]
pub fn uniform(square: f64) -> f64 {
    f64::from(square <= 1.0)
}

/// `1 - u²` up to `u = 1`, and 0 beyond.
#[inline]
pub fn epanechnikov(square: f64) -> f64 {
    (1.0 - square).max(0.0)
}
