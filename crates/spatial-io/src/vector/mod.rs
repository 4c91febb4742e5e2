//! Formats whose rows have shapes.

pub(crate) mod geojson;
#[cfg(feature = "geopackage")]
pub(crate) mod geopackage;
mod points;
mod shape;
#[cfg(feature = "shapefile")]
pub(crate) mod shapefile;
pub(crate) mod wkb;
pub(crate) mod wkt;

use geo::CoordsIter;
use spatial_core::internal::text::{count, list};
use spatial_core::{Rows, Warning, WarningKind};
use spatial_geom::geo_types::Geometry;

#[cfg(any(feature = "shapefile", feature = "geopackage", feature = "parquet"))]
use self::shape::lines;
pub(crate) use self::shape::{Shape, bounds, enclosed, kind_of, points, polygons};
use crate::layer::could_be_degrees;
use crate::options::ReadOptions;
use crate::table::column::{self, Column};
use crate::{Crs, Error, Layer};

/// There is only sea within this many degrees of (0, 0), where plots and simulations put their origin.
const OPEN_SEA: f64 = 4.0;

/// The one kind of shape that a layer has, as some formats require.
#[cfg(any(feature = "shapefile", feature = "geopackage"))]
#[derive(Clone, Copy, PartialEq)]
enum Family {
    Points,
    MultiPoints,
    Lines,
    Areas,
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
        let heights = || shapes.iter().map(Shape::height);
        let curved = Vec::from_iter((0..shapes.len()).filter(|&row| shapes[row].is_curved));
        let mixed: Rows = (0..shapes.len()).filter(|&row| shapes[row].is_mixed()).collect();
        if !mixed.is_empty() {
            let message = format!(
                "the collections in {mixed} mix kinds of shape, so only their polygons, or else their lines, are read"
            );
            warnings.push(Warning::new(WarningKind::InputIgnored, message).with_rows(mixed));
        }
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
                found: "one that is infinite or not a number",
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
        Ok(Self { shapes: Some(shapes), crs, curved, warnings, ..Self::new(table) })
    }

    /// Takes the shapes as degrees, as a `format` that names no system prescribes, unless they can hardly be.
    pub(crate) fn presume_degrees(&mut self, format: &str) {
        let Some(bounds) = bounds(self.shapes.iter().flatten().flatten()) else { return };
        let why_planar =
            match bounds.x().iter().chain(&bounds.y()).all(|edge| edge.abs() <= OPEN_SEA) {
                true => Some("lie around (0, 0) in the open sea"),
                false => (!could_be_degrees(bounds)).then_some("cannot be degrees"),
            };
        self.presumes_degrees = why_planar.is_none();
        self.warnings.extend(why_planar.map(|why| {
            let message = format!(
                "{format} that names no coordinate system should hold longitude and latitude, but these {why}, so they are taken as planar"
            );
            Warning::new(WarningKind::Assumption, message)
        }));
    }

    /// The shapes, and their kind. Formats that have one kind of shape refuse a mixture.
    #[cfg(any(feature = "shapefile", feature = "geopackage"))]
    fn uniform_shapes(&self) -> Result<(&[Option<Geometry>], Family), Error> {
        let shapes = self.shapes.as_deref().ok_or(Error::NoShapes {})?;
        let any = |test: fn(&Geometry) -> bool| shapes.iter().flatten().any(test);
        let (family, needed) = match () {
            () if any(|shape| polygons(shape).is_some()) => (Family::Areas, "polygon"),
            () if any(|shape| lines(shape).is_some()) => (Family::Lines, "line"),
            () if any(|shape| matches!(shape, Geometry::MultiPoint(_))) => {
                (Family::MultiPoints, "point")
            }
            () => (Family::Points, "point"),
        };
        let fits = |shape: &Geometry| match family {
            Family::Areas => polygons(shape).is_some(),
            Family::Lines => lines(shape).is_some(),
            Family::Points | Family::MultiPoints => points(shape).is_some(),
        };
        self.shapes_as(needed, |shape| shape.is_none_or(fits).then_some(()))?;
        Ok((shapes, family))
    }
}
