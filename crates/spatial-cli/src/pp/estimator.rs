//! The library's estimator for some options.

use std::path::Path;

use spatial_core::Monitor;
use spatial_pp::{
    Divisor, Error, FFunction, GFunction, Intensity, JFunction, KFunction, MarkCorrelation,
    PairCorrelation, PointPattern, RescaledF, RescaledG, SecondMoment, Summary, SummaryFunction,
};

use super::function::{Division, Function, FunctionOptions};
use super::pattern::Data;
use crate::context::Context;
use crate::failure::Failure;
use crate::input::names_raster;

/// Applies a setter if it has a value.
pub(super) trait Optionally: Sized {
    fn with_some<V>(self, value: Option<V>, set: impl FnOnce(Self, V) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<T> Optionally for T {}

/// It is built for each pattern, since each has its own part of a column of intensities.
pub(super) struct Estimator<'a> {
    options: &'a FunctionOptions,
    surface: Option<Intensity>,
    column: Option<Vec<f64>>,
}

/// Sets the types and the intensity of any estimator that has them.
macro_rules! scoped {
    ($estimator:expr, $own:ident, $pattern:ident) => {
        match (
            $estimator.with_some($own.intensity($pattern), |own, source| own.intensity(source)),
            $own.options,
        ) {
            (estimator, FunctionOptions { from: Some(from), to: Some(to), .. }) => {
                estimator.cross(from, to)
            }
            (estimator, FunctionOptions { from: Some(from), .. }) => estimator.dot(from),
            (estimator, _) => estimator,
        }
    };
}

impl<'a> Estimator<'a> {
    pub(super) fn new(
        options: &'a FunctionOptions,
        data: &Data,
        context: &mut Context,
    ) -> Result<Self, Failure> {
        let (surface, column) =
            match options.intensity.as_deref().map(|name| (name, Path::new(name))) {
                Some((_, path)) if names_raster(path) => {
                    (Some(Intensity::raster(context.read_raster(path)?)), None)
                }
                Some((column, _)) => (None, Some(data.table.numbers(column)?.into_owned())),
                None => (options.smoother().map(Intensity::leave_one_out), None),
            };
        Ok(Self { options, surface, column })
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
                .renormalise(self.options.renormalise)
                .with_some(self.options.lower_bound, Intensity::lower_bound),
        )
    }

    pub(super) fn second_moment(&self, pattern: &PointPattern) -> SecondMoment {
        scoped!(SecondMoment::new(), self, pattern)
            .with_some(self.options.rmax, SecondMoment::reach)
            .with_some(self.options.bandwidth, SecondMoment::bandwidth)
            .with_some(self.options.resolution, SecondMoment::resolution)
    }

    fn build(&self, pattern: &PointPattern) -> Box<dyn Summary> {
        let options @ &FunctionOptions { bandwidth, resolution, .. } = self.options;
        let (weights, censoring) = (options.weights(), options.censoring());
        let k = || {
            let k = scoped!(KFunction::new(options.radii()), self, pattern)
                .with_some(weights, KFunction::correction);
            k.with_some(options.sector, |k, [from, to]| k.sector(from, to))
        };
        let marks = |statistic: MarkCorrelation| {
            Box::new(
                statistic
                    .with_some(weights, MarkCorrelation::correction)
                    .with_some(bandwidth, MarkCorrelation::bandwidth),
            )
        };
        let radii = options.radii();
        match options.function() {
            Function::K | Function::All | Function::Moment => Box::new(k()),
            Function::L => Box::new(k().into_l()),
            Function::Kmark => Box::new(k().mark_weighted(options.test_function())),
            Function::Lmark => Box::new(k().mark_weighted(options.test_function()).into_l()),
            Function::Pcf => Box::new(
                scoped!(PairCorrelation::new(radii), self, pattern)
                    .with_some(weights, PairCorrelation::correction)
                    .with_some(bandwidth, PairCorrelation::bandwidth)
                    .divisor(if options.divisor == Some(Division::D) {
                        Divisor::Distance
                    } else {
                        Divisor::Radius
                    }),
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
                    .function(options.test_function())
                    .normalise(!options.unnormalised),
            ),
            Function::Rmark => marks(MarkCorrelation::mean(radii).normalise(true)),
            Function::Markvario => marks(MarkCorrelation::variogram(radii)),
            Function::E => marks(MarkCorrelation::mean(radii)),
            Function::V => marks(MarkCorrelation::variance(radii)),
        }
    }
}

impl Summary for Estimator<'_> {
    fn radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, Error> {
        self.build(pattern).radii(pattern)
    }

    fn evaluate(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<SummaryFunction, Error> {
        self.build(pattern).evaluate(pattern, radii, monitor)
    }

    fn type_pair_radii(&self, pattern: &PointPattern) -> Result<Vec<f64>, Error> {
        self.build(pattern).type_pair_radii(pattern)
    }

    fn evaluate_type_pairs(
        &self,
        pattern: &PointPattern,
        radii: &[f64],
        monitor: &Monitor,
    ) -> Result<Vec<Result<SummaryFunction, Error>>, Error> {
        self.build(pattern).evaluate_type_pairs(pattern, radii, monitor)
    }
}
