//! Scenes to files.

mod png;
mod svg;

pub(crate) use png::png;
pub(crate) use svg::svg;
