use crate::scene::Page;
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

    fn lay_out(&self) -> Result<Page, Error> {
        let lay_out = |part: &Part| match part {
            Part::Chart(chart) => chart.lay_out(),
            Part::Map(map) => map.lay_out(),
        };
        let rows = self.rows.iter().map(|row| row.iter().map(lay_out).collect());
        rows.collect::<Result<_, _>>().map(Page::new)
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
