//! What a map can hold, and how each kind is drawn.

use spatial_geom::Raster;
use spatial_geom::geo_types::{MultiPolygon, Polygon};

use crate::axes::Frame;
use crate::colour::{Colour, GROUND, INK, MISSING, WHITE};
use crate::scene::{Pen, Shape, dot_radius};

/// A raster is thinned to this many cells a side, which is more than the picture has pixels.
const MOST_CELLS: usize = 2000;

pub(crate) type Rings = Vec<Vec<[f64; 2]>>;

#[derive(Clone, Debug)]
pub(crate) enum Layer {
    Ground(Rings),
    Lines(Rings, Pen),
    Points(Vec<[f64; 2]>),
    Class(String, Vec<[f64; 2]>, Colour),
    ValuedPoints(Vec<([f64; 2], f64)>),
    Choropleth(Vec<(Rings, f64)>),
    Raster(Raster),
}

impl Layer {
    pub(crate) fn points(&self) -> Vec<[f64; 2]> {
        match self {
            Self::Ground(rings) | Self::Lines(rings, _) => rings.concat(),
            Self::Points(points) | Self::Class(_, points, _) => points.clone(),
            Self::ValuedPoints(points) => points.iter().map(|point| point.0).collect(),
            Self::Choropleth(areas) => areas.iter().flat_map(|area| area.0.concat()).collect(),
            Self::Raster(raster) => corners(raster).to_vec(),
        }
    }

    pub(crate) fn values(&self) -> Vec<f64> {
        match self {
            Self::Ground(_) | Self::Lines(..) | Self::Points(_) | Self::Class(..) => Vec::new(),
            Self::ValuedPoints(points) => points.iter().map(|point| point.1).collect(),
            Self::Choropleth(areas) => areas.iter().map(|area| area.1).collect(),
            Self::Raster(raster) => raster.values().iter().copied().collect(),
        }
    }

    pub(crate) fn draw(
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

/// The raster's north-west and south-east corners.
fn corners(raster: &Raster) -> [[f64; 2]; 2] {
    let bounds = raster.grid().bounds();
    [[bounds.x()[0], bounds.y()[1]], [bounds.x()[1], bounds.y()[0]]]
}

pub(crate) fn rings(area: &MultiPolygon) -> Rings {
    let rings = area
        .iter()
        .flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()));
    rings.map(|ring| ring.coords().map(|vertex| [vertex.x, vertex.y]).collect()).collect()
}

/// The centroid of the largest piece's outline.
pub(crate) fn centre(area: &MultiPolygon) -> Option<[f64; 2]> {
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
