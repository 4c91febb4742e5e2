use spatial_core::InvalidArgument;
use spatial_core::internal::check;
use spatial_geom::geo_types::{MultiPolygon, Polygon};
use spatial_geom::{Graph, Raster, Sites, Window};

use crate::axes::{BOTTOM, Captions, Frame, LABEL_SIZE, Span, TICK_SIZE, TOP, widest};
use crate::colour::{self, Colour, GROUND, INK, MISSING, MUTED, WHITE};
use crate::scene::{Align, Label, Panel, Pen, Shape, dot_radius};
use crate::{Error, Palette, font};

const GREATEST_WIDTH: f64 = 640.0;
/// A raster is thinned to this many cells a side, which is more than the picture has pixels.
const MOST_CELLS: usize = 2000;

type Rings = Vec<Vec<[f64; 2]>>;

/// Layers drawn at one scale in x and y, in the order added.
///
/// Layers with values share one colour scale. Missing values are grey, or clear in a raster.
#[derive(Clone, Debug)]
#[must_use]
pub struct Map {
    captions: Captions,
    legend: String,
    palette: Palette,
    layers: Vec<Layer>,
    fault: Option<InvalidArgument>,
}

#[derive(Clone, Debug)]
enum Layer {
    Ground(Rings),
    Lines(Rings, Pen),
    Points(Vec<[f64; 2]>),
    Class(String, Vec<[f64; 2]>, Colour),
    ValuedPoints(Vec<([f64; 2], f64)>),
    Choropleth(Vec<(Rings, f64)>),
    Raster(Raster),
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
            layers: Vec::new(),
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
    pub fn neighbours(mut self, areas: &[MultiPolygon], graph: &Graph) -> Self {
        self.fault = self.fault.or(check::length("areas", areas.len(), graph.areas()).err());
        let centres: Vec<Option<[f64; 2]>> = areas.iter().map(centre).collect();
        let line =
            |[from, to]: [usize; 2]| Some(vec![(*centres.get(from)?)?, (*centres.get(to)?)?]);
        let links =
            graph.iter().filter(|&[from, to]| from < to || !graph.neighbours(to).contains(&from));
        let outlines: Rings = areas.iter().flat_map(rings).collect();
        self.with(Layer::Ground(outlines.clone()))
            .with(Layer::Lines(outlines, Pen::solid(MISSING, 0.8)))
            .with(Layer::Lines(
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

    pub(crate) fn lay_out(&self) -> Result<Panel, Error> {
        self.fault.clone().map_or(Ok(()), Err)?;
        let frame = self.frame();
        let values: Vec<f64> = self.layers.iter().flat_map(Layer::values).collect();
        let mirror = if self.palette == Palette::Diverging { -1.0 } else { 1.0 };
        let scale = Span::of(values.iter().flat_map(|&value| [value, mirror * value]));
        let paint = |value: f64| (!value.is_nan()).then(|| self.palette.at(scale.share(value)));

        let (bar, right) = if values.is_empty() {
            (Vec::new(), frame.right)
        } else {
            self.colour_bar(&frame, scale)
        };
        let (key, right) = self.key(right);
        let width = (right + 28.0).max(400.0);
        let mut shapes = frame.shapes(&self.captions, width, false);
        let radius = dot_radius(self.classes().map(|(_, points, _)| points).sum());
        let mut layers = Vec::from_iter(&self.layers);
        for classes in
            layers.chunk_by_mut(|a, b| matches!((a, b), (Layer::Class(..), Layer::Class(..))))
        {
            classes.sort_by_cached_key(|class| std::cmp::Reverse(class.points().len()));
        }
        layers.iter().for_each(|layer| layer.draw(&frame, &paint, radius, &mut shapes));
        shapes.extend(bar.into_iter().chain(key));
        Ok(Panel { width, shapes })
    }

    fn frame(&self) -> Frame {
        let points: Vec<[f64; 2]> = self.layers.iter().flat_map(Layer::points).collect();
        let [x, y] = [0, 1].map(|axis| Span::of(points.iter().map(|point| point[axis])));
        let margin = 0.025 * x.length().max(y.length());
        let (x, y) = (x.widened(margin), y.widened(margin));
        let zoom = (GREATEST_WIDTH / x.length()).min((BOTTOM - TOP) / y.length());
        // A thin map gets more room round it, so that its axes can still be read.
        let [x, y] =
            [x, y].map(|span| span.widened(((140.0 / zoom - span.length()) / 2.0).max(0.0)));
        let size = [x.length() * zoom, y.length() * zoom];
        Frame::new(x, y, size, TOP.midpoint(BOTTOM - size[1]))
    }

    /// The shapes of the key to the classes, to the right of `left`, and their right edge.
    fn key(&self, left: f64) -> (Vec<Shape>, f64) {
        let (mut shapes, mut right) = (Vec::new(), left);
        let step = ((BOTTOM - TOP) / self.classes().count() as f64).min(18.0);
        for (row, (label, _, colour)) in self.classes().enumerate() {
            let y = TOP + 8.0 + step * row as f64;
            shapes.push(Shape::Dots { centres: vec![[left + 18.0, y]], radius: 4.0, colour });
            let text = Label::new(label, [left + 28.0, y + 4.0], Align::Start, TICK_SIZE);
            shapes.push(Shape::Text(text.within(160.0)));
            right = right.max(left + 16.0 + font::width(label, TICK_SIZE).min(160.0));
        }
        (shapes, right)
    }

    /// The bar's shapes and their right edge.
    fn colour_bar(&self, frame: &Frame, scale: Span) -> (Vec<Shape>, f64) {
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
        shapes.push(Shape::Text(Label { upright: true, ..label.within(BOTTOM - TOP) }));
        (shapes, x - 10.0)
    }
}

impl Layer {
    fn points(&self) -> Vec<[f64; 2]> {
        match self {
            Self::Ground(rings) | Self::Lines(rings, _) => rings.concat(),
            Self::Points(points) | Self::Class(_, points, _) => points.clone(),
            Self::ValuedPoints(points) => points.iter().map(|point| point.0).collect(),
            Self::Choropleth(areas) => areas.iter().flat_map(|area| area.0.concat()).collect(),
            Self::Raster(raster) => corners(raster).to_vec(),
        }
    }

    fn values(&self) -> Vec<f64> {
        match self {
            Self::Ground(_) | Self::Lines(..) | Self::Points(_) | Self::Class(..) => Vec::new(),
            Self::ValuedPoints(points) => points.iter().map(|point| point.1).collect(),
            Self::Choropleth(areas) => areas.iter().map(|area| area.1).collect(),
            Self::Raster(raster) => raster.values().iter().copied().collect(),
        }
    }

    fn draw(
        &self,
        frame: &Frame,
        paint: &dyn Fn(f64) -> Option<Colour>,
        class_radius: f64,
        shapes: &mut Vec<Shape>,
    ) {
        let place = |rings: &Rings| {
            let finite = |point: &&[f64; 2]| point.iter().all(|c| c.is_finite());
            rings
                .iter()
                .map(|ring| ring.iter().filter(finite).map(|&p| frame.place(p)).collect())
                .collect()
        };
        match self {
            Self::Ground(rings) => {
                shapes.push(Shape::Area { rings: place(rings), fill: GROUND, outline: None })
            }
            Self::Lines(lines, pen) => shapes.push(Shape::Lines { lines: place(lines), pen: *pen }),
            Self::Points(points) => {
                shapes.push(Shape::dots(points.iter().map(|&p| frame.place(p)), INK))
            }
            Self::Class(_, points, colour) => shapes.push(Shape::Dots {
                centres: points.iter().map(|&p| frame.place(p)).collect(),
                radius: class_radius.max(1.0),
                colour: *colour,
            }),
            Self::ValuedPoints(points) => {
                let radius = 1.3 * dot_radius(points.len());
                shapes.extend(points.iter().map(|&(point, value)| Shape::Dots {
                    centres: vec![frame.place(point)],
                    radius,
                    colour: paint(value).unwrap_or(MISSING),
                }));
            }
            Self::Choropleth(areas) => shapes.extend(areas.iter().map(|(rings, value)| {
                // Borders between thousands of areas would hide their colours.
                let fill = paint(*value).unwrap_or(MISSING);
                let border = if areas.len() > 2000 { fill } else { WHITE };
                Shape::Area { rings: place(rings), fill, outline: Some(Pen::solid(border, 0.6)) }
            })),
            Self::Raster(raster) => {
                let values = raster.values();
                let [rows, columns] = [values.nrows(), values.ncols()].map(|count| {
                    let shown = count.min(MOST_CELLS);
                    (0..shown).map(|k| (2 * k + 1) * count / (2 * shown)).collect::<Vec<_>>()
                });
                let cells = rows
                    .iter()
                    .rev()
                    .flat_map(|&row| columns.iter().map(move |&column| values[(row, column)]));
                let corners = corners(raster).map(|corner| frame.place(corner));
                shapes.push(Shape::Image {
                    corners,
                    columns: columns.len(),
                    cells: cells.map(paint).collect(),
                });
            }
        }
    }
}

/// North-west, then south-east.
fn corners(raster: &Raster) -> [[f64; 2]; 2] {
    let bounds = raster.grid().bounds();
    [[bounds.x()[0], bounds.y()[1]], [bounds.x()[1], bounds.y()[0]]]
}

fn rings(area: &MultiPolygon) -> Rings {
    let rings = area
        .iter()
        .flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()));
    rings.map(|ring| ring.coords().map(|vertex| [vertex.x, vertex.y]).collect()).collect()
}

/// The centroid of the largest piece's outline.
fn centre(area: &MultiPolygon) -> Option<[f64; 2]> {
    let weigh = |piece: &Polygon| {
        let origin = *piece.exterior().0.first()?;
        let (mut twice_area, mut moment) = (0.0, origin * 0.0);
        for side in piece.exterior().lines() {
            let (a, b) = (side.start - origin, side.end - origin);
            twice_area += a.x * b.y - a.y * b.x;
            moment = moment + (a + b) * (a.x * b.y - a.y * b.x);
        }
        (twice_area.abs() > 0.0).then(|| (twice_area.abs(), origin + moment / (3.0 * twice_area)))
    };
    area.iter()
        .filter_map(weigh)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, centre)| centre.into())
}
