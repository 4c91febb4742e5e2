//! The choice of null model, which envelopes and tests share.

use spatial_core::{Monitor, WarningKind};
use spatial_geom::Window;
use spatial_pp::{
    Csr, Error as MethodError, GeostatisticalMarks, IndependentTypes, NullModel, PatternModel,
    PointPattern, Poisson, RandomLabels, ToroidalShift,
};

use super::function::FunctionSettings;
use super::input::Marks;
use super::model::open_model;
use super::optionally::Optionally;
use crate::error::Error;
use crate::run::Context;
use crate::saved::{ModelSource, Resolved};
use crate::settings::check;
use crate::settings::choice::{Choice, choice};

choice! {
    /// A null model that has a name. It converts into a [`ModelSource`].
    pub enum Null {
        /// As many uniform points of each type as the data have, which makes the test exact.
        Csr = "csr",
        /// A Poisson number of uniform points, at the data's intensity.
        Poisson = "poisson",
        /// The same points, with their types or marks shuffled, which makes the test exact.
        Labels = "labels" | "permute",
        /// The same points, with their types or marks drawn with replacement.
        Resample = "resample",
        /// One type moved as a whole on a torus: `to`, or without it `from`.
        Shift = "shift",
        /// The same points, with marks from a random field fitted to the data's.
        Field = "field",
    }
}

impl From<Null> for ModelSource {
    fn from(null: Null) -> Self {
        null.to_name().into()
    }
}

/// The settings `null` and `max_shift`, once any saved model has been read.
#[derive(Clone, Debug)]
pub(super) struct NullHypothesis {
    null: Option<Null>,
    saved: Option<PatternModel>,
    max_shift: Option<f64>,
}

impl NullHypothesis {
    /// This comes before all other reading, since a saved model sets the coordinate system.
    pub(super) fn read(
        source: Option<&ModelSource>,
        max_shift: Option<f64>,
        context: &mut Context,
    ) -> Result<Self, Error> {
        check::positive("max_shift", max_shift)?;
        let parse =
            |name: &str| Null::from_name(name).map_err(|error| check::invalid("null", error));
        let (null, saved) = match source.map(|source| source.resolve(parse, context)).transpose()? {
            Some(Resolved::Text(null)) => (Some(null), None),
            Some(Resolved::Saved(saved)) => (None, Some(open_model(&saved, context)?)),
            None => (None, None),
        };
        Ok(Self { null, saved, max_shift })
    }

    pub(super) fn window(&self) -> Option<&Window> {
        self.saved.as_ref().map(PatternModel::window)
    }

    pub(super) fn is_given(&self) -> bool {
        self.null.is_some() || self.saved.is_some() || self.max_shift.is_some()
    }

    pub(super) fn or_field(&self) -> Self {
        Self { null: self.null.or(Some(Null::Field)), ..self.clone() }
    }

    /// Whether the points keep a pattern of their own, so that no theoretical curve holds.
    pub(super) fn keeps_pattern(&self, marks: Marks) -> bool {
        self.saved.is_some()
            || self
                .null
                .map_or(marks == Marks::Numbers, |null| !matches!(null, Null::Csr | Null::Poisson))
    }

    pub(super) fn check(&self, function: &FunctionSettings, marks: Marks) -> Result<(), Error> {
        let needs = match (self.null, marks) {
            _ if function.intensity.is_some() => {
                return Err(Error::usage(
                    "a test estimates the intensity again in each simulation; use ⟦inhom⟧, not ⟦intensity⟧",
                ));
            }
            (null, _) if self.max_shift.is_some() && null != Some(Null::Shift) => {
                return Err(Error::usage("⟦max_shift⟧ goes only with ⟦null shift⟧"));
            }
            (Some(Null::Labels | Null::Resample), Marks::Unused) => {
                "⟦marks⟧, and either ⟦from⟧ or a mark statistic such as ⟦fun markcorr⟧"
            }
            (Some(Null::Shift), Marks::Unused | Marks::Numbers) => "⟦marks⟧ and ⟦from⟧",
            (Some(Null::Shift), _) if function.from == function.to => {
                "two different types in ⟦from⟧ and ⟦to⟧"
            }
            (Some(Null::Field), Marks::Unused | Marks::Types) => {
                "⟦marks⟧ and a mark statistic, such as ⟦fun E⟧"
            }
            _ => return Ok(()),
        };
        Err(Error::usage(format!(
            "⟦null {}⟧ needs {needs}",
            self.null.map(Choice::to_name).unwrap_or_default()
        )))
    }

    /// Explains the default, where another null model is usually meant.
    pub(super) fn advise(&self, function: &FunctionSettings, context: &mut Context) {
        if self.saved.is_some() {
            let message = "if the model was fitted to these data it resembles them more than the truth does, and the test rejects too seldom";
            context.warn_that(WarningKind::Assumption, message);
        } else if self.null.is_none() && function.from.is_some() && function.smoother().is_none() {
            let message = "each type is compared with as many uniform points in the whole window, so gaps alone look like \
                           clustering or attraction; ⟦null labels⟧ shuffles the types among the points instead";
            context.warn_that(WarningKind::Assumption, message);
        }
    }

    pub(super) fn model(
        &self,
        function: &FunctionSettings,
        pattern: &PointPattern,
        monitor: &Monitor,
    ) -> Result<Box<dyn NullModel>, MethodError> {
        if let Some(model) = &self.saved {
            return Ok(Box::new(model.clone()));
        }
        let smoother = function.smoother().map(|smoother| smoother.monitor(monitor));
        Ok(match (self.null, smoother) {
            (None, _) if pattern.marks().is_some() => Box::new(RandomLabels::new()),
            (None, Some(smoother)) if function.from.is_some() => {
                let is_used = |name: &&String| {
                    function.to.is_none()
                        || [&function.from, &function.to]
                            .into_iter()
                            .flatten()
                            .any(|used| used == *name)
                };
                let add = |types: IndependentTypes, name: &String| {
                    Ok::<_, MethodError>(types.with(name, smoother.fit(&pattern.of_type(name)?)?))
                };
                Box::new(
                    pattern
                        .type_names()
                        .iter()
                        .filter(is_used)
                        .try_fold(IndependentTypes::new(), add)?,
                )
            }
            (None, Some(smoother)) => Box::new(smoother.fit(pattern)?),
            (None | Some(Null::Csr), _) => Box::new(Csr::new()),
            (Some(Null::Poisson), _) => Box::new(Poisson::new(pattern.intensity())),
            (Some(null @ (Null::Labels | Null::Resample)), _) => {
                Box::new(RandomLabels::new().resample(null == Null::Resample))
            }
            (Some(Null::Shift), _) => {
                let moving = function.to.clone().or(function.from.clone()).unwrap_or_default();
                Box::new(
                    ToroidalShift::new(moving).with_some(self.max_shift, ToroidalShift::within),
                )
            }
            (Some(Null::Field), _) => Box::new(GeostatisticalMarks::fit(pattern, monitor)?),
        })
    }
}
