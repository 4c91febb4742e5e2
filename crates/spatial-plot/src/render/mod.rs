//! Scenes to files.

mod html;
mod png;
mod svg;

pub(crate) use html::html;
pub(crate) use png::png;
pub(crate) use svg::svg;
