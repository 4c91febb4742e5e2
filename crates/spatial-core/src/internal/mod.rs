//! Machinery shared by the `spatial` crates. It is not public API, and changes without notice.

#![allow(clippy::missing_errors_doc, reason = "each summary line says what is required")]

pub mod cells;
pub mod check;
pub mod digest;
pub mod group;
pub mod kernel_profile;
pub mod keys;
pub mod lanes;
pub mod memory;
pub mod parallel;
pub mod quadrature;
pub mod sample;
pub mod text;

pub use crate::formula::RowDesign;
