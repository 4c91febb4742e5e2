use base64::Engine;
use spatial_core::internal::text::markup;

use super::png::{encode, pixmap_of};
use crate::Error;
use crate::scene::{Align, Label, Page, Pen, Point, Shape};

pub(crate) fn svg(page: &Page) -> Result<String, Error> {
    with_attributes(page, "")
}

/// Renders a page, adding `attributes` to those of the root element.
pub(super) fn with_attributes(page: &Page, attributes: &str) -> Result<String, Error> {
    let [width, height] = page.size;
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"DejaVu Sans, Verdana, sans-serif\" \
         stroke-linejoin=\"round\" stroke-linecap=\"round\" fill-rule=\"evenodd\"{attributes}>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
    );
    for ([left, top], panel) in &page.panels {
        out += &format!("<g transform=\"translate({left:.2} {top})\">\n");
        for shape in &panel.shapes {
            out += &element(shape)?;
            out.push('\n');
        }
        out += "</g>\n";
    }
    Ok(out + "</svg>\n")
}

fn element(shape: &Shape) -> Result<String, Error> {
    Ok(match shape {
        Shape::Area { rings, fill, outline } => {
            let outline = outline.map(stroke).unwrap_or_default();
            format!("<path d=\"{}\" fill=\"{fill}\"{outline}/>", path(rings, "Z"))
        }
        Shape::Lines { lines, pen } => {
            format!("<path d=\"{}\" fill=\"none\"{}/>", path(lines, ""), stroke(*pen))
        }
        // A line of no length with round ends is the shortest way to write a dot.
        Shape::Dots { centres, radius, colour } => {
            let dots: String = centres.iter().map(|[x, y]| format!("M{x:.1} {y:.1}h0")).collect();
            format!("<path d=\"{dots}\"{}/>", stroke(Pen::solid(*colour, 2.0 * radius)))
        }
        Shape::Text(label) => text(label),
        Shape::Image { corners: [[left, top], [right, bottom]], columns, cells } => format!(
            "<image x=\"{left:.2}\" y=\"{top:.2}\" width=\"{:.2}\" height=\"{:.2}\" \
             preserveAspectRatio=\"none\" style=\"image-rendering:pixelated\" \
             href=\"data:image/png;base64,{}\"/>",
            right - left,
            bottom - top,
            base64::engine::general_purpose::STANDARD.encode(encode(&pixmap_of(*columns, cells)?)?),
        ),
    })
}

fn path(lines: &[Vec<Point>], ending: &str) -> String {
    let line = |points: &Vec<Point>| {
        let points: Vec<String> = points.iter().map(|[x, y]| format!("{x:.2} {y:.2}")).collect();
        format!("M{}{ending}", points.join(" "))
    };
    lines.iter().filter(|points| !points.is_empty()).map(line).collect()
}

fn stroke(Pen { colour, width, dashed }: Pen) -> String {
    let [on, off] = Pen::DASHES;
    let dashes = if dashed { format!(" stroke-dasharray=\"{on} {off}\"") } else { String::new() };
    format!(" stroke=\"{colour}\" stroke-width=\"{width:.2}\"{dashes}")
}

fn text(Label { text, at: [x, y], align, size, colour, upright }: &Label) -> String {
    let anchor = match align {
        Align::Start => "start",
        Align::Middle => "middle",
        Align::End => "end",
    };
    let turn = if *upright { " rotate(-90)" } else { "" };
    let text = markup(text);
    format!(
        "<text transform=\"translate({x:.2} {y:.2}){turn}\" text-anchor=\"{anchor}\" \
         font-size=\"{size:.1}\" fill=\"{colour}\">{text}</text>"
    )
}
