//! The choice of null model, which `envelope` and `test` share.

use clap::{Args, ValueEnum};
use spatial_core::{Monitor, Warning, WarningKind};
use spatial_pp::{
    Csr, Error, GeostatisticalMarks, IndependentTypes, NullModel, PatternModel, PointPattern,
    Poisson, RandomLabels, ToroidalShift,
};

use super::estimator::Optionally;
use super::function::{FunctionOptions, name_of};
use super::pattern::{Marks, PatternOptions};
use crate::context::Context;
use crate::failure::Failure;
use crate::options::{self, NameOrSaved};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Null {
    /// As many uniform points of each type as the data have, which makes the test exact
    Csr,
    /// A Poisson number of uniform points, at the data's intensity
    Poisson,
    /// The same points, with their types or marks shuffled, which makes the test exact
    #[value(alias = "permute")]
    Labels,
    /// The same points, with their types or marks drawn with replacement
    Resample,
    /// One type moved as a whole on a torus: --to, or without it --from
    Shift,
    /// The same points, with marks from a random field fitted to the data's
    Field,
}

#[derive(Args, Clone)]
pub(super) struct NullOptions {
    /// What to simulate: one of these, or a MODEL.json from `pp fit` [default: field for the tests mark-mean and mark-variance, labels for other numeric
    /// marks, independent points from the smoothed intensity with --inhom, and otherwise csr]
    #[arg(long = "null", value_name = "NULL", value_parser = options::name_or_saved::<Null>())]
    choice: Option<NameOrSaved<Null>>,
    #[arg(skip)]
    null: Option<Null>,
    #[arg(skip)]
    saved: Option<PatternModel>,
    /// For --null shift, the longest shift [default: any]
    #[arg(long, value_name = "R", value_parser = options::positive)]
    max_shift: Option<f64>,
}

impl NullOptions {
    /// Comes before all else. A saved model's window serves unless another is given.
    pub(super) fn read(
        &mut self,
        pattern: &mut PatternOptions,
        context: &mut Context,
    ) -> Result<(), Failure> {
        match &self.choice {
            Some(NameOrSaved::Name(null)) => self.null = Some(*null),
            Some(NameOrSaved::Saved(path)) => {
                pattern.or_window(self.saved.insert(context.read_pattern_model(path)?).window())
            }
            None => {}
        }
        Ok(())
    }

    pub(super) fn is_given(&self) -> bool {
        self.choice.is_some() || self.max_shift.is_some()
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

    pub(super) fn check(&self, function: &FunctionOptions, marks: Marks) -> Result<(), Failure> {
        let needs = match (self.null, marks) {
            _ if function.intensity.is_some() => {
                return Err(Failure::usage(
                    "a test estimates the intensity again in each simulation; use --inhom, not --intensity",
                ));
            }
            (null, _) if self.max_shift.is_some() && null != Some(Null::Shift) => {
                return Err(Failure::usage("--max-shift goes only with --null shift"));
            }
            (Some(Null::Labels | Null::Resample), Marks::Unused) => {
                "--marks, and either --from or a mark statistic such as --fun markcorr"
            }
            (Some(Null::Shift), Marks::Unused | Marks::Numbers) => "--marks and --from",
            (Some(Null::Shift), _) if function.from == function.to => {
                "two different types in --from and --to"
            }
            (Some(Null::Field), Marks::Unused | Marks::Types) => {
                "--marks and a mark statistic, such as --fun E"
            }
            _ => return Ok(()),
        };
        Err(Failure::usage(format!(
            "--null {} needs {needs}",
            self.null.as_ref().map(name_of).unwrap_or_default()
        )))
    }

    /// Explains the default, where another null model is usually meant.
    pub(super) fn advice(&self, function: &FunctionOptions) -> Option<Warning> {
        if self.saved.is_some() {
            let message = "if the model was fitted to these data it resembles them more than the truth does, and the test rejects too seldom";
            return Some(Warning::new(WarningKind::Assumption, message));
        }
        (self.null.is_none() && function.from.is_some() && function.smoother().is_none()).then(|| {
            let message = "each type is compared with as many uniform points in the whole window, so gaps alone look like \
                           clustering or attraction; --null labels shuffles the types among the points instead";
            Warning::new(WarningKind::Assumption, message)
        })
    }

    pub(super) fn model(
        &self,
        function: &FunctionOptions,
        pattern: &PointPattern,
        monitor: &Monitor,
    ) -> Result<Box<dyn NullModel>, Error> {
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
                            .any(|own| own == *name)
                };
                let add = |types: IndependentTypes, name: &String| {
                    Ok::<_, Error>(types.with(name, smoother.fit(&pattern.of_type(name)?)?))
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
