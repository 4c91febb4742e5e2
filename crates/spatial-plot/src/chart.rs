use spatial_core::InvalidArgument;
use spatial_core::internal::check;

use crate::axes::{Captions, Frame, Span, TICK_SIZE};
use crate::colour::{self, BAND, Colour, INK, MISSING, WHITE};
use crate::layout::Layout;
use crate::scene::{Align, Label, Panel, Pen, Point, Shape};
use crate::{Error, font};

const KEY_WIDTH: f64 = 24.0;
const LEGEND_ROW: f64 = 18.0;

/// Curves, bands and points against two axes, with a legend.
///
/// Series are drawn in the order added. NaN leaves a gap, infinity is drawn at the edge, and a series
/// with an empty label stays out of the legend.
#[derive(Clone, Debug)]
#[must_use]
pub struct Chart {
    pub(crate) captions: Captions,
    series: Vec<Series>,
    included: Vec<[f64; 3]>,
    fault: Option<InvalidArgument>,
}

#[derive(Clone, Debug)]
struct Series {
    label: String,
    style: Style,
    /// Each row holds x, then the lower and upper y, which are equal except in a band.
    rows: Vec<[f64; 3]>,
}

#[derive(Clone, Copy, Debug)]
enum Style {
    Band,
    /// Each row starts a bar, which ends at the next.
    Bars(Colour),
    Line(Pen),
    Points(Colour),
}

impl Chart {
    /// Starts a chart. Put units in the axes' labels.
    pub fn new(
        title: impl Into<String>,
        x_label: impl Into<String>,
        y_label: impl Into<String>,
    ) -> Self {
        let captions = Captions {
            title: title.into(),
            x: x_label.into(),
            y: y_label.into(),
            ..Default::default()
        };
        Self { captions, series: Vec::new(), included: Vec::new(), fault: None }
    }

    /// Sets a line of smaller text under the title.
    pub fn subtitle(mut self, subtitle: impl Into<String>) -> Self {
        self.captions.subtitle = subtitle.into();
        self
    }

    /// Extends the axes to a point, such as the origin, without drawing it.
    pub fn including(mut self, [x, y]: [f64; 2]) -> Self {
        self.included.push([x, y, y]);
        self
    }

    /// Adds a curve in the next colour.
    pub fn line(
        self,
        label: &str,
        x: impl IntoIterator<Item = f64>,
        y: impl IntoIterator<Item = f64>,
    ) -> Self {
        let pen = Pen::solid(self.next_colour(), 2.0);
        self.with_curve(label, Style::Line(pen), x, y)
    }

    /// Adds a thin grey curve, one of many behind the main ones.
    pub fn faint_line(
        self,
        label: &str,
        x: impl IntoIterator<Item = f64>,
        y: impl IntoIterator<Item = f64>,
    ) -> Self {
        self.with_curve(label, Style::Line(Pen::solid(MISSING, 0.8)), x, y)
    }

    /// Adds a dashed black curve, such as a theoretical one.
    pub fn reference(
        self,
        label: &str,
        x: impl IntoIterator<Item = f64>,
        y: impl IntoIterator<Item = f64>,
    ) -> Self {
        self.with_curve(label, Style::Line(Pen { colour: INK, width: 1.2, dashed: true }), x, y)
    }

    /// Adds points in the next colour.
    pub fn points(
        self,
        label: &str,
        x: impl IntoIterator<Item = f64>,
        y: impl IntoIterator<Item = f64>,
    ) -> Self {
        let colour = self.next_colour();
        self.with_curve(label, Style::Points(colour), x, y)
    }

    /// Adds a grey band between two curves.
    pub fn band(
        self,
        label: &str,
        x: impl IntoIterator<Item = f64>,
        lower: impl IntoIterator<Item = f64>,
        upper: impl IntoIterator<Item = f64>,
    ) -> Self {
        self.with(
            label,
            Style::Band,
            [Vec::from_iter(x), Vec::from_iter(lower), Vec::from_iter(upper)],
        )
    }

    /// Adds a histogram of the finite values in the next colour, with equal bins.
    pub fn histogram(mut self, values: impl IntoIterator<Item = f64>) -> Self {
        let values = Vec::from_iter(values.into_iter().filter(|value| value.is_finite()));
        let span = Span::of(values.iter().copied());
        // The number of bins follows Rice's rule, up to what a small chart can show.
        let bins = (2.0 * (values.len() as f64).cbrt()).ceil().clamp(1.0, 50.0) as usize;
        let edge = |bin: usize| span.0[0] + span.length() * bin as f64 / bins as f64;
        let mut rows = Vec::from_iter((0..=bins).map(|bin| [edge(bin), 0.0, 0.0]));
        for value in values {
            rows[((span.share(value) * bins as f64) as usize).min(bins - 1)][2] += 1.0;
        }
        let style = Style::Bars(self.next_colour());
        self.series.push(Series { label: String::new(), style, rows });
        self
    }

    fn with_curve(
        self,
        label: &str,
        style: Style,
        x: impl IntoIterator<Item = f64>,
        y: impl IntoIterator<Item = f64>,
    ) -> Self {
        let y = Vec::from_iter(y);
        self.with(label, style, [Vec::from_iter(x), y.clone(), y])
    }

    fn with(mut self, label: &str, style: Style, [x, lower, upper]: [Vec<f64>; 3]) -> Self {
        let lengths =
            check::length("y", lower.len(), x.len()).and(check::length("y", upper.len(), x.len()));
        self.fault = self.fault.or(lengths.err());
        let rows = x.into_iter().zip(lower).zip(upper).map(|((x, lower), upper)| [x, lower, upper]);
        self.series.push(Series { label: label.into(), style, rows: rows.collect() });
        self
    }

    fn next_colour(&self) -> Colour {
        let is_coloured = |series: &&Series| match series.style {
            Style::Line(pen) => ![INK, MISSING].contains(&pen.colour),
            Style::Points(_) | Style::Bars(_) => true,
            Style::Band => false,
        };
        colour::series(self.series.iter().filter(is_coloured).count())
    }

    pub(crate) fn lay_out(&self, layout: Layout) -> Result<Panel, Error> {
        self.fault.clone().map_or(Ok(()), Err)?;
        let rows = || self.series.iter().flat_map(|series| &series.rows).chain(&self.included);
        let x = Span::of(rows().map(|row| row[0]));
        let y = Span::of(rows().flat_map(|row| [row[1], row[2]]));
        let (x, y) = (x.widened(0.02 * x.length()), y.widened(0.04 * y.length()));
        let legend = self.legend_places(layout.chart_width);
        let top = layout.top + legend.last().map_or(0.0, |(_, [_, y])| y + LEGEND_ROW);
        let frame = Frame::new(x, y, [layout.chart_width, (layout.bottom - top).max(100.0)], top);
        let width = frame.right + layout.margin;

        let mut shapes = frame.shapes(&self.captions, layout, width, true);
        for series in &self.series {
            shapes.push(series.style.draw(&series.rows, |point| frame.place(point)));
        }
        for (series, [x, y]) in legend {
            let (x, y) = (frame.left + x, layout.top + y + 3.0);
            let key = match series.style {
                Style::Band | Style::Bars(_) => {
                    vec![[x, y - 5.0, y + 5.0], [x + KEY_WIDTH, y - 5.0, y + 5.0]]
                }
                Style::Line(_) => vec![[x, y, y], [x + KEY_WIDTH, y, y]],
                Style::Points(_) => vec![[x + KEY_WIDTH - 6.0, y, y]],
            };
            shapes.push(series.style.draw(&key, |point| point));
            let label =
                Label::new(&series.label, [x + KEY_WIDTH + 6.0, y + 4.0], Align::Start, TICK_SIZE);
            shapes.push(Shape::Text(label.within(layout.chart_width - KEY_WIDTH)));
        }
        Ok(Panel { width, height: layout.height(), shapes })
    }

    /// Places the legend's entries in rows above the frame, where they can hide no data.
    fn legend_places(&self, room: f64) -> Vec<(&Series, Point)> {
        let mut next = [0.0, 0.0];
        let labelled = self.series.iter().filter(|series| !series.label.is_empty());
        labelled
            .map(|series| {
                let width = KEY_WIDTH + 6.0 + font::width(&series.label, TICK_SIZE);
                let wraps = next[0] > 0.0 && next[0] + width > room;
                let at = if wraps { [0.0, next[1] + LEGEND_ROW] } else { next };
                next = [at[0] + width + 18.0, at[1]];
                (series, at)
            })
            .collect()
    }
}

impl Style {
    fn draw(self, rows: &[[f64; 3]], place: impl Fn([f64; 2]) -> Point) -> Shape {
        let runs =
            rows.split(|row| row.iter().any(|value| value.is_nan())).filter(|run| !run.is_empty());
        let lower = |&[x, y, _]: &[f64; 3]| place([x, y]);
        let upper = |&[x, _, y]: &[f64; 3]| place([x, y]);
        match self {
            Self::Band => {
                let ring = |run: &[[f64; 3]]| {
                    run.iter().map(lower).chain(run.iter().rev().map(upper)).collect()
                };
                Shape::Area {
                    rings: runs.map(ring).collect(),
                    fill: BAND,
                    outline: Some(Pen::solid(BAND, 1.0)),
                }
            }
            Self::Bars(colour) => {
                let ring = |pair: &[[f64; 3]]| {
                    let ([left, low, high], right) = (pair[0], pair[1][0]);
                    [[left, low], [right, low], [right, high], [left, high]].map(&place).to_vec()
                };
                Shape::Area {
                    rings: rows.windows(2).map(ring).collect(),
                    fill: colour,
                    outline: Some(Pen::solid(WHITE, 0.6)),
                }
            }
            // A curve of one point would be invisible.
            Self::Line(pen) if rows.len() == 1 => Shape::dots(rows.iter().map(lower), pen.colour),
            Self::Line(pen) => Shape::Lines {
                lines: runs.map(|run| run.iter().map(lower).collect()).collect(),
                pen,
            },
            Self::Points(colour) => Shape::dots(rows.iter().map(lower), colour),
        }
    }
}
