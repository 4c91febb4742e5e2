//! Factorisations against their definitions, on whichever back end is built, and known minima.

#[cfg(feature = "factorisations")]
mod cholesky;
mod minimise;

type Outcome = Result<(), Box<dyn std::error::Error>>;
