//! A table with its shapes and its coordinate system.

use spatial_core::internal::check;
use spatial_core::{Rows, Table, Warning};
use spatial_geom::geo_types::{Geometry, MultiPolygon, Point};
use spatial_geom::{Bounds, Sites};

use crate::table::sexagesimal;
use crate::{Crs, Error};

/// A table whose rows may each have a shape.
#[derive(Clone, Debug)]
#[doc(alias("sf", "GeoDataFrame", "SpatialPointsDataFrame", "SpatialPolygonsDataFrame"))]
pub struct Layer {
    pub(crate) table: Table,
    pub(crate) shapes: Option<Vec<Option<Geometry>>>,
    pub(crate) crs: Option<Crs>,
    /// Whether the shapes come from GeoJSON that names no system, and could be the degrees that it should then hold.
    pub(crate) presumes_degrees: bool,
    /// The source rows whose shapes have circular arcs, which are not read.
    pub(crate) curved: Vec<usize>,
    pub(crate) wkt_column: Option<String>,
    pub(crate) gaps: Vec<Gap>,
    pub(crate) warnings: Vec<Warning>,
}

/// The first missing cell of a column, as its file spells it.
#[derive(Clone, Debug)]
pub(crate) struct Gap {
    pub(crate) column: String,
    pub(crate) row: usize,
    pub(crate) line: usize,
    pub(crate) text: String,
}

pub(crate) fn could_be_degrees(bounds: Bounds) -> bool {
    let ([west, east], [south, north]) = (bounds.x(), bounds.y());
    west >= -180.001 && east <= 360.0 && south >= -90.001 && north <= 90.001
}

impl Layer {
    /// Makes a layer without shapes.
    pub fn new(table: Table) -> Self {
        Self {
            table,
            shapes: None,
            crs: None,
            presumes_degrees: false,
            curved: Vec::new(),
            wkt_column: None,
            gaps: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Gives each row its polygons.
    ///
    /// # Errors
    /// Fails unless there is one area for each row.
    pub fn with_areas(self, areas: impl IntoIterator<Item = MultiPolygon>) -> Result<Self, Error> {
        let shapes =
            Vec::from_iter(areas.into_iter().map(|area| (!area.0.is_empty()).then(|| area.into())));
        check::length("areas", shapes.len(), self.table.len())?;
        Ok(Self { shapes: Some(shapes), ..self })
    }

    /// Gives each row a point, at the first two coordinates of its site.
    ///
    /// # Errors
    /// Fails unless there is one site for each row.
    pub fn with_points(self, sites: &Sites) -> Result<Self, Error> {
        check::length("sites", sites.len(), self.table.len())?;
        let points = sites.iter().map(|[x, y, _]| Some(Point::new(x, y).into()));
        Ok(Self { shapes: Some(points.collect()), ..self })
    }

    /// Adds the rows of `other`, with their shapes and their values in `columns`. Their other values are missing.
    ///
    /// # Errors
    /// Fails if `other` lacks one of the columns, only one layer has shapes, or their systems differ.
    pub fn append(&self, other: &Self, columns: &[&str]) -> Result<Self, Error> {
        let systems = self.crs.as_ref().zip(other.crs.as_ref());
        let doubt = systems.map(|(ours, theirs)| ours.expect_alike(theirs)).transpose()?.flatten();
        let (mut table, gap) = (Table::new(), vec![None; other.table.len()]);
        for name in self.table.names() {
            let is_taken = columns.iter().any(|column| self.table.find(column) == Some(name));
            let is_spelt = self.table.spellings(name).is_some();
            table = if is_spelt && !is_taken {
                let rows = (0..self.table.len()).map(Some).chain(gap.iter().map(|_| None));
                table.with_column_from(name, &self.table, name, &Vec::from_iter(rows))?
            } else if self.table.is_numeric(name) {
                let added = if is_taken {
                    other.table.numbers(name)?
                } else {
                    vec![f64::NAN; gap.len()].into()
                };
                table.with_numbers(name, [self.table.numbers(name)?, added].concat())?
            } else {
                let added = if is_taken { other.table.text(name)? } else { gap.as_slice().into() };
                table.with_text(
                    name,
                    self.table.text(name)?.iter().chain(&*added).map(Option::as_deref),
                )?
            };
        }
        let shapes = match (&self.shapes, &other.shapes) {
            (Some(kept), Some(added)) => Some([kept.as_slice(), added].concat()),
            (None, None) => None,
            _ => return Err(Error::NoShapes {}),
        };
        let warnings = self.warnings.iter().cloned().chain(doubt).collect();
        Ok(Self { table, shapes, warnings, ..self.clone() })
    }

    /// Keeps the rows whose index passes `keep`, with their shapes.
    #[must_use]
    pub fn filter(&self, keep: impl FnMut(usize) -> bool) -> Self {
        let is_kept = Vec::from_iter((0..self.table.len()).map(keep));
        let kept = |shapes: &Vec<Option<Geometry>>| {
            shapes.iter().zip(&is_kept).filter(|pair| *pair.1).map(|pair| pair.0.clone()).collect()
        };
        Self {
            table: self.table.filter(|row| is_kept[row]),
            shapes: self.shapes.as_ref().map(kept),
            crs: self.crs.clone(),
            presumes_degrees: self.presumes_degrees,
            curved: self.curved.clone(),
            wkt_column: self.wkt_column.clone(),
            gaps: self.gaps.clone(),
            warnings: self.warnings.clone(),
        }
    }

    /// Replaces the columns, and keeps the shapes.
    ///
    /// # Errors
    /// Fails unless the table has as many rows as the layer.
    pub fn with_table(self, table: Table) -> Result<Self, Error> {
        check::length("table", table.len(), self.table.len())?;
        Ok(Self { table, ..self })
    }

    /// States the coordinate system, or that none is known.
    #[must_use]
    #[doc(alias("st_set_crs", "set_crs"))]
    pub fn with_crs(self, crs: Option<Crs>) -> Self {
        Self { crs, presumes_degrees: false, ..self }
    }

    /// Has CSV hold the shapes as well-known text, in a column of this name. A layer that was read from such a column
    /// keeps it.
    #[must_use]
    pub fn with_wkt_column(self, name: impl Into<String>) -> Self {
        Self { wkt_column: Some(name.into()), ..self }
    }

    /// The system to record in a file.
    pub(crate) fn written_crs(&self) -> Option<Crs> {
        self.crs.clone().or_else(|| self.presumes_degrees.then(Crs::wgs84))
    }

    pub(crate) fn has_degrees(&self) -> bool {
        self.crs.as_ref().map_or(self.presumes_degrees, Crs::is_geographic)
    }

    /// Whether the sites lie among the shapes, and so are in their system.
    pub(crate) fn has_shapes_around(&self, sites: &Sites) -> bool {
        let shapes = crate::vector::bounds(self.shapes.iter().flatten().flatten());
        shapes.zip(sites.bounds()).is_some_and(|(outer, inner)| {
            let margin = 0.05 * outer.width().max(outer.height());
            let holds = |outer: [f64; 2], inner: [f64; 2]| {
                outer[0] - margin <= inner[0] && inner[1] <= outer[1] + margin
            };
            holds(outer.x(), inner.x()) && holds(outer.y(), inner.y())
        })
    }

    /// Points at the faulty cell of a column that is otherwise angles.
    fn bad_angle(&self, name: &str) -> Option<Error> {
        let cells = self.table.text(name).ok()?;
        let is_angle = |text: &String| sexagesimal::degrees(text).is_some();
        cells.iter().flatten().find(|text| sexagesimal::is_marked(text) && is_angle(text))?;
        let (row, text) = cells
            .iter()
            .enumerate()
            .find_map(|(row, cell)| Some((row, cell.as_ref().filter(|text| !is_angle(text))?)))?;
        let place = self
            .table
            .lines()
            .map_or_else(|| format!("row {}", row + 1), |lines| format!("line {}", lines[row]));
        let reason = format!(
            "{place} has \"{text}\" in `{name}`; write it as in 12°01'36.5\"E, with minutes and seconds below 60"
        );
        Some(Error::malformed("as degrees, minutes and seconds", reason))
    }

    /// Reads a column of coordinates, in which no value may be missing.
    pub(crate) fn coordinate(&self, name: &str) -> Result<Vec<f64>, Error> {
        let gap = self.gaps.iter().find(|gap| self.table.find(name) == Some(&gap.column));
        match (self.table.finite_numbers(name), gap.cloned()) {
            (
                Err(spatial_core::Error::MissingValues { rows, .. }),
                Some(Gap { column, row, line, text }),
            ) => Err(Error::MissingCoordinate { column, line, row, text, rows }),
            (Err(spatial_core::Error::NotNumeric { .. }), _)
                if let Some(fault) = self.bad_angle(name) =>
            {
                Err(fault)
            }
            (values, _) => Ok(values?.into_owned()),
        }
    }

    /// Whether the rows have shapes.
    pub fn has_shapes(&self) -> bool {
        self.shapes.is_some()
    }

    /// Each row's shape, or none for a feature without one. There are none at all for a plain table.
    #[doc(alias("st_geometry"))]
    pub fn shapes(&self) -> Option<&[Option<Geometry>]> {
        self.shapes.as_deref()
    }

    /// The columns.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// The columns, without the shapes.
    #[doc(alias("st_drop_geometry"))]
    pub fn into_table(self) -> Table {
        self.table
    }

    /// The coordinate system that the file names, if any.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// Warnings about what was guessed or ignored in reading.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Each row's polygons; none for a feature without a shape.
    ///
    /// # Errors
    /// Fails if the layer has no shapes, or other shapes than polygons.
    pub fn areas(&self) -> Result<Vec<MultiPolygon>, Error> {
        self.shapes_as("polygon", |shape| match shape {
            None => Some(MultiPolygon::new(Vec::new())),
            Some(Geometry::Polygon(polygon)) => Some(polygon.clone().into()),
            Some(Geometry::MultiPolygon(polygons)) => Some(polygons.clone()),
            Some(_) => None,
        })
    }

    pub(crate) fn shapes_as<T>(
        &self,
        needed: &'static str,
        convert: impl Fn(Option<&Geometry>) -> Option<T>,
    ) -> Result<Vec<T>, Error> {
        let shapes = self.shapes.as_ref().ok_or(Error::NoShapes {})?;
        let converted: Vec<Option<T>> =
            shapes.iter().map(|shape| convert(shape.as_ref())).collect();
        let wrong = Vec::from_iter((0..shapes.len()).filter(|&row| converted[row].is_none()));
        let rows: Rows = wrong.iter().map(|&row| self.table.source_rows()[row]).collect();
        let curved: Rows =
            rows.indices().iter().copied().filter(|row| self.curved.contains(row)).collect();
        if !curved.is_empty() {
            return Err(Error::Curves { rows: curved });
        }
        let found = wrong.first().map_or("", |&row| crate::vector::kind_of(shapes[row].as_ref()));
        converted.into_iter().collect::<Option<_>>().ok_or(Error::WrongShapes {
            needed,
            rows,
            found,
        })
    }
}
