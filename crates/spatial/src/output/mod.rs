//! Where results are written, and what guards those files.

mod destination;
mod kind;

pub use destination::Destination;
pub(crate) use destination::expect_free;
pub(crate) use kind::{Kind, expect_kind, extension};
