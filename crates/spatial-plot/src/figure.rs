use crate::scene::Panel;
use crate::{Chart, Error, Map, render};

/// Charts and maps side by side, ready to render.
#[derive(Clone, Debug)]
#[must_use]
pub struct Figure {
    parts: Vec<Part>,
}

#[derive(Clone, Debug)]
enum Part {
    Chart(Chart),
    Map(Map),
}

impl Figure {
    /// Adds a chart, a map or another figure on the right.
    pub fn beside(mut self, next: impl Into<Self>) -> Self {
        self.parts.extend(next.into().parts);
        self
    }

    /// Renders as SVG, in which text stays text and rasters are embedded.
    ///
    /// # Errors
    /// Fails if the sequences given for some layer differ in length.
    pub fn to_svg(&self) -> Result<String, Error> {
        render::svg(&self.lay_out()?)
    }

    /// Renders as PNG, 960 pixels high.
    ///
    /// # Errors
    /// Fails as [`Figure::to_svg`] does.
    pub fn to_png(&self) -> Result<Vec<u8>, Error> {
        render::png(&self.lay_out()?)
    }

    fn lay_out(&self) -> Result<Vec<Panel>, Error> {
        let lay_out = |part: &Part| match part {
            Part::Chart(chart) => chart.lay_out(),
            Part::Map(map) => map.lay_out(),
        };
        self.parts.iter().map(lay_out).collect()
    }
}

impl From<Chart> for Figure {
    fn from(chart: Chart) -> Self {
        Self { parts: vec![Part::Chart(chart)] }
    }
}

impl From<Map> for Figure {
    fn from(map: Map) -> Self {
        Self { parts: vec![Part::Map(map)] }
    }
}
