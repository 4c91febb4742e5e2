//! Parallel loops and sums on the caller's `rayon` pool, whose results do not depend on the number of threads.
//!
//! They stand in for rayon's iterators, which compile its scheduler anew for every loop: that was a quarter of the
//! code of each family. Here it is compiled once.

mod each;
mod join;
mod reduce;

pub use each::{Each, each};
pub use join::join;
pub use reduce::reduce;

/// Runs `work` on a pool of its own, to compare results between thread counts.
pub fn with_threads<T: Send>(
    threads: usize,
    work: impl FnOnce() -> T + Send,
) -> Result<T, rayon::ThreadPoolBuildError> {
    Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(work))
}
