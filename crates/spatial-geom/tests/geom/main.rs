//! Geometry against closed forms and brute force.

mod contiguity;
mod grids;
mod search;
mod windows;

type Outcome = Result<(), Box<dyn std::error::Error>>;
