//! Finds the sites of a layer, in its shapes or its columns.

pub(crate) mod names;

use spatial_core::internal::check;
use spatial_core::{Remedy, Table, Warning, WarningKind};
use spatial_geom::Sites;
use spatial_geom::geo_types::Geometry;

use crate::{Crs, Error, Layer};

const WEB_MERCATOR: u32 = 3857;

/// Finds the sites of a [`Layer`].
///
/// They are its points if it has shapes, and otherwise the columns with the usual names, such as `x`
/// and `y` or `easting` and `northing`, in any case. Longitude and latitude are refused unless accepted
/// or declared planar, since a degree east is shorter than a degree north. They are known by the layer's coordinate
/// system, by the names of their columns, or by coming from GeoJSON that names no other system.
#[derive(Clone, Debug, Default)]
#[must_use]
#[doc(alias("st_coordinates", "st_as_sf", "points_from_xy"))]
pub struct Coordinates {
    names: [Option<String>; 3],
    planar: bool,
    accepts_degrees: bool,
    is_line: bool,
    takes_centroids: bool,
}

/// The sites of a layer, and how they were found.
#[derive(Clone, Debug)]
pub struct Located {
    sites: Sites,
    names: Vec<String>,
    crs: Option<Crs>,
    is_geographic: bool,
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

    /// Accepts polygons, and takes their centroids.
    pub fn centroids(self, takes_centroids: bool) -> Self {
        Self { takes_centroids, ..self }
    }

    /// Reads one site for each row.
    ///
    /// # Errors
    /// Fails if no coordinates are found, if any is missing or not a number, or if they are degrees.
    pub fn locate(&self, layer: &Layer) -> Result<Located, Error> {
        let table = layer.table();
        let from_shapes =
            layer.shapes.is_some() && !self.is_line && self.names[..2].iter().all(Option::is_none);
        let (mut names, mut axes) = (Vec::new(), Vec::new());
        if self.is_line {
            names.push(self.names[0].clone().unwrap_or_else(|| "x".into()));
        } else if from_shapes {
            let (x, y) = self.points(layer)?.into_iter().unzip();
            names.extend(["x".to_owned(), "y".to_owned()]);
            axes.extend([x, y]);
        } else {
            let prefers_degrees = !self.planar && layer.crs().is_some_and(Crs::is_geographic);
            names.extend(self.plane_columns(table, prefers_degrees)?);
        }
        names.extend(self.names[2].clone());
        for name in &names[axes.len()..] {
            axes.push(layer.coordinate(name)?);
        }
        let sites = Sites::from_axes(axes)?.with_source_rows(table.source_rows())?;
        // Beside shapes, columns may be in any system.
        let crs = layer.crs().filter(|_| !self.is_line && (from_shapes || layer.shapes.is_none()));
        let mut located =
            Located { sites, names, crs: crs.cloned(), is_geographic: false, warnings: Vec::new() };
        if self.planar || self.is_line {
            return Ok(located);
        }
        match located.evidence_of_degrees(from_shapes && layer.presumes_degrees)? {
            Some(evidence) if !self.accepts_degrees => return Err(Error::Geographic { evidence }),
            Some(_) => {
                located.is_geographic = true;
                located.crs =
                    Some(located.crs.filter(Crs::is_geographic).unwrap_or_else(Crs::wgs84));
                if from_shapes {
                    located.names.splice(..2, ["lon".into(), "lat".into()]);
                }
            }
            None => located.warnings.extend(located.distance_warning()),
        }
        Ok(located)
    }

    fn points(&self, layer: &Layer) -> Result<Vec<(f64, f64)>, Error> {
        match self.takes_centroids.then(|| layer.areas()) {
            Some(Ok(areas)) => {
                Ok(Sites::centroids(&areas)?.iter().map(|[x, y, _]| (x, y)).collect())
            }
            _ => layer.shapes_as("point", |shape| match shape {
                Some(Geometry::Point(point)) => Some(point.x_y()),
                _ => None,
            }),
        }
    }

    fn plane_columns(&self, table: &Table, prefers_degrees: bool) -> Result<[String; 2], Error> {
        let simple = Vec::from_iter(table.names().iter().map(|name| names::simplified(name)));
        let find = |usual: &str| {
            table.find(usual).or_else(|| {
                Some(table.names()[simple.iter().position(|name| name == usual)?].as_str())
            })
        };
        let complete = |usual: [&str; 2]| {
            let [x, y] =
                [0, 1].map(|axis| self.names[axis].as_deref().or_else(|| find(usual[axis])));
            Some([x?.to_owned(), y?.to_owned()])
        };
        let [x, y] = names::usual_pairs(prefers_degrees)
            .into_iter()
            .find_map(complete)
            .ok_or_else(|| Error::NoCoordinates {
                columns: table.names().iter().map(|name| format!("`{name}`")).collect(),
            })?;
        check::that(
            x.to_lowercase() != y.to_lowercase(),
            "y",
            "another column than x",
            format_args!("also `{y}`"),
        )?;
        Ok([x, y])
    }
}

impl Located {
    fn evidence_of_degrees(&self, is_presumed: bool) -> Result<Option<String>, Error> {
        let [x, y] = [&self.names[0], &self.names[1]];
        let angles = [x, y].map(|name| names::angles(name));
        check::that(
            angles != [[false, true], [true, false]],
            "x",
            "the longitude and y the latitude",
            format_args!("`{x}`; swap them"),
        )?;
        Ok(match &self.crs {
            _ if angles[0][0] && angles[1][1] => {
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

    /// Warns if distances may be wrong even though the coordinates are taken as planar.
    fn distance_warning(&self) -> Option<Warning> {
        let bounds = self.sites.bounds()?;
        let [south, north] = bounds.y();
        match &self.crs {
            Some(crs) if crs.epsg() == Some(WEB_MERCATOR) => {
                let stretch = (south.midpoint(north) / 6_378_137.0).cosh();
                let message = format!(
                    "{crs} makes distances here {stretch:.2} times too long; use longitude and latitude, or a local system"
                );
                Some(Warning::new(WarningKind::Assumption, message))
            }
            None if crate::layer::could_be_degrees(bounds)
                && bounds.width() < 20.0
                && south * north > 0.0
                && south.abs().min(north.abs()) > (2.0 * bounds.height()).max(10.0)
                && self.sites.y().iter().any(|y| (4.0 * y).fract() != 0.0) =>
            {
                let message = "the coordinates are taken as planar, but look like longitude and latitude; if they are, declare their system";
                Some(
                    Warning::new(WarningKind::Assumption, message)
                        .with_remedy(Remedy::DeclareSystem),
                )
            }
            _ => None,
        }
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

    /// Warnings that the coordinates may be degrees, or are in a system that stretches distances.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
