//! Factorisations against their definitions, on whichever back end is built, and known minima.

#[cfg(feature = "factorisations")]
mod cholesky;
#[cfg(feature = "factorisations")]
mod fourier;
mod minimise;
#[cfg(feature = "factorisations")]
mod sparse;

type Outcome = Result<(), Box<dyn std::error::Error>>;
