//! The one place where Fourier transforms are planned.

use std::sync::Arc;

use rustfft::{Fft, FftDirection, FftPlanner};

/// A planner brings nearly 2 MB of generic code to each crate that calls it. These methods keep that in this one.
pub(crate) struct Planner(FftPlanner<f64>);

impl Planner {
    #[inline(never)]
    pub(crate) fn new() -> Self {
        Self(FftPlanner::new())
    }

    #[inline(never)]
    pub(crate) fn plan(&mut self, length: usize, direction: FftDirection) -> Arc<dyn Fft<f64>> {
        self.0.plan_fft(length, direction)
    }
}
