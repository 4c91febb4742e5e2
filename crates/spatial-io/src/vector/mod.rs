//! Formats whose rows have shapes.

pub(crate) mod geojson;
#[cfg(feature = "geopackage")]
pub(crate) mod geopackage;
#[cfg(feature = "shapefile")]
pub(crate) mod shapefile;
#[cfg(feature = "geopackage")]
mod wkb;
pub(crate) mod wkt;

use geo::{CoordsIter, HasDimensions};
use spatial_core::internal::text::{count, list};
use spatial_core::{Rows, Warning, WarningKind};
use spatial_geom::Bounds;
use spatial_geom::geo_types::{Geometry, GeometryCollection, MultiPolygon, Point, Polygon};

use crate::options::ReadOptions;
use crate::table::column::{self, Column};
use crate::{Crs, Error, Layer};

/// A row's geometry, as far as any method can use it.
pub(crate) enum Shape {
    None,
    /// The third coordinate is NaN if there is none.
    Point([f64; 3]),
    Area(Vec<Polygon>),
    /// A line or a collection. No method takes one, so its row is refused if the shapes are needed.
    Other,
}

impl Shape {
    fn of_points(points: &[[f64; 3]]) -> Self {
        match points {
            [] => Self::None,
            [only] => Self::Point(*only),
            _ => Self::Other,
        }
    }

    fn into_geometry(self) -> Option<Geometry> {
        match self {
            Self::None => None,
            Self::Point([x, y, _]) => (!x.is_nan()).then(|| Point::new(x, y).into()),
            Self::Area(mut polygons) => {
                polygons.retain(|polygon| !polygon.is_empty());
                if polygons.len() > 1 {
                    Some(MultiPolygon(polygons).into())
                } else {
                    polygons.pop().map(Into::into)
                }
            }
            Self::Other => Some(Geometry::GeometryCollection(GeometryCollection::default())),
        }
    }
}

fn bounds<'a>(shapes: impl IntoIterator<Item = &'a Geometry>) -> Option<Bounds> {
    Bounds::around(shapes.into_iter().flat_map(CoordsIter::coords_iter).map(Into::into))
}

#[cfg(any(feature = "shapefile", feature = "geopackage"))]
fn polygons(shape: &Geometry) -> Option<&[Polygon]> {
    match shape {
        Geometry::Polygon(polygon) => Some(std::slice::from_ref(polygon)),
        Geometry::MultiPolygon(polygons) => Some(&polygons.0),
        _ => None,
    }
}

impl Layer {
    pub(crate) fn from_features(
        mut columns: Vec<(String, Column)>,
        shapes: Vec<Shape>,
        crs: Option<Crs>,
        options: &ReadOptions,
        mut warnings: Vec<Warning>,
    ) -> Result<Self, Error> {
        let find =
            |name: &str| columns.iter().position(|column| column.0.eq_ignore_ascii_case(name));
        let (id, has_z) = (find("id"), find("z").is_some());
        let heights = || {
            shapes.iter().map(|shape| if let Shape::Point([.., z]) = shape { *z } else { f64::NAN })
        };
        if !has_z && heights().any(|z| z.abs() > 0.0) {
            columns.push(("z".into(), Column::Numbers(heights().collect())));
        }
        let shapes = Vec::from_iter(shapes.into_iter().map(Shape::into_geometry));
        let is_finite = |shape: &Geometry| {
            shape.coords_iter().all(|vertex| vertex.x.is_finite() && vertex.y.is_finite())
        };
        let broken: Rows =
            (0..shapes.len()).filter(|&row| !shapes[row].iter().all(is_finite)).collect();
        if !broken.is_empty() {
            return Err(Error::WrongShapes {
                needed: "shape with finite coordinates",
                rows: broken,
            });
        }
        let rows: Rows = (0..shapes.len()).filter(|&row| shapes[row].is_none()).collect();
        if !rows.is_empty() {
            let ids =
                Vec::from_iter(rows.indices().iter().filter_map(|&row| columns[id?].1.get(row)));
            let ids =
                if ids.is_empty() { String::new() } else { format!(" (id {})", list(&ids, 10)) };
            let message =
                format!("{} without a geometry: {rows}{ids}", count(rows.len(), "feature"));
            warnings.push(Warning::new(WarningKind::UndefinedValues, message).with_rows(rows));
        }
        let table = column::table(columns, shapes.len(), options, &mut warnings)?;
        Ok(Self { shapes: Some(shapes), crs, warnings, ..Self::new(table) })
    }

    /// The shapes, and whether they are polygons. Formats that have one kind of shape refuse a mixture.
    #[cfg(any(feature = "shapefile", feature = "geopackage"))]
    fn uniform_shapes(&self) -> Result<(&[Option<Geometry>], bool), Error> {
        let shapes = self.shapes.as_deref().ok_or(Error::NoShapes {})?;
        let are_areas = shapes.iter().flatten().any(|shape| polygons(shape).is_some());
        let fits = |shape: &Geometry| {
            if are_areas { polygons(shape).is_some() } else { matches!(shape, Geometry::Point(_)) }
        };
        self.shapes_as(if are_areas { "polygon" } else { "point" }, |shape| {
            shape.is_none_or(fits).then_some(())
        })?;
        Ok((shapes, are_areas))
    }
}
