//! The one coordinate system that all the files of a run share.

use std::path::Path;

use serde_json::{Map, Value};
use spatial_core::internal::text::significant;
use spatial_core::{Table, Warning, WarningKind};
use spatial_geom::{Bounds, Raster, Sites, Window};
use spatial_io::{Crs, Projection};

use crate::context::Context;
use crate::failure::Failure;

/// The error in distances beyond which no projection is chosen unasked.
const MOST_DISTORTION: f64 = 0.1;
const UNITS: [(f64, &str); 3] = [(1.0, "m"), (1000.0, "km"), (0.3048, "ft")];

#[derive(Default)]
pub(crate) struct System {
    given: Option<Crs>,
    projection: Option<Projection>,
    /// Whether coordinates in no stated system have been taken as planar, without being declared so.
    pub(crate) is_guessed_planar: bool,
    /// The projected rectangle in which rasters are needed.
    pub(crate) extent: Option<Bounds>,
}

impl System {
    pub(crate) fn new(given: Option<Crs>) -> Self {
        Self { given, ..Self::default() }
    }

    /// That of the files.
    pub(crate) fn given(&self) -> Option<&Crs> {
        self.given.as_ref()
    }

    /// That of the analysis.
    pub(crate) fn working(&self) -> Option<&Crs> {
        self.projection.as_ref().map(Projection::target).or(self.given())
    }

    pub(crate) fn unit(&self) -> Option<&'static str> {
        let metres = self.working()?.metres_per_unit()?;
        UNITS.iter().find(|unit| (metres / unit.0 - 1.0).abs() < 1e-5).map(|unit| unit.1)
    }

    /// What takes coordinates in `crs` to the plane of the analysis. Those that state none are in the files' system.
    pub(crate) fn projection_from(&self, crs: Option<&Crs>) -> Option<&Projection> {
        self.projection.as_ref().filter(|own| crs != Some(own.target()))
    }

    /// Refuses a file in another system than the earlier ones.
    pub(crate) fn admit(&mut self, crs: Option<&Crs>, path: &Path) -> Result<(), Failure> {
        let Some(crs) = crs.filter(|crs| Some(*crs) != self.working()) else { return Ok(()) };
        match &self.given {
            Some(given) => {
                given.expect_same(crs).map_err(|error| Failure::from(error).within(path))
            }
            None if crs.is_geographic() && self.is_guessed_planar => Err(Failure::data(format!(
                "it is in degrees of {crs}, but the data name no system; say which they are in"
            ))
            .see("--crs or --planar")
            .within(path)),
            None => {
                self.given = Some(crs.clone());
                Ok(())
            }
        }
    }

    /// The JSON keys that [`System::restore`] reads.
    pub(crate) fn record(&self, fields: &mut Map<String, Value>) {
        fields.insert("crs".into(), self.working().map(Crs::identifier).into());
        fields.extend(
            self.projection
                .iter()
                .map(|own| ("projected_from".into(), own.source().identifier().into())),
        );
    }

    /// Takes on the system of a saved model.
    pub(crate) fn restore(&mut self, saved: &Value, path: &Path) -> Result<(), Failure> {
        let in_file = |error| Failure::from(error).within(path);
        let read =
            |key: &str| saved[key].as_str().map(str::parse::<Crs>).transpose().map_err(in_file);
        let (crs, source) = (read("crs")?, read("projected_from")?);
        self.admit(source.as_ref().or(crs.as_ref()), path)?;
        self.projection = source
            .zip(crs)
            .map(|(from, to)| Projection::new(&from, &to))
            .transpose()
            .map_err(in_file)?;
        Ok(())
    }

    /// Takes projected points, and their columns `x` and `y`, back to the degrees that came in.
    pub(crate) fn as_given(&self, table: Table, sites: Sites) -> Result<(Table, Sites), Failure> {
        let Some(projection) = &self.projection else { return Ok((table, sites)) };
        let is_known = Vec::from_iter(table.numbers("x")?.iter().map(|x| !x.is_nan()));
        let degrees = projection.degrees(&sites)?;
        let known = |axis: &[f64]| {
            Vec::from_iter(
                axis.iter().zip(&is_known).map(|(&own, &is)| if is { own } else { f64::NAN }),
            )
        };
        let copy = |copy: Table, name: &String| match name.as_str() {
            "x" => copy.with_numbers("lon", known(degrees.x())),
            "y" => copy.with_numbers("lat", known(degrees.y())),
            _ if table.is_numeric(name) => {
                copy.with_numbers(name, table.numbers(name)?.into_owned())
            }
            _ => copy.with_text(name, table.text(name)?.iter().map(Option::as_deref)),
        };
        Ok((table.names().iter().try_fold(Table::new(), copy)?, degrees))
    }
}

impl Context {
    /// Chooses the plane for `degrees`, unless an earlier file has, and says which it is.
    pub(crate) fn choose_plane(
        &mut self,
        degrees: &Sites,
        wanted: Option<&Crs>,
    ) -> Result<(), Failure> {
        let from = self.system.given.clone().unwrap_or_else(Crs::wgs84);
        let projection = match (&self.system.projection, wanted) {
            (Some(earlier), wanted) => {
                wanted.map_or(Ok(()), |wanted| earlier.target().expect_same(wanted))?;
                earlier.clone()
            }
            (None, Some(to)) => {
                Projection::new(&from, to).map_err(|error| Failure::from(error).see("--project"))?
            }
            (None, None) => Projection::local(&from, degrees)?,
        };
        let distortion = projection.distortion(degrees)?;
        let error = format!(
            "distances are out by up to {}%",
            significant((100.0 * distortion).max(0.001), 2)
        );
        if distortion > MOST_DISTORTION && wanted.is_none() {
            let message = format!(
                "the longitudes and latitudes span so much of the Earth that on a plane {error}; analyse a smaller region, or choose a projection"
            );
            return Err(Failure::data(message).see("--project CRS"));
        }
        let target = projection.target().to_string();
        self.system.projection = Some(projection);
        let unit =
            self.system.unit().map_or("its unit", |unit| if unit == "m" { "metres" } else { unit });
        let message = format!(
            "longitude and latitude are projected to {target}, so lengths such as r are in {unit}; {error}"
        );
        self.warn([&Warning::new(WarningKind::Assumption, message)]);
        Ok(())
    }

    /// Puts a raster on the plane of the analysis.
    pub(crate) fn placed(
        &mut self,
        raster: &Raster,
        crs: Option<&Crs>,
        path: &Path,
    ) -> Result<Raster, Failure> {
        self.system.admit(crs, path)?;
        let Some(projection) = self.system.projection_from(crs) else { return Ok(raster.clone()) };
        let bounds = raster.grid().bounds();
        let warp = || -> Result<Raster, Failure> {
            let whole = || {
                Ok::<_, Failure>(
                    projection
                        .window(
                            &Window::rectangle(bounds.x(), bounds.y())?,
                            &Sites::from_points([[0.0; 2]; 0])?,
                        )?
                        .bounds(),
                )
            };
            Ok(projection.raster(raster, self.system.extent.map_or_else(whole, Ok)?)?)
        };
        let warped = warp().map_err(|failure| failure.within(path))?;
        let message = format!(
            "{} is projected too, onto cells that take the value at their centres",
            path.display()
        );
        self.warn([&Warning::new(WarningKind::Assumption, message)]);
        Ok(warped)
    }
}
