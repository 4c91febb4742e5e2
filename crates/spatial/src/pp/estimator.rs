//! The estimator that the settings of a function ask for.

use spatial_core::Monitor;
use spatial_pp::{
    Divisor, Error as MethodError, FFunction, GFunction, Intensity, JFunction, KFunction,
    MarkCorrelation, PairCorrelation, PointPattern, RescaledF, RescaledG, SecondMoment, Summary,
    SummaryFunction,
};

use super::function::FunctionSettings;
use super::function_choices::Function;
use super::input::Input;
use super::intensity::Known;
use super::optionally::Optionally;
use crate::data::Data;
use crate::error::Error;
use crate::run::Context;

/// This builds the estimator anew for each pattern, since each has its own part of a column of intensities.
pub(super) struct Estimator<'a> {
    settings: &'a FunctionSettings,
    surface: Option<Intensity>,
    column: Option<Vec<f64>>,
}

/// Sets the types and the intensity of any estimator that has them.
macro_rules! scoped {
    ($estimator:expr, $this:ident, $pattern:ident) => {
        match (
            $estimator.with_some($this.intensity($pattern), |estimator, source| {
                estimator.intensity(source)
            }),
            $this.settings,
        ) {
            (estimator, FunctionSettings { from: Some(from), to: Some(to), .. }) => {
                estimator.cross(from, to)
            }
            (estimator, FunctionSettings { from: Some(from), .. }) => estimator.dot(from),
            (estimator, _) => estimator,
        }
    };
}

impl<'a> Estimator<'a> {
    pub(super) fn new(
        settings: &'a FunctionSettings,
        data: &Input,
        context: &mut Context,
    ) -> Result<Self, Error> {
        let (surface, column) = match settings.intensity.as_ref().map(|source| &source.0) {
            Some(Known::Surface(raster)) => {
                (Some(Intensity::raster(context.read_raster(raster)?)), None)
            }
            Some(Known::Named(name)) => match Data::from(name.as_str()) {
                raster if raster.is_raster() => {
                    (Some(Intensity::raster(context.read_raster(&raster)?)), None)
                }
                _ => (None, Some(data.table.numbers(name)?.into_owned())),
            },
            None => (settings.smoother().map(Intensity::leave_one_out), None),
        };

        Ok(Self { settings, surface, column })
    }

    fn intensity(&self, pattern: &PointPattern) -> Option<Intensity> {
        let values = |column: &Vec<f64>| {
            Intensity::values(
                pattern,
                pattern.sites().rows(0..pattern.len()).indices().iter().map(|&row| column[row]),
            )
        };
        let intensity = self.column.as_ref().map(values).or(self.surface.clone())?;
        Some(
            intensity
                .renormalise(self.settings.renormalise)
                .with_some(self.settings.lower_bound, Intensity::lower_bound),
        )
    }

    pub(super) fn second_moment(&self, pattern: &PointPattern) -> SecondMoment {
        scoped!(SecondMoment::new(), self, pattern)
            .with_some(self.settings.rmax, SecondMoment::reach)
            .with_some(self.settings.bandwidth, SecondMoment::bandwidth)
            .with_some(self.settings.resolution, SecondMoment::resolution)
    }

    fn build(&self, pattern: &PointPattern) -> Box<dyn Summary> {
        let settings @ &FunctionSettings { bandwidth, resolution, .. } = self.settings;
        let (weights, censoring) = (settings.weights(), settings.censoring());
        let k = || {
            let k = scoped!(KFunction::new(settings.radii()), self, pattern)
                .with_some(weights, KFunction::correction);
            k.with_some(settings.sector, |k, [from, to]| k.sector(from, to))
        };
        let marks = |statistic: MarkCorrelation| {
            Box::new(
                statistic
                    .with_some(weights, MarkCorrelation::correction)
                    .with_some(bandwidth, MarkCorrelation::bandwidth),
            )
        };
        let radii = settings.radii();
        match settings.function() {
            Function::K | Function::All | Function::Moment => Box::new(k()),
            Function::L => Box::new(k().into_l()),
            Function::Kmark => Box::new(k().mark_weighted(settings.test_function())),
            Function::Lmark => Box::new(k().mark_weighted(settings.test_function()).into_l()),
            Function::Pcf => Box::new(
                scoped!(PairCorrelation::new(radii), self, pattern)
                    .with_some(weights, PairCorrelation::correction)
                    .with_some(bandwidth, PairCorrelation::bandwidth)
                    .divisor(settings.divisor.unwrap_or(Divisor::Radius)),
            ),
            Function::G => Box::new(
                scoped!(GFunction::new(radii), self, pattern)
                    .with_some(censoring, GFunction::correction),
            ),
            Function::J => Box::new(
                scoped!(JFunction::new(radii), self, pattern)
                    .with_some(censoring, JFunction::correction)
                    .with_some(resolution, JFunction::resolution),
            ),
            Function::F => Box::new(
                FFunction::new(radii)
                    .with_some(self.intensity(pattern), FFunction::intensity)
                    .with_some(censoring, FFunction::correction)
                    .with_some(resolution, FFunction::resolution),
            ),
            Function::RescaledG => Box::new(
                RescaledG::new(radii).with_some(self.intensity(pattern), RescaledG::intensity),
            ),
            Function::RescaledF => Box::new(
                RescaledF::new(radii)
                    .with_some(self.intensity(pattern), RescaledF::intensity)
                    .with_some(resolution, RescaledF::resolution),
            ),
            Function::Markcorr => marks(
                MarkCorrelation::new(radii)
                    .function(settings.test_function())
                    .normalise(!settings.unnormalised),
            ),
            Function::Rmark => marks(MarkCorrelation::mean(radii).normalise(true)),
            Function::Markvario => marks(MarkCorrelation::variogram(radii)),
            Function::E => marks(MarkCorrelation::mean(radii)),
            Function::V => marks(MarkCorrelation::variance(radii)),
        }
    }
}

impl Summary for Estimator<'_> {
    fn radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, MethodError> {
        self.build(pattern).radii(pattern)
    }

    fn evaluate(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<SummaryFunction, MethodError> {
        self.build(pattern).evaluate(pattern, radii, monitor)
    }

    fn type_pair_radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, MethodError> {
        self.build(pattern).type_pair_radii(pattern)
    }

    fn evaluate_type_pairs(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<Vec<Result<SummaryFunction, MethodError>>, MethodError> {
        self.build(pattern).evaluate_type_pairs(pattern, radii, monitor)
    }
}
