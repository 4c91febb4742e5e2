//! Finds the sites of a layer, in its shapes or its columns.

mod columns;
mod doubts;
mod longitudes;
pub(crate) mod names;

use geo::Centroid;
use spatial_core::Warning;
use spatial_core::internal::check;
use spatial_geom::Sites;
use spatial_geom::geo_types::Geometry;

pub use self::longitudes::Longitudes;
pub(crate) use self::longitudes::centroid_in_degrees;
use crate::table::sexagesimal;
use crate::{Crs, Error, Layer};

/// Finds the sites of a [`Layer`].
///
/// They are its points if it has shapes, and otherwise the columns with the usual names, such as `x`
/// and `y` or `easting` and `northing`, in any case. Longitude and latitude are refused unless accepted
/// or declared planar, since a degree east is shorter than a degree north. They are known by the layer's coordinate
/// system, by the names of their columns, by being written with minutes and seconds, or by coming from GeoJSON that
/// names no other system.
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("st_coordinates", "st_as_sf", "points_from_xy"))]
pub struct Coordinates {
    names: [Option<String>; 3],
    planar: bool,
    accepts_degrees: bool,
    is_line: bool,
    takes_centroids: bool,
    skips_shapeless: bool,
}

/// The sites of a layer, and how they were found.
#[derive(Clone, Debug)]
pub struct Located {
    sites: Sites,
    names: Vec<String>,
    crs: Option<Crs>,
    is_geographic: bool,
    is_from_shapes: bool,
    warnings: Vec<Warning>,
}

impl Coordinates {
    /// Prepares to find two coordinates unaided.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the column of the first coordinate.
    pub fn x(mut self, column: impl Into<String>) -> Self {
        self.names[0] = Some(column.into());
        self
    }

    /// Names the column of the second coordinate.
    pub fn y(mut self, column: impl Into<String>) -> Self {
        self.names[1] = Some(column.into());
        self
    }

    /// Names the column of a third coordinate. Without this there are two.
    pub fn z(mut self, column: impl Into<String>) -> Self {
        self.names[2] = Some(column.into());
        self
    }

    /// Treats the coordinates as planar whatever their names.
    pub fn planar(self, planar: bool) -> Self {
        Self { planar, ..self }
    }

    /// Accepts longitude and latitude as they stand. [`Located::is_geographic`] then says whether they were found.
    pub fn accept_degrees(self, accepts_degrees: bool) -> Self {
        Self { accepts_degrees, ..self }
    }

    /// Reads only the first coordinate, for sites along a line or in time.
    pub fn line(self, is_line: bool) -> Self {
        Self { is_line, ..self }
    }

    /// Accepts polygons, lines and multipoints, and takes their centroids.
    pub fn centroids(self, takes_centroids: bool) -> Self {
        Self { takes_centroids, ..self }
    }

    /// Leaves out the rows that have no shape. The sites remember which [rows](Sites::rows) they are.
    pub fn skip_shapeless(self, skips_shapeless: bool) -> Self {
        Self { skips_shapeless, ..self }
    }

    /// Whether the sites of this layer would come from its shapes, and not from its columns.
    pub fn uses_shapes(&self, layer: &Layer) -> bool {
        layer.shapes.is_some() && !self.is_line && self.names[..2].iter().all(Option::is_none)
    }

    /// Reads one site for each row.
    ///
    /// # Errors
    /// Fails if no coordinates are found, if any is missing or not a number, or if they are degrees.
    pub fn locate(&self, layer: &Layer) -> Result<Located, Error> {
        let (table, is_from_shapes) = (layer.table(), self.uses_shapes(layer));
        let (mut names, mut axes, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        let mut rows = table.source_rows().to_vec();
        if self.is_line {
            names.push(self.names[0].clone().unwrap_or_else(|| "x".into()));
        } else if is_from_shapes {
            let points = self.points(layer)?;
            names.extend(["x".to_owned(), "y".to_owned()]);
            axes.extend(
                [0, 1].map(|axis| Vec::from_iter(points.iter().flatten().map(|point| point[axis]))),
            );
            if points.contains(&None) {
                let placed = layer.filter(|row| points[row].is_some());
                rows = placed.table.source_rows().to_vec();
                axes.extend(self.names[2].iter().map(|z| placed.coordinate(z)).next().transpose()?);
            }
        } else {
            let prefers_degrees = !self.planar && layer.crs().is_some_and(Crs::is_geographic);
            let given = [0, 1].map(|axis| self.names[axis].as_deref());
            let (pair, doubt) = columns::choose(table, given, prefers_degrees)?;
            names.extend(pair);
            warnings.extend(doubt);
        }
        names.extend(self.names[2].clone());
        for name in &names[axes.len()..] {
            axes.push(layer.coordinate(name)?);
        }
        let sites = Sites::from_axes(axes)?.with_source_rows(rows)?;
        // Beside shapes, columns may be in any system.
        let is_of_layer =
            is_from_shapes || layer.shapes.is_none() || layer.has_shapes_around(&sites);
        let crs = layer.crs().filter(|_| !self.is_line && is_of_layer).cloned();
        let mut located =
            Located { sites, names, crs, is_geographic: false, is_from_shapes, warnings };
        if self.planar || self.is_line {
            return Ok(located);
        }
        match located.evidence_of_degrees(layer, is_of_layer && layer.presumes_degrees)? {
            Some(evidence) if !self.accepts_degrees => return Err(Error::Geographic { evidence }),
            Some(_) => {
                located.is_geographic = true;
                located.crs =
                    Some(located.crs.filter(Crs::is_geographic).unwrap_or_else(Crs::wgs84));
                if is_from_shapes {
                    located.names.splice(..2, ["lon".into(), "lat".into()]);
                }
            }
            None => {
                located.warnings.extend(doubts::of_distances(&located.sites, located.crs.as_ref()))
            }
        }
        Ok(located)
    }

    /// Each row's point, or none for a row that is skipped.
    fn points(&self, layer: &Layer) -> Result<Vec<Option<[f64; 2]>>, Error> {
        let is_degrees = !self.planar && layer.has_degrees();
        layer.shapes_as("point", |shape| match shape {
            None => self.skips_shapeless.then_some(None),
            Some(Geometry::Point(point)) => Some(Some((*point).into())),
            Some(_) if !self.takes_centroids => None,
            Some(shape) if is_degrees => centroid_in_degrees(shape).map(Some),
            Some(shape) => shape.centroid().map(|centre| Some(centre.into())),
        })
    }
}

impl Located {
    fn evidence_of_degrees(
        &self,
        layer: &Layer,
        is_presumed: bool,
    ) -> Result<Option<String>, Error> {
        let [x, y] = [&self.names[0], &self.names[1]];
        let spelt = [x, y].map(|name| {
            let cells = layer.table.spellings(name).filter(|_| !self.is_from_shapes);
            cells.and_then(|cells| cells.iter().flatten().next())
        });
        let angles =
            [0, 1].map(|axis| match spelt[axis].and_then(|text| sexagesimal::hemisphere(text).0) {
                Some(letter) => ["EW", "NS"].map(|letters| letters.contains(letter)),
                None => names::angles(&self.names[axis]),
            });
        check::that(
            angles != [[false, true], [true, false]],
            "x",
            "the longitude and y the latitude",
            format_args!("`{x}`; swap them"),
        )?;
        let have_minutes =
            spelt.iter().all(|text| text.is_some_and(|text| sexagesimal::is_marked(text)));
        Ok(match &self.crs {
            Some(crs) if crs.has_other_angles() => {
                let reason = format!(
                    "the angles of {crs} are grads or the like; convert the data to degrees"
                );
                return Err(Error::Unsupported { reason });
            }
            _ if angles[0][0] && angles[1][1] || have_minutes => {
                Some(format!("`{x}` and `{y}` are longitude and latitude"))
            }
            Some(crs) if crs.is_geographic() => {
                Some(format!("the coordinates are degrees in {crs}"))
            }
            None if is_presumed => {
                Some("GeoJSON that names no system holds longitude and latitude".into())
            }
            _ => None,
        })
    }

    /// Whether the sites are the layer's shapes or their centroids, and not its columns.
    pub fn is_from_shapes(&self) -> bool {
        self.is_from_shapes
    }

    /// The sites, in the order of the rows.
    pub fn sites(&self) -> &Sites {
        &self.sites
    }

    /// The sites, by value.
    pub fn into_sites(self) -> Sites {
        self.sites
    }

    /// The name of each coordinate: its column, or for shapes `x` and `y` or `lon` and `lat`.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Whether the coordinates are longitude and latitude, to be put [on the sphere](Sites::on_sphere).
    pub fn is_geographic(&self) -> bool {
        self.is_geographic
    }

    /// The system of the coordinates, if it is known. Degrees in no stated system are taken to be in WGS 84.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// Warnings that other columns could be meant, that the coordinates may be degrees, or that their system stretches
    /// distances.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
