//! From a user's data to observations at sites.

use spatial_core::{Formula, WarningKind};
use spatial_geostat::{BoxCox, Observations, SavedModel, Sites};
use spatial_io::{Layer, Located, Longitudes};

use super::model::{GivenModel, warn_of_other_system};
use super::survey::{Frame, Survey};
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::run::Context;
use crate::settings::{check, settings};

settings! {
    /// How the rows of the data become measurements at sites. Rows that lack a value are dropped, with a warning.
    pub struct Measurements {
        /// Analyses the Box-Cox transformation with this exponent; 0 is the logarithm.
        lambda: Option<f64>,
        /// Sets the column of each row's variance of measurement error.
        error_variance: Option<String>,
        /// Replaces the values at each shared location by their mean.
        average_duplicates: bool,
        /// Takes the sites to lie along a line or in time, with `x` their only coordinate.
        line: bool,
        /// Measures longitude and latitude straight through the Earth, which allows any model.
        chordal: bool,
    }
}

/// The two groups of settings that together find the sites and their values.
#[derive(Clone, Copy)]
pub(crate) struct Loader<'a> {
    pub(super) measurements: &'a Measurements,
    pub(super) coordinates: &'a Coordinates,
}

impl<'a> Loader<'a> {
    pub(crate) fn new(
        measurements: &'a Measurements,
        coordinates: &'a Coordinates,
    ) -> Result<Self, Error> {
        let further_axes = [("y", coordinates.y.is_some()), ("z", coordinates.z.is_some())];
        check::excludes(("line", measurements.line), &further_axes)?;
        check::excludes(("chordal", measurements.chordal), &[("planar", coordinates.planar)])?;
        Ok(Self { measurements, coordinates })
    }

    /// Finds the sites, and returns the layer with a row for each.
    pub(super) fn locate(
        self,
        coordinates: &Coordinates,
        layer: Layer,
        data: &Data,
        context: &mut Context,
    ) -> Result<(Layer, Located, Frame), Error> {
        let finder = spatial_io::Coordinates::new().line(self.measurements.line);
        let (mut layer, located) = context.locate_points(coordinates, finder, layer, data)?;
        if let Some(shapes) = layer.shapes().filter(|shapes| shapes.len() > located.sites().len()) {
            layer = layer.filter(|row| shapes[row].is_some());
        }
        let is_geographic = located.is_geographic();
        let longitudes = is_geographic.then(|| Longitudes::around(located.sites().x()));
        let frame = Frame { axes: located.names().to_vec(), is_geographic, longitudes };
        Ok((layer, located, frame))
    }

    /// Puts degrees on the sphere.
    pub(super) fn place(self, shown: &Sites, frame: &Frame) -> Result<Sites, Error> {
        match (frame.is_geographic, self.measurements.chordal) {
            (false, true) => {
                Err(Error::usage("⟦chordal⟧ needs longitude and latitude; leave it out"))
            }
            (false, false) => Ok(shown.clone()),
            (true, false) => Ok(shown.on_sphere()?),
            (true, true) => Ok(shown.on_sphere()?.chordal()),
        }
    }

    /// A saved model's formula and transformation serve if no others are given.
    fn response(
        self,
        formula: Option<&str>,
        saved: Option<&SavedModel>,
        context: &mut Context,
    ) -> Result<(Formula, Option<BoxCox>), Error> {
        let (fitted, fitted_box_cox) =
            (saved.and_then(SavedModel::formula), saved.and_then(SavedModel::box_cox));
        let given = formula.map(|text| check::parsed("formula", text)).transpose()?;
        let formula = given.or(fitted.cloned()).ok_or_else(|| {
            Error::usage("name the quantity to analyse, as in ⟦formula \"log(zinc) ~ 1\"⟧")
        })?;
        let box_cox = self.measurements.lambda.map(BoxCox::new).transpose()?.or(fitted_box_cox);
        if let Some(fitted) =
            fitted.filter(|fitted| **fitted != formula || box_cox != fitted_box_cox)
        {
            let message = format!(
                "the model was fitted to `{fitted}`, so it may not suit another formula or transformation"
            );
            context.warn_that(WarningKind::Assumption, &message);
        }
        Ok((formula, box_cox))
    }

    pub(crate) fn load(
        self,
        data: &Data,
        formula: Option<&str>,
        model: Option<&GivenModel>,
        context: &mut Context,
    ) -> Result<Survey, Error> {
        let (saved, settings) = (model.map(|model| &model.saved), self.measurements);
        let (formula, box_cox) = self.response(formula, saved, context)?;
        let layer = context.read(data)?;
        let (layer, located, frame) = self.locate(self.coordinates, layer, data, context)?;
        let rows = layer.table().source_rows().to_vec();
        let mut used = formula.columns();
        used.extend(settings.error_variance.as_deref());
        context.warn(&self.coordinates.unused_z(&layer, &used));
        if frame.is_geographic {
            let path =
                if settings.chordal { "straight through the Earth" } else { "along great circles" };
            let message = format!(
                "the coordinates are longitude and latitude, so distances are kilometres {path}"
            );
            context.warn_that(WarningKind::Assumption, &message);
        }
        if used.iter().any(|name| name.eq_ignore_ascii_case(&frame.axes[0])) {
            context.warn(
                &frame
                    .longitudes
                    .and_then(|turn| turn.warning(&frame.axes[0], located.sites().x())),
            );
        }
        let observe = || -> Result<Observations, Error> {
            let (table, dropped) =
                frame.with_axes(layer.into_table(), located.sites())?.drop_incomplete(&used)?;
            context.warn(&dropped);
            let sites =
                located.sites().filter(|row| table.source_rows().binary_search(&rows[row]).is_ok());
            let mut observations =
                Observations::from_formula(self.place(&sites, &frame)?, &formula, &table)?;
            if let Some(box_cox) = box_cox {
                observations = observations.transformed(box_cox)?;
            }
            if let Some(column) = &settings.error_variance {
                let variances = table.numbers(column)?;
                observations = observations.with_error_variances(variances.iter().copied())?;
            }
            Ok(if settings.average_duplicates { observations.averaged() } else { observations })
        };
        let observations = observe().map_err(|error| error.within(data))?;
        let kept = observations.sites().rows(0..observations.sites().len());
        let shown = located.sites().filter(|row| kept.indices().binary_search(&rows[row]).is_ok());
        let mismatch = |error| Error::from(error).see("⟦z⟧, ⟦line⟧, ⟦planar⟧ or ⟦chordal⟧");
        saved
            .map_or(Ok(()), |saved| saved.check_space_of(observations.sites()))
            .map_err(mismatch)?;
        warn_of_other_system(model.and_then(|model| model.crs.as_ref()), context);
        context.warn(observations.warnings());
        Ok(Survey { observations, formula, box_cox, shown, frame })
    }
}
