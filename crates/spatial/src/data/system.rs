//! The one coordinate system that all the files of an analysis share.

use serde_json::{Map, Value};
use spatial_core::internal::keys;
use spatial_core::{Table, Warning};
use spatial_geom::{Bounds, Sites};
use spatial_io::{Crs, Projection};

use crate::error::{Error, Origin};

const UNITS: [(f64, &str); 3] = [(1.0, "m"), (1000.0, "km"), (0.3048, "ft")];

#[derive(Clone, Debug, Default)]
pub(crate) struct System {
    given: Option<Crs>,
    pub(crate) projection: Option<Projection>,
    /// Whether coordinates in no stated system have been taken as planar, without being declared so.
    pub(crate) is_guessed_planar: bool,
    /// The projected rectangle in which rasters are needed.
    pub(crate) extent: Option<Bounds>,
}

impl System {
    pub(crate) fn new(given: Option<Crs>) -> Self {
        Self { given, ..Self::default() }
    }

    /// The system of the files.
    pub(crate) fn given(&self) -> Option<&Crs> {
        self.given.as_ref()
    }

    /// The system that the analysis works in.
    pub(crate) fn working(&self) -> Option<&Crs> {
        self.projection.as_ref().map(Projection::target).or(self.given())
    }

    pub(crate) fn unit(&self) -> Option<&'static str> {
        let metres = self.working()?.metres_per_unit()?;
        UNITS.iter().find(|unit| (metres / unit.0 - 1.0).abs() < 1e-5).map(|unit| unit.1)
    }

    /// The projection that takes coordinates in `crs` to the plane of the analysis. Those that state none are in the files' system.
    pub(crate) fn projection_from(&self, crs: Option<&Crs>) -> Option<&Projection> {
        self.projection.as_ref().filter(|projection| crs != Some(projection.target()))
    }

    /// Refuses a file in another system than the earlier ones, or warns if only its datum differs a little.
    pub(crate) fn admit(
        &mut self,
        crs: Option<&Crs>,
        origin: &(impl Origin + ?Sized),
    ) -> Result<Option<Warning>, Error> {
        let Some(crs) = crs.filter(|crs| Some(*crs) != self.working()) else { return Ok(None) };
        match &self.given {
            Some(given) => {
                given.expect_alike(crs).map_err(|error| Error::from(error).within(origin))
            }
            None if crs.is_geographic() && self.is_guessed_planar => Err(Error::data(format!(
                "it is in degrees of {crs}, but the data name no system; say which they are in"
            ))
            .see("⟦crs⟧ or ⟦planar⟧")
            .within(origin)),
            None => {
                self.given = Some(crs.clone());
                Ok(None)
            }
        }
    }

    /// Adds the JSON keys that [`System::restore`] reads.
    pub(crate) fn record(&self, fields: &mut Map<String, Value>) {
        fields.insert("crs".into(), self.working().map(Crs::identifier).into());
        fields.extend(
            self.projection.iter().map(|projection| {
                ("projected_from".into(), projection.source().identifier().into())
            }),
        );
        let place = self.projection.as_ref().and_then(Projection::shift_place);
        fields.extend(place.map(|place| ("datum_shift_at".into(), place.into())));
    }

    /// Takes on the system of a saved model.
    pub(crate) fn restore(
        &mut self,
        saved: &Value,
        origin: &(impl Origin + ?Sized),
    ) -> Result<Option<Warning>, Error> {
        Self::check_keys(saved).map_err(|error| error.within(origin))?;
        let in_file = |error| Error::from(error).within(origin);
        let read =
            |key: &str| saved[key].as_str().map(str::parse::<Crs>).transpose().map_err(in_file);
        let (crs, source) = (read("crs")?, read("projected_from")?);
        let doubt = self.admit(source.as_ref().or(crs.as_ref()), origin)?;
        let place: Option<[f64; 2]> = serde_json::from_value(saved["datum_shift_at"].clone())?;
        self.projection = source
            .zip(crs)
            .map(|(from, to)| {
                place.map_or_else(
                    || Projection::new(&from, &to),
                    |place| Projection::near(&from, &to, place),
                )
            })
            .transpose()
            .map_err(in_file)?;
        Ok(doubt)
    }

    /// Refuses a saved model in which one of the keys of its system is misspelt.
    pub(crate) fn check_keys(saved: &Value) -> Result<(), Error> {
        let given =
            Vec::from_iter(saved.as_object().into_iter().flat_map(Map::keys).map(String::as_str));
        keys::misspelt(&given, &["crs", "projected_from", "datum_shift_at"])
            .map_or(Ok(()), |fault| Err(Error::data(format!("{fault}; correct it"))))
    }

    /// Takes projected points, and their columns `x` and `y`, back to the degrees that came in.
    pub(crate) fn as_given(&self, table: Table, sites: Sites) -> Result<(Table, Sites), Error> {
        let Some(projection) = &self.projection else { return Ok((table, sites)) };
        let is_known = Vec::from_iter(table.numbers("x")?.iter().map(|x| !x.is_nan()));
        let degrees = projection.degrees(&sites)?;
        let known = |axis: &[f64]| {
            Vec::from_iter(
                axis.iter()
                    .zip(&is_known)
                    .map(|(&value, &is_known)| if is_known { value } else { f64::NAN }),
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
