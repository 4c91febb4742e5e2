use tiny_skia::{
    ColorU8, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, PixmapPaint, Stroke,
    StrokeDash, Transform,
};

use crate::colour::Colour;
use crate::scene::{Align, Page, Pen, Point, Shape};
use crate::{Error, font};

/// Two device pixels to the unit keep text sharp on dense screens and in print.
const ZOOM: f32 = 2.0;

pub(crate) fn png(page: &Page) -> Result<Vec<u8>, Error> {
    encode(&canvas(page)?)
}

/// The whole page as one image.
pub(super) fn flattened(page: &Page) -> Result<Shape, Error> {
    let canvas = canvas(page)?;
    let cells = canvas
        .pixels()
        .iter()
        .map(|pixel| Some(Colour([pixel.red(), pixel.green(), pixel.blue()])));
    Ok(Shape::Image {
        corners: [[0.0; 2], page.size],
        columns: canvas.width() as usize,
        cells: cells.collect(),
    })
}

fn canvas(page: &Page) -> Result<Pixmap, Error> {
    let [width, height] = page.size.map(|side| (side as f32 * ZOOM) as usize);
    let mut canvas = blank(width, height)?;
    canvas.fill(tiny_skia::Color::WHITE);
    for ([left, top], panel) in &page.panels {
        let view = Transform::from_scale(ZOOM, ZOOM).pre_translate(*left as f32, *top as f32);
        panel.shapes.iter().try_for_each(|shape| draw(&mut canvas, shape, view))?;
    }
    Ok(canvas)
}

fn blank(width: usize, height: usize) -> Result<Pixmap, Error> {
    let too_large = || Error::Png { reason: format!("it would be {width} by {height} pixels") };
    (width.max(height) <= 1 << 16 && width * height <= 1 << 28)
        .then(|| Pixmap::new(width as u32, height as u32))
        .flatten()
        .ok_or_else(too_large)
}

pub(super) fn encode(pixmap: &Pixmap) -> Result<Vec<u8>, Error> {
    pixmap.encode_png().map_err(|error| Error::Png { reason: error.to_string() })
}

pub(super) fn pixmap_of(columns: usize, cells: &[Option<Colour>]) -> Result<Pixmap, Error> {
    let mut pixmap = blank(columns, cells.len() / columns)?;
    for (pixel, cell) in pixmap.pixels_mut().iter_mut().zip(cells) {
        if let Some(Colour([red, green, blue])) = *cell {
            *pixel = ColorU8::from_rgba(red, green, blue, 255).premultiply();
        }
    }
    Ok(pixmap)
}

fn draw(canvas: &mut Pixmap, shape: &Shape, view: Transform) -> Result<(), Error> {
    let mut fill = |path: Option<Path>, colour, rule, view| {
        path.iter().for_each(|path| canvas.fill_path(path, &paint(colour), rule, view, None));
    };
    match shape {
        Shape::Area { rings, fill: colour, outline } => {
            fill(path(rings, true), *colour, FillRule::EvenOdd, view);
            outline.iter().for_each(|pen| stroke(canvas, path(rings, true), *pen, view));
        }
        // One path for each line is far quicker than one for all, which must be scanned whole.
        Shape::Lines { lines, pen } => {
            lines.chunks(1).for_each(|line| stroke(canvas, path(line, false), *pen, view))
        }
        Shape::Dots { centres, radius, colour } => {
            for &[x, y] in centres {
                fill(
                    PathBuilder::from_circle(x as f32, y as f32, *radius as f32),
                    *colour,
                    FillRule::Winding,
                    view,
                );
            }
        }
        Shape::Text(label) => {
            let lead = match label.align {
                Align::Start => 0.0,
                Align::Middle => 0.5,
                Align::End => 1.0,
            };
            let view = view
                .pre_translate(label.at[0] as f32, label.at[1] as f32)
                .pre_rotate(if label.upright { -90.0 } else { 0.0 })
                .pre_translate((-lead * font::width(&label.text, label.size)) as f32, 0.0);
            fill(font::outline(&label.text, label.size), label.colour, FillRule::Winding, view);
        }
        Shape::Image { corners: [[left, top], [right, bottom]], columns, cells } => {
            let image = pixmap_of(*columns, cells)?;
            let view = view.pre_translate(*left as f32, *top as f32).pre_scale(
                (right - left) as f32 / image.width() as f32,
                (bottom - top) as f32 / image.height() as f32,
            );
            canvas.draw_pixmap(0, 0, image.as_ref(), &PixmapPaint::default(), view, None);
        }
    }
    Ok(())
}

fn paint(Colour([red, green, blue]): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

fn path(lines: &[Vec<Point>], closed: bool) -> Option<Path> {
    let mut path = PathBuilder::new();
    for (first, rest) in lines.iter().filter_map(|line| line.split_first()) {
        path.move_to(first[0] as f32, first[1] as f32);
        rest.iter().for_each(|&[x, y]| path.line_to(x as f32, y as f32));
        if closed {
            path.close();
        }
    }
    path.finish()
}

fn stroke(canvas: &mut Pixmap, path: Option<Path>, pen: Pen, view: Transform) {
    let stroke = Stroke {
        width: pen.width as f32,
        line_cap: LineCap::Round,
        line_join: LineJoin::Round,
        dash: pen.dashed.then(|| StrokeDash::new(Pen::DASHES.into(), 0.0)).flatten(),
        ..Stroke::default()
    };
    path.iter().for_each(|path| canvas.stroke_path(path, &paint(pen.colour), &stroke, view, None));
}
