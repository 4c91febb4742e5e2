//! What every result can give: its text, JSON, table, figure and files.

mod contents;
mod files;
mod forms;
mod public;

pub(crate) use contents::{Contents, columns, estimates_table, fields, panels, with_shared_keys};
pub use files::PendingFiles;
pub(crate) use forms::Forms;
pub use public::Outcome;
pub(crate) use public::outcome;
