use spatial_core::internal::text::markup;

use super::{png, svg};
use crate::Error;
use crate::axes::Captions;
use crate::scene::{Page, Panel, Shape};

/// This many vertices make about 400 kB of SVG, and an image of the panel is of that order whatever it shows.
const MOST_VERTICES: usize = 30_000;
/// An element's attributes are as long as this many vertices.
const ELEMENT: usize = 4;

pub(crate) fn html(mut panel: Panel, captions: &Captions) -> Result<String, Error> {
    if panel.shapes.iter().map(|shape| ELEMENT + vertices(shape)).sum::<usize>() > MOST_VERTICES {
        let (labels, drawn): (Vec<_>, _) =
            panel.shapes.into_iter().partition(|shape| matches!(shape, Shape::Text(_)));
        let image = png::flattened(&Page::new(vec![vec![Panel { shapes: drawn, ..panel }]]))?;
        panel.shapes = [image].into_iter().chain(labels).collect();
    }
    let [title, subtitle, x, y] =
        [&captions.title, &captions.subtitle, &captions.x, &captions.y].map(|text| markup(text));
    let attributes = format!(" role=\"img\" aria-label=\"{title}: {y} against {x}\"");
    Ok(format!(
        "<figure>\n<figcaption><b>{title}</b> <span>{subtitle}</span></figcaption>\n{}</figure>\n",
        svg::with_attributes(&Page::new(vec![vec![panel]]), &attributes)?
    ))
}

fn vertices(shape: &Shape) -> usize {
    match shape {
        Shape::Area { rings: lines, .. } | Shape::Lines { lines, .. } => {
            lines.iter().map(Vec::len).sum()
        }
        Shape::Dots { centres, .. } => centres.len(),
        Shape::Image { cells, .. } => cells.len() / 20,
        Shape::Text(_) => 0,
    }
}
