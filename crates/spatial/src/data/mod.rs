//! A user's data: where they come from, where their coordinates are, and what system those are in.

mod coordinates;
mod reading;
mod source;
mod stored;
mod system;

pub use coordinates::Coordinates;
pub use reading::Reading;
pub(crate) use reading::{STANDARD_INPUT, file_and_part};
pub use source::Data;
pub(crate) use system::System;
