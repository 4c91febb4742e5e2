//! Sparse matrices and their factorisations.
//!
//! faer supplies the ordering and the dense products. The multifrontal factorisation is ours, since faer's has no
//! selected inverse, hides the determinant of an LU factorisation, and rounds differently on each number of threads.

mod cholesky;
mod dissection;
mod factors;
mod front;
mod inverse;
mod matrix;
mod ordering;
mod solve;
mod spectrum;
mod symbolic;

pub use cholesky::SparseCholesky;
pub use factors::Factors;
pub use matrix::SparseMatrix;
pub use spectrum::{extreme_eigenvalues, spectral_radius};
pub use symbolic::SymbolicCholesky;
