use crate::layout::Layout;
use crate::scene::{Page, Panel};
use crate::{Chart, Error, Map, render};

/// Rows of charts and maps, ready to render.
#[derive(Clone, Debug)]
#[must_use]
pub struct Figure {
    rows: Vec<Vec<Part>>,
}

#[derive(Clone, Debug)]
enum Part {
    Chart(Chart),
    Map(Map),
}

impl Figure {
    /// Adds a chart, a map or another figure on the right, row by row.
    pub fn beside(mut self, next: impl Into<Self>) -> Self {
        let next = next.into().rows;
        self.rows.resize(self.rows.len().max(next.len()), Vec::new());
        self.rows.iter_mut().zip(next).for_each(|(row, more)| row.extend(more));
        self
    }

    /// Adds a chart, a map or another figure underneath.
    pub fn above(mut self, next: impl Into<Self>) -> Self {
        self.rows.extend(next.into().rows);
        self
    }

    /// Each chart and map as a figure of its own, row by row.
    pub fn split(self) -> Vec<Self> {
        self.rows.into_iter().flatten().map(|part| Self { rows: vec![vec![part]] }).collect()
    }

    /// Renders as SVG, in which text stays text and rasters are embedded.
    ///
    /// # Errors
    /// Fails if the sequences given for some layer differ in length.
    pub fn to_svg(&self) -> Result<String, Error> {
        render::svg(&self.lay_out()?)
    }

    /// Renders as PNG, 960 pixels high for each row.
    ///
    /// # Errors
    /// Fails as [`Figure::to_svg`] does.
    pub fn to_png(&self) -> Result<Vec<u8>, Error> {
        render::png(&self.lay_out()?)
    }

    /// Renders each chart and map as an HTML `<figure>`: its title and subtitle as the caption, and an SVG that is small
    /// enough to read on a phone. Very many shapes become one embedded image, so the size is bounded.
    ///
    /// # Errors
    /// Fails as [`Figure::to_svg`] does.
    pub fn to_html(&self) -> Result<String, Error> {
        let render = |part: &Part| {
            let captions = match part {
                Part::Chart(chart) => &chart.captions,
                Part::Map(map) => &map.captions,
            };
            render::html(part.lay_out(Layout::COMPACT)?, captions)
        };
        self.rows.iter().flatten().map(render).collect()
    }

    fn lay_out(&self) -> Result<Page, Error> {
        let lay_out = |part: &Part| part.lay_out(Layout::FULL);
        let rows = self.rows.iter().map(|row| row.iter().map(lay_out).collect());
        rows.collect::<Result<_, _>>().map(Page::new)
    }
}

impl Part {
    fn lay_out(&self, layout: Layout) -> Result<Panel, Error> {
        match self {
            Self::Chart(chart) => chart.lay_out(layout),
            Self::Map(map) => map.lay_out(layout),
        }
    }
}

impl From<Chart> for Figure {
    fn from(chart: Chart) -> Self {
        Self { rows: vec![vec![Part::Chart(chart)]] }
    }
}

impl From<Map> for Figure {
    fn from(map: Map) -> Self {
        Self { rows: vec![vec![Part::Map(map)]] }
    }
}
