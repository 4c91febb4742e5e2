//! The crate, used as another program uses it.

#![cfg(all(feature = "geostat", feature = "lattice", feature = "pp"))]
#![allow(clippy::unwrap_used, reason = "a failure in a helper should fail its test")]

mod data;
mod geostat;
mod lattice;
mod manual;
mod pp;
