//! Takes features that are outlines or multipoints as single points.

use geo::Centroid;
use spatial_core::internal::text::count;
use spatial_core::{Table, Warning, WarningKind};
use spatial_geom::geo_types::{Geometry, Point};

use super::{enclosed, points};
use crate::coordinates::centroid_in_degrees;
use crate::{Error, Layer};

impl Layer {
    /// The layer with one point in each row, and warnings that say what was done. An outline gives its centroid, and a
    /// multipoint a row for each of its points. A row without a shape stays as it is.
    ///
    /// # Errors
    /// Fails if the layer has no shapes, or has lines that enclose nothing.
    #[doc(alias("st_cast", "st_centroid", "explode"))]
    pub fn into_points(self) -> Result<(Self, Vec<Warning>), Error> {
        let shapes = self.shapes.as_ref().ok_or(Error::NoShapes {})?;
        let rows_of = |test: fn(&Geometry) -> bool| {
            shapes.iter().flatten().filter(|shape| test(shape)).count()
        };
        let outlines = rows_of(|shape| points(shape).is_none());
        let multipoints = rows_of(|shape| matches!(shape, Geometry::MultiPoint(_)));
        if outlines + multipoints == 0 {
            return Ok((self, Vec::new()));
        }
        let centroid = |shape: &Geometry| {
            let area = Geometry::from(enclosed(shape)?);
            if self.has_degrees() {
                centroid_in_degrees(&area).map(Point::from)
            } else {
                area.centroid()
            }
        };
        let each_row = self.shapes_as("point or an outline", |shape| {
            match shape.map(|shape| (shape, points(shape))) {
                None => Some(vec![None]),
                Some((_, Some(points))) => Some(points.iter().copied().map(Some).collect()),
                Some((outline, None)) => Some(vec![Some(centroid(outline)?)]),
            }
        })?;
        let sources = each_row
            .iter()
            .enumerate()
            .flat_map(|(row, points)| points.iter().map(move |_| Some(row)));
        let sources = Vec::from_iter(sources);
        let mut messages = Vec::from_iter((outlines > 0).then(|| {
            format!("the centroids of {} are taken as the points", count(outlines, "outline"))
        }));
        let mut table = self.table.clone();
        if multipoints > 0 {
            crate::limits::cells(sources.len(), table.names().len())?;
            let copy = |copy: Table, name: &String| {
                copy.with_column_from(name, &self.table, name, &sources)
            };
            table = self.table.names().iter().try_fold(Table::new(), copy)?;
            messages.push(format!(
                "each point of {} is taken as a row of its own with the same values, which makes {}",
                count(multipoints, "multipoint"),
                count(sources.len(), "row")
            ));
        }
        let shapes =
            Some(each_row.into_iter().flatten().map(|point| point.map(Into::into)).collect());
        let warnings =
            messages.into_iter().map(|message| Warning::new(WarningKind::Assumption, message));
        Ok((Self { table, shapes, ..self }, warnings.collect()))
    }
}
