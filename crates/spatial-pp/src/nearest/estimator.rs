//! G, F and J from the settings that they share.

use spatial_core::internal::check;
use spatial_core::internal::text::number;
use spatial_core::{Monitor, Warning, WarningKind};

use super::censored::{CensoredDistance, Censoring, distribution, hazard};
use super::distances::{from_places, from_points, test_places};
use super::thinned::{Centre, Thinning};
use crate::ball::Ball;
use crate::intensity::Among;
use crate::pairs::Sides;
use crate::summary::{Scope, check_radii};
use crate::{Error, PointPattern, SummaryFunction};

pub(super) struct Estimator<'a> {
    pub(super) scope: &'a Scope,
    pub(super) censoring: Option<Censoring>,
    pub(super) resolution: Option<usize>,
    pub(super) radii: &'a [f64],
    pub(super) monitor: &'a Monitor,
}

/// The points looked to, and their reciprocal intensities if those vary.
struct Targets<'a>(&'a PointPattern, Option<Vec<f64>>);

impl Estimator<'_> {
    pub(super) fn g(&self, pattern: &PointPattern) -> Result<SummaryFunction, Error> {
        let sides = self.scope.sides(pattern, self.monitor)?;
        Ok(finish(
            self.g_of(&sides, &Targets(&sides.points(1), reciprocals(&sides)))?,
            &sides.warnings,
        ))
    }

    pub(super) fn f(&self, pattern: &PointPattern) -> Result<SummaryFunction, Error> {
        pattern.require_points(1)?;
        let mut warnings = pattern.warnings().to_vec();
        let source = self.scope.intensity.as_ref();
        let values = source.map(|source| {
            source.reciprocals(pattern, Among::AllPoints, self.monitor, &mut warnings)
        });
        Ok(finish(self.f_of(&Targets(pattern, values.transpose()?))?, &warnings))
    }

    /// Estimates F, G and J together.
    pub(super) fn all(&self, pattern: &PointPattern) -> Result<[SummaryFunction; 3], Error> {
        let sides = self.scope.sides(pattern, self.monitor)?;
        let targets = Targets(&sides.points(1), reciprocals(&sides));
        let (f, g) = (self.f_of(&targets)?, self.g_of(&sides, &targets)?);
        // Where F is 1 but for rounding, J is undefined.
        let ratio =
            |(g, f): (&f64, &f64)| if *f < 1.0 - 1e-12 { (1.0 - g) / (1.0 - f) } else { f64::NAN };
        let j = SummaryFunction {
            name: "J".into(),
            estimate: g.estimate.iter().zip(&f.estimate).map(ratio).collect(),
            hazard: None,
            meaning: g.meaning.map(|[above, below]| [below, above]),
            ..g.clone()
        };
        Ok([f, g, j.with_theoretical(|_| 1.0)].map(|function| finish(function, &sides.warnings)))
    }

    fn g_of(&self, sides: &Sides<'_>, targets: &Targets<'_>) -> Result<SummaryFunction, Error> {
        let (pattern, pairing) = (&*sides.pattern, &sides.pairings[0]);
        let (includes_centres, is_typed) =
            (targets.0.len() == pattern.len(), pairing.names[0] != pairing.names[1]);
        let starts = || (0..pattern.len()).filter(|&index| sides.weight(0, index) > 0.0);
        let centre = |index: usize| Centre {
            place: pattern.point(index),
            weight: if is_typed { sides.weight(0, index) } else { 1.0 },
            left_out: includes_centres.then_some(index),
        };
        let distances = || {
            if !includes_centres {
                return from_places(
                    &Vec::from_iter(starts().map(|index| pattern.point(index))),
                    targets.0,
                    self.monitor,
                );
            }
            let all = from_points(pattern, self.monitor)?;
            Ok(if is_typed { starts().map(|index| all[index]).collect() } else { all })
        };
        let mut function =
            self.function("G", targets, distances, || starts().map(centre).collect())?;
        [function.from, function.to] = pairing.names.clone();
        (function.meaning, function.pooling.weight) =
            (Some(pairing.meaning()), Some(pairing.counts[0] as f64));
        Ok(function)
    }

    fn f_of(&self, targets: &Targets<'_>) -> Result<SummaryFunction, Error> {
        let places = test_places(targets.0, self.resolution)?;
        let centres =
            || places.iter().map(|&place| Centre { place, weight: 1.0, left_out: None }).collect();
        let mut function =
            self.function("F", targets, || from_places(&places, targets.0, self.monitor), centres)?;
        (function.meaning, function.pooling.weight) =
            (Some(["regularity", "clustering"]), Some(targets.0.window().size()));
        Ok(function)
    }

    fn function(
        &self,
        name: &str,
        &Targets(pattern, ref reciprocals): &Targets<'_>,
        distances: impl FnOnce() -> Result<Vec<CensoredDistance>, Error>,
        centres: impl FnOnce() -> Vec<Centre>,
    ) -> Result<SummaryFunction, Error> {
        let radii = self.radii;
        check_radii(radii)?;
        let default =
            if reciprocals.is_some() { Censoring::Border } else { Censoring::KaplanMeier };
        let censoring = self.censoring.unwrap_or(default);
        let correction = censoring.name(name);
        let mut warning = None;
        let (values, intensity) = match self.scope.intensity.as_ref().zip(reciprocals.as_ref()) {
            None => (
                distribution(&distances()?, radii, censoring, pattern.window()),
                pattern.intensity(),
            ),
            Some((source, reciprocals)) => {
                let is_border = censoring == Censoring::Border;
                let expected = "border or none for an inhomogeneous G, F or J";
                check::that(
                    is_border || censoring == Censoring::Uncorrected,
                    "correction",
                    expected,
                    correction,
                )?;
                let least;
                (least, warning) = source.least(reciprocals)?;
                let thinning =
                    Thinning { pattern, kept: reciprocals.iter().map(|r| least * r).collect() };
                (thinning.distribution(&centres(), radii, is_border, self.monitor)?, least)
            }
        };
        let function = SummaryFunction {
            correction: Some(correction),
            inhomogeneous: reciprocals.is_some(),
            hazard: (censoring == Censoring::KaplanMeier).then(|| hazard(radii, &values)),
            ..SummaryFunction::new(name, radii.iter().copied(), values)?
        };
        Ok(function
            .with_theoretical(|r| -(-intensity * Ball::of(pattern).size(r)).exp_m1())
            .with_warnings(warning))
    }
}

fn reciprocals(sides: &Sides<'_>) -> Option<Vec<f64>> {
    let weights = sides.weights.as_ref().filter(|_| sides.is_inhomogeneous)?;
    Some(weights.iter().map(|&[_, to]| to).filter(|&to| to > 0.0).collect())
}

fn finish(function: SummaryFunction, warnings: &[Warning]) -> SummaryFunction {
    let undefined = function.estimate.iter().position(|value| value.is_nan()).map(|first| {
        let message = format!(
            "{} is undefined from r = {}, where no place is far enough from the boundary{}; use shorter \
             distances or another correction",
            function.name,
            number(function.r[first]),
            if function.name == "J" { " and from every point" } else { "" },
        );
        Warning::new(WarningKind::UndefinedValues, message)
    });
    function.with_warnings(warnings.iter().cloned().chain(undefined))
}
