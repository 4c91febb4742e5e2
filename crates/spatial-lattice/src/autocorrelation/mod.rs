//! Tests of whether neighbouring areas are alike.

mod links;
mod moran;
mod outcome;

pub use moran::Moran;
pub use outcome::{Assumption, AutocorrelationTest};
