//! Factorisations and optimisers for the `spatial` crates.
//!
//! - `Cholesky` factorises a dense positive definite matrix and solves with it.
//! - `SparseCholesky` does the same for a `SparseMatrix`, and gives selected entries of its inverse.
//! - [`Minimiser`] finds a local minimum of a smooth function within bounds.
//!
//! | Feature | Effect |
//! |---|---|
//! | `factorisations` (default) | Both factorisations, in pure Rust. Results do not depend on the thread count |
//! | `lapack` | The dense one on the system's OpenBLAS, which brings its own threads |
//! | `lapack-unlinked` | The same on any LAPACK, which the final program must link |
//!
//! ```
//! use spatial_linalg::Minimiser;
//!
//! let bowl = |x: &[f64]| (x[0] - 3.0).powi(2) + (x[1] + 1.0).powi(2);
//! let minimum = Minimiser::new([1.0, 1.0]).lower([0.0, 0.0]).minimise(bowl)?;
//! assert!(minimum.converged());
//! assert!((minimum.point()[0] - 3.0).abs() < 1e-6);
//! assert_eq!(minimum.at_bounds(), [1]);
//! # Ok::<(), spatial_linalg::Error>(())
//! ```

mod batched;
mod convolution;
#[cfg(feature = "factorisations")]
mod dense;
#[cfg(feature = "factorisations")]
mod eigen;
mod error;
#[cfg(feature = "factorisations")]
mod fourier;
mod glm;
mod least_squares;
mod minimise;
mod orthonormal;
mod planner;
#[cfg(feature = "factorisations")]
mod scoring;
mod small;
#[cfg(feature = "factorisations")]
mod sparse;

#[cfg(feature = "factorisations")]
pub use dense::Cholesky;
pub use error::Error;
pub use minimise::{Minimiser, Minimum};
pub use ndarray;
#[cfg(feature = "factorisations")]
pub use sparse::{SparseCholesky, SparseMatrix, SymbolicCholesky};

/// Machinery shared by the `spatial` crates. It is not public API, and changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::batched::BatchedCholesky;
    pub use crate::convolution::{autocovariances, convolve};
    pub use crate::glm::{Glm, GlmFailure, GlmFit, Link};
    pub use crate::least_squares::non_negative_least_squares;
    pub use crate::orthonormal::Orthonormal;
    pub use crate::small::{SmallCholesky, bounded_newton_step};
    #[cfg(feature = "factorisations")]
    pub use crate::{
        eigen::symmetric_eigen,
        fourier::{Complex64, fast_length, half_transform},
        scoring::{Optimum, Score, Scored, fisher_scoring},
        sparse::{Factors, extreme_eigenvalues, spectral_radius},
    };
}
