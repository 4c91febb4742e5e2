use spatial_core::InvalidArgument;
use spatial_core::internal::check;
use spatial_geom::geo_types::MultiPolygon;
use spatial_geom::{Graph, Raster, Sites, Window};

use crate::axes::{Captions, Frame, LABEL_SIZE, Span, TICK_SIZE, widest};
use crate::colour::{self, Colour, MISSING, MUTED};
use crate::layer::{Layer, Rings, centre, rings};
use crate::layout::Layout;
use crate::scene::{Align, Label, Panel, Pen, Shape, dot_radius};
use crate::{Error, Palette, font};

/// Layers drawn at one scale in x and y, in the order added.
///
/// Layers with values share one colour scale. Missing values are grey, or clear in a raster.
#[derive(Clone, Debug)]
#[must_use]
pub struct Map {
    pub(crate) captions: Captions,
    legend: String,
    palette: Palette,
    included: Vec<f64>,
    layers: Vec<Layer>,
    categories: Vec<(String, Colour)>,
    fault: Option<InvalidArgument>,
}

impl Map {
    /// Starts a map.
    pub fn new(title: impl Into<String>) -> Self {
        let captions =
            Captions { title: title.into(), subtitle: String::new(), x: "x".into(), y: "y".into() };
        Self {
            captions,
            legend: String::new(),
            palette: Palette::default(),
            included: Vec::new(),
            layers: Vec::new(),
            categories: Vec::new(),
            fault: None,
        }
    }

    /// Sets a line of smaller text under the title.
    pub fn subtitle(mut self, subtitle: impl Into<String>) -> Self {
        self.captions.subtitle = subtitle.into();
        self
    }

    /// Labels the axes, with their units. The defaults are `x` and `y`.
    pub fn axes(mut self, x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        (self.captions.x, self.captions.y) = (x_label.into(), y_label.into());
        self
    }

    /// Labels the colour scale.
    pub fn legend(self, label: impl Into<String>) -> Self {
        Self { legend: label.into(), ..self }
    }

    /// Chooses the colour scale.
    pub fn palette(self, palette: Palette) -> Self {
        Self { palette, ..self }
    }

    /// Extends the colour scale to a value, so that two maps can share one.
    pub fn including(mut self, value: f64) -> Self {
        self.included.push(value);
        self
    }

    /// Adds a category in the next colour. Values are then the numbers of categories, from 0, and a key replaces the
    /// colour scale.
    pub fn category(self, label: impl Into<String>) -> Self {
        let Colour(colour) = colour::series(self.categories.len());
        self.coloured_category(label, colour)
    }

    /// Adds a [category](Map::category) with this red, green and blue.
    pub fn coloured_category(mut self, label: impl Into<String>, colour: [u8; 3]) -> Self {
        self.categories.push((label.into(), Colour(colour)));
        self
    }

    /// Adds a window: a pale ground and its boundary.
    pub fn window(self, window: &Window) -> Self {
        let edges = window.edges().map(Vec::from).collect();
        self.with(Layer::Ground(rings(&window.to_polygons())))
            .with(Layer::Lines(edges, Pen::solid(MUTED, 1.0)))
    }

    /// Adds black dots.
    pub fn points(self, sites: &Sites) -> Self {
        self.with(Layer::Points(sites.iter().map(|[x, y, _]| [x, y]).collect()))
    }

    /// Adds one class of dots in the next colour, with an entry in the key. Of classes added together, the
    /// rarest is drawn on top.
    pub fn labelled_points(self, label: impl Into<String>, sites: &Sites) -> Self {
        let colour = colour::series(self.classes().count());
        self.with(Layer::Class(
            label.into(),
            sites.iter().map(|[x, y, _]| [x, y]).collect(),
            colour,
        ))
    }

    fn classes(&self) -> impl Iterator<Item = (&str, usize, Colour)> {
        self.layers.iter().filter_map(|layer| match layer {
            Layer::Class(label, points, colour) => Some((label.as_str(), points.len(), *colour)),
            _ => None,
        })
    }

    /// Adds dots coloured by a value for each site.
    pub fn valued_points(mut self, sites: &Sites, values: impl IntoIterator<Item = f64>) -> Self {
        let values = self.counted(values, sites.len());
        self.with(Layer::ValuedPoints(sites.iter().map(|[x, y, _]| [x, y]).zip(values).collect()))
    }

    /// Adds a raster.
    pub fn raster(self, raster: &Raster) -> Self {
        self.with(Layer::Raster(raster.clone()))
    }

    /// Adds areas coloured by a value for each.
    pub fn choropleth(
        mut self,
        areas: &[MultiPolygon],
        values: impl IntoIterator<Item = f64>,
    ) -> Self {
        let values = self.counted(values, areas.len());
        self.with(Layer::Choropleth(areas.iter().map(rings).zip(values).collect()))
    }

    /// Adds areas in outline, with a line for each link between them.
    pub fn neighbours(self, areas: &[MultiPolygon], graph: &Graph) -> Self {
        let outlines: Rings = areas.iter().flat_map(rings).collect();
        self.with(Layer::Ground(outlines.clone()))
            .with(Layer::Lines(outlines, Pen::solid(MISSING, 0.8)))
            .linked(areas.iter().map(centre).collect(), graph)
    }

    /// Adds sites, with a line for each link between them.
    pub fn links(self, sites: &Sites, graph: &Graph) -> Self {
        self.linked(sites.iter().map(|[x, y, _]| Some([x, y])).collect(), graph)
    }

    fn linked(mut self, centres: Vec<Option<[f64; 2]>>, graph: &Graph) -> Self {
        self.fault = self.fault.or(check::length("areas", centres.len(), graph.areas()).err());
        let line =
            |[from, to]: [usize; 2]| Some(vec![(*centres.get(from)?)?, (*centres.get(to)?)?]);
        let links =
            graph.iter().filter(|&[from, to]| from < to || graph.position([to, from]).is_none());
        self.with(Layer::Lines(
            links.filter_map(line).collect(),
            Pen::solid(colour::series(0), 1.0),
        ))
        .with(Layer::Points(centres.iter().flatten().copied().collect()))
    }

    fn with(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }

    fn counted(&mut self, values: impl IntoIterator<Item = f64>, expected: usize) -> Vec<f64> {
        let values = Vec::from_iter(values);
        self.fault = self.fault.take().or(check::length("values", values.len(), expected).err());
        values
    }

    pub(crate) fn lay_out(&self, layout: Layout) -> Result<Panel, Error> {
        self.fault.clone().map_or(Ok(()), Err)?;
        let (frame, layout) = self.frame(layout);
        let values: Vec<f64> = self.layers.iter().flat_map(Layer::values).collect();
        let mirror = if self.palette == Palette::Diverging { -1.0 } else { 1.0 };
        let scale = Span::of(
            values.iter().chain(&self.included).flat_map(|&value| [value, mirror * value]),
        );
        let paint = |value: f64| match self.categories.as_slice() {
            [] => (!value.is_nan()).then(|| self.palette.at(scale.share(value))),
            categories => {
                categories.get(value as usize).filter(|_| value >= 0.0).map(|category| category.1)
            }
        };

        let (bar, right) = if values.is_empty() || !self.categories.is_empty() {
            (Vec::new(), frame.right)
        } else {
            self.colour_bar(&frame, layout, scale)
        };
        let (key, right) = self.key(right, layout);
        let width = (right + layout.margin).max(layout.least_width);
        let mut shapes = frame.shapes(&self.captions, layout, width, false);
        let radius = dot_radius(self.classes().map(|(_, points, _)| points).sum());
        let mut layers = Vec::from_iter(&self.layers);
        for classes in
            layers.chunk_by_mut(|a, b| matches!((a, b), (Layer::Class(..), Layer::Class(..))))
        {
            classes.sort_by_cached_key(|class| std::cmp::Reverse(class.points().len()));
        }
        layers.iter().for_each(|layer| layer.draw(&frame, &paint, radius, &mut shapes));
        shapes.extend(bar.into_iter().chain(key));
        Ok(Panel { width, height: layout.height(), shapes })
    }

    /// The frame, and the layout that is left round it.
    fn frame(&self, layout: Layout) -> (Frame, Layout) {
        let points: Vec<[f64; 2]> = self.layers.iter().flat_map(Layer::points).collect();
        let [x, y] = [0, 1].map(|axis| Span::of(points.iter().map(|point| point[axis])));
        let margin = 0.025 * x.length().max(y.length());
        let (x, y) = (x.widened(margin), y.widened(margin));
        let zoom = (layout.map_width / x.length()).min(layout.depth() / y.length());
        // A thin map gets more room round it, so that its axes can still be read.
        let [x, y] =
            [x, y].map(|span| span.widened(((140.0 / zoom - span.length()) / 2.0).max(0.0)));
        let size = [x.length() * zoom, y.length() * zoom];
        let layout = layout.around(size[1]);
        (Frame::new(x, y, size, layout.top.midpoint(layout.bottom - size[1])), layout)
    }

    /// The shapes of the key to the classes, to the right of `left`, and their right edge.
    fn key(&self, left: f64, layout: Layout) -> (Vec<Shape>, f64) {
        let (mut shapes, mut right) = (Vec::new(), left);
        let categories = self.categories.iter().map(|(label, colour)| (label.as_str(), *colour));
        let entries = Vec::from_iter(
            categories.chain(self.classes().map(|(label, _, colour)| (label, colour))),
        );
        let step = (layout.depth() / entries.len() as f64).min(18.0);
        for (row, (label, colour)) in entries.into_iter().enumerate() {
            let y = layout.top + 8.0 + step * row as f64;
            shapes.push(Shape::Dots { centres: vec![[left + 18.0, y]], radius: 4.0, colour });
            let text = Label::new(label, [left + 28.0, y + 4.0], Align::Start, TICK_SIZE);
            shapes.push(Shape::Text(text.within(160.0)));
            right = right.max(left + 16.0 + font::width(label, TICK_SIZE).min(160.0));
        }
        (shapes, right)
    }

    /// The bar's shapes and their right edge.
    fn colour_bar(&self, frame: &Frame, layout: Layout, scale: Span) -> (Vec<Shape>, f64) {
        let (left, right, top, bottom) =
            (frame.right + 18.0, frame.right + 32.0, frame.top, frame.bottom);
        let cells =
            (0..256).rev().map(|step| Some(self.palette.at(f64::from(step) / 255.0))).collect();
        let mut shapes =
            vec![Shape::Image { corners: [[left, top], [right, bottom]], columns: 1, cells }];
        let ticks = scale.ticks((bottom - top) / 40.0);
        for (value, text) in &ticks {
            let y = bottom - scale.share(*value) * (bottom - top);
            shapes.push(Shape::line([right, y], [right + 4.0, y], Pen::solid(MUTED, 1.0)));
            shapes.push(Shape::Text(Label::new(
                text,
                [right + 7.0, y + 4.0],
                Align::Start,
                TICK_SIZE,
            )));
        }
        let x = right + 26.0 + widest(&ticks);
        let label = Label::new(&self.legend, [x, top.midpoint(bottom)], Align::Middle, LABEL_SIZE);
        shapes.push(Shape::Text(Label { upright: true, ..label.within(layout.depth()) }));
        (shapes, x - 10.0)
    }
}
