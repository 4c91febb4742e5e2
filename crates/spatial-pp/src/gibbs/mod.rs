//! Processes that are defined by their conditional intensity.

mod cells;
mod chain;
mod conditional;
mod coverage;
mod exact;
mod frame;
mod interaction;
mod neighbour;
mod potential;
mod process;
mod rule;

pub(crate) use self::cells::Cells;
pub(crate) use self::chain::{Chain, Space};
pub(crate) use self::conditional::Conditional;
pub use self::frame::Edges;
pub(crate) use self::frame::Frame;
pub use self::interaction::Interaction;
pub(crate) use self::interaction::Kind;
pub use self::neighbour::Neighbour;
pub(crate) use self::neighbour::Slot;
pub use self::potential::Potential;
pub use self::process::GibbsProcess;
pub(crate) use self::rule::{Rule, Scratch, factor};
