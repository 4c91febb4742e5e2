//! Many patterns, or many pairs of types, at once.

mod pooling;
mod set;
mod table;
mod tabulator;

pub use set::PatternSet;
pub use table::{SummaryEntry, SummaryTable};
pub use tabulator::Tabulator;
