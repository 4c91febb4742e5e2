//! Renders scenes as SVG, PNG or HTML.

mod html;
mod png;
mod svg;

pub(crate) use html::html;
pub(crate) use png::png;
pub(crate) use svg::svg;
