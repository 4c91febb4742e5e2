//! What both renderers draw, in pixels from the top left.

use crate::colour::{Colour, INK};

pub(crate) type Point = [f64; 2];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub(crate) colour: Colour,
    pub(crate) width: f64,
    pub(crate) dashed: bool,
}

impl Pen {
    pub(crate) const DASHES: [f32; 2] = [6.0, 5.0];

    pub(crate) const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashed: false }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Align {
    Start,
    Middle,
    End,
}

#[derive(Debug)]
pub(crate) struct Label {
    pub(crate) text: String,
    /// A point on the baseline.
    pub(crate) at: Point,
    pub(crate) align: Align,
    pub(crate) size: f64,
    pub(crate) colour: Colour,
    /// Whether the text reads from bottom to top.
    pub(crate) upright: bool,
}

impl Label {
    pub(crate) fn new(text: &str, at: Point, align: Align, size: f64) -> Self {
        // Control characters are not allowed in XML, and have no glyphs.
        let text =
            text.replace(|c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}', " ");
        Self { text, at, align, size, colour: INK, upright: false }
    }

    /// Shrinks the text until it is no wider than `room`.
    pub(crate) fn within(self, room: f64) -> Self {
        let size = self.size * room / crate::font::width(&self.text, self.size).max(room);
        Self { size, ..self }
    }
}

#[derive(Debug)]
pub(crate) enum Shape {
    /// Rings filled by the even-odd rule, and outlined.
    Area {
        rings: Vec<Vec<Point>>,
        fill: Colour,
        outline: Option<Pen>,
    },
    Lines {
        lines: Vec<Vec<Point>>,
        pen: Pen,
    },
    Dots {
        centres: Vec<Point>,
        radius: f64,
        colour: Colour,
    },
    Text(Label),
    /// Cells in rows from the top, stretched between two corners.
    Image {
        corners: [Point; 2],
        columns: usize,
        cells: Vec<Option<Colour>>,
    },
}

impl Shape {
    pub(crate) fn line(from: Point, to: Point, pen: Pen) -> Self {
        Self::Lines { lines: vec![vec![from, to]], pen }
    }

    /// Dots that shrink as they grow in number. Those that would hide each other are drawn once, which
    /// bounds the size of the picture.
    pub(crate) fn dots(centres: impl Iterator<Item = Point>, colour: Colour) -> Self {
        let (mut taken, mut count) = (std::collections::HashSet::new(), 0);
        let centres = centres
            .filter(|centre| centre.iter().all(|c| c.is_finite()))
            .inspect(|_| count += 1)
            .filter(|centre| taken.insert(centre.map(|c| (2.0 * c) as i32)))
            .collect();
        Self::Dots { centres, radius: dot_radius(count), colour }
    }
}

pub(crate) fn dot_radius(count: usize) -> f64 {
    (14.0 / (count as f64).powf(0.3)).clamp(0.3, 3.6)
}

/// The shapes of one chart or map.
#[derive(Debug)]
pub(crate) struct Panel {
    pub(crate) width: f64,
    pub(crate) height: f64,
    pub(crate) shapes: Vec<Shape>,
}

/// Panels, each with the place of its top left corner.
#[derive(Debug)]
pub(crate) struct Page {
    pub(crate) size: [f64; 2],
    pub(crate) panels: Vec<(Point, Panel)>,
}

impl Page {
    /// Each column is as wide as its widest panel, and every row as high as the highest of all.
    pub(crate) fn new(rows: Vec<Vec<Panel>>) -> Self {
        let width = |column: usize| {
            rows.iter().filter_map(|row| Some(row.get(column)?.width)).reduce(f64::max)
        };
        let widths: Vec<f64> = (0..).map_while(width).collect();
        let height = rows.iter().flatten().map(|panel| panel.height).fold(0.0, f64::max).ceil();
        let size = [widths.iter().sum::<f64>().ceil(), height * rows.len() as f64];
        let mut panels = Vec::new();
        for (row, parts) in rows.into_iter().enumerate() {
            let corner = |column: usize| {
                [widths[..column].iter().fold(0.0, |left, width| left + width), height * row as f64]
            };
            panels.extend((0..).map(corner).zip(parts));
        }
        Self { size, panels }
    }
}
