//! The seeds, tolerance and errors of a calibration run.

use spatial_core::Seed;

pub(crate) type Fallible<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// With a few dozen rows, one is this many standard errors out in about one run of a hundred.
pub(crate) const TOLERANCE: f64 = 3.5;

/// Each row has its own data, whichever others are run.
pub(crate) fn seed_of(names: [&str; 2]) -> Seed {
    Seed::new(
        names
            .concat()
            .bytes()
            .fold(0, |hash: u64, byte| hash.wrapping_mul(131).wrapping_add(byte.into())),
    )
}
