//! Scales, ticks, and the frame that charts and maps share.

use spatial_core::internal::text::significant;

use crate::colour::{GRID, MUTED};
use crate::font;
use crate::layout::Layout;
use crate::scene::{Align, Label, Pen, Point, Shape};

pub(crate) const TICK_SIZE: f64 = 11.0;
pub(crate) const LABEL_SIZE: f64 = 13.0;

/// An interval of data values with some length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span(pub(crate) [f64; 2]);

impl Span {
    /// The extent of the values that can be drawn, widened if they are all the same.
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let drawable = values.into_iter().filter(|value| value.abs() < 1e300);
        let ends = drawable.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let [low, high] = ends.unwrap_or([0.0, 1.0]);
        if high - low > (1e-12 * high.abs()).max(1e-290) {
            return Self([low, high]);
        }
        let margin = if high.abs() > 1e-280 { 0.05 * high.abs() } else { 1.0 };
        Self([low - margin, high + margin])
    }

    pub(crate) fn length(self) -> f64 {
        self.0[1] - self.0[0]
    }

    pub(crate) fn widened(self, margin: f64) -> Self {
        Self([self.0[0] - margin, self.0[1] + margin])
    }

    pub(crate) fn share(self, value: f64) -> f64 {
        (value - self.0[0]) / self.length()
    }

    /// Round values and their text, at most `most` of them.
    pub(crate) fn ticks(self, most: f64) -> Vec<(f64, String)> {
        let least_step = self.length() / most.clamp(2.0, 10.0);
        let decade = 10f64.powf(least_step.log10().floor());
        let step =
            decade * [1.0, 2.0, 5.0].into_iter().find(|m| m * decade >= least_step).unwrap_or(10.0);
        let first = (self.0[0] / step).ceil();
        let values =
            (0..12).map(|k| (first + f64::from(k)) * step).take_while(|&value| value <= self.0[1]);
        values.map(|value| (value, significant(value, 13).replace('-', "−"))).collect()
    }
}

pub(crate) fn widest(ticks: &[(f64, String)]) -> f64 {
    ticks.iter().map(|(_, text)| font::width(text, TICK_SIZE)).fold(0.0, f64::max)
}

/// The text round a chart or a map.
#[derive(Clone, Debug, Default)]
pub(crate) struct Captions {
    pub(crate) title: String,
    pub(crate) subtitle: String,
    pub(crate) x: String,
    pub(crate) y: String,
}

/// The rectangle in which data are drawn.
pub(crate) struct Frame {
    pub(crate) x: Span,
    pub(crate) y: Span,
    pub(crate) left: f64,
    pub(crate) right: f64,
    pub(crate) top: f64,
    pub(crate) bottom: f64,
}

impl Frame {
    /// Makes a frame of this size, leaving room on its left for the y axis.
    pub(crate) fn new(x: Span, y: Span, [width, height]: [f64; 2], top: f64) -> Self {
        let left = 44.0 + widest(&y.ticks(height / 45.0));
        Self { x, y, left, right: left + width, top, bottom: top + height }
    }

    /// Converts data coordinates to pixels. Infinite values land on the frame's edge.
    pub(crate) fn place(&self, [x, y]: [f64; 2]) -> Point {
        [
            self.left + self.x.share(x).clamp(0.0, 1.0) * (self.right - self.left),
            self.bottom - self.y.share(y).clamp(0.0, 1.0) * (self.bottom - self.top),
        ]
    }

    /// The axes and captions, which go under the data.
    pub(crate) fn shapes(
        &self,
        captions: &Captions,
        layout: Layout,
        panel_width: f64,
        with_grid: bool,
    ) -> Vec<Shape> {
        let Self { left, right, top, bottom, .. } = *self;
        let (axis, grid) = (Pen::solid(MUTED, 1.0), Pen::solid(GRID, 1.0));
        let mut shapes = Vec::new();
        let room = (widest(&self.x.ticks(10.0)) + 24.0).max(55.0);
        for (value, text) in self.x.ticks((right - left) / room) {
            let [x, _] = self.place([value, 0.0]);
            shapes.extend(with_grid.then(|| Shape::line([x, top], [x, bottom], grid)));
            shapes.push(Shape::line([x, bottom], [x, bottom + 4.0], axis));
            shapes.push(Shape::Text(Label::new(
                &text,
                [x, bottom + 18.0],
                Align::Middle,
                TICK_SIZE,
            )));
        }
        for (value, text) in self.y.ticks((bottom - top) / 45.0) {
            let [_, y] = self.place([0.0, value]);
            shapes.extend(with_grid.then(|| Shape::line([left, y], [right, y], grid)));
            shapes.push(Shape::line([left - 4.0, y], [left, y], axis));
            shapes.push(Shape::Text(Label::new(
                &text,
                [left - 7.0, y + 4.0],
                Align::End,
                TICK_SIZE,
            )));
        }
        shapes.push(Shape::Lines {
            lines: vec![vec![[left, top], [left, bottom], [right, bottom]]],
            pen: axis,
        });

        let heading = |text, y, size| {
            Label::new(text, [left, y], Align::Start, size).within(panel_width - left - 10.0)
        };
        let centred =
            |text, at| Label::new(text, at, Align::Middle, LABEL_SIZE).within(layout.depth());
        let headings = [
            heading(&captions.title, 28.0, 16.0),
            Label { colour: MUTED, ..heading(&captions.subtitle, 47.0, 12.0) },
        ];
        let labels = headings.into_iter().filter(|_| !layout.is_compact).chain([
            centred(&captions.x, [left.midpoint(right), bottom + 39.0]),
            Label { upright: true, ..centred(&captions.y, [24.0, top.midpoint(bottom)]) },
        ]);
        shapes.extend(labels.filter(|label| !label.text.is_empty()).map(Shape::Text));
        shapes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_free_of_rounding_error() {
        let texts = |span: [f64; 2], most| {
            Span(span).ticks(most).into_iter().map(|tick| tick.1).collect::<Vec<_>>()
        };
        assert_eq!(texts([-0.12, 0.35], 5.0), ["−0.1", "0", "0.1", "0.2", "0.3"]);
        assert_eq!(texts([329_714.0, 333_611.0], 4.0), ["330000", "331000", "332000", "333000"]);
    }
}
