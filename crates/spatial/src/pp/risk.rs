//! The probability of each type, and the relative risk of one to another.

use spatial_core::Warning;
use spatial_pp::{Bandwidth, Error as MethodError, PointPattern, RelativeRisk, TypeProbabilities};

use super::bandwidth::KernelBandwidth;
use super::input::Marks;
use super::per_pattern::{PerPattern, other_kind, per_pattern_result};
use super::points::{Points, point_shortcuts};
use super::smoothing::Smoothing;
use super::surfaces::{Smoother, Surface, Surfaces, Values, one_grid_only};
use crate::data::Data;
use crate::error::Error;
use crate::output::{Kind, extension};
use crate::run::{Context, Environment, analysis};
use crate::settings::check;

const KINDS: &[Kind] = Kind::MAPPED;

analysis! {
    /// Maps the probability of each type, or the relative risk of one to another.
    #[doc(alias = "relrisk", alias = "bw.relrisk")]
    pub struct Risk {
        /// Gives only the probability of this type. By default every type has its own.
        case: Option<String>,
        /// Gives instead the ratio of the cases' intensity to this type's.
        control: Option<String>,
        /// Sets the kernel's standard deviation, or the rule that chooses it. The default is by likelihood, which
        /// cross-validates the types. The other rules apply to all the points together.
        bandwidth: KernelBandwidth = Bandwidth::Likelihood.into(),
        /// Sets the kernel, the edge correction and where to estimate.
        smoothing: Smoothing,
        /// Sets how the rows become patterns. This replaces any earlier window, marks and coordinates.
        points: Points,
    }
    fn new(marks: impl Into<String>);
    fn run(data) -> RiskResult = "pp risk";
}

point_shortcuts!(Risk);

per_pattern_result! {
    /// What a [`Risk`] estimated. It is written as a table, features, a raster or `.json`.
    pub struct RiskResult;
}

impl RiskResult {
    /// The probability of each type that was asked for, or else the one relative risk.
    ///
    /// # Errors
    /// Fails if there are many patterns.
    pub fn surfaces(&self) -> Result<&[Surface], Error> {
        Ok(&self.results.only::<Surfaces>()?.surfaces)
    }

    /// The bandwidth that was given or chosen.
    ///
    /// # Errors
    /// Fails if there are many patterns.
    pub fn bandwidth(&self) -> Result<f64, Error> {
        Ok(self.results.only::<Surfaces>()?.bandwidth())
    }

    /// The smoother, which can give other types and other grids.
    ///
    /// # Errors
    /// Fails if there are many patterns.
    pub fn probabilities(&self) -> Result<&TypeProbabilities, Error> {
        match &self.results.only::<Surfaces>()?.fit {
            Smoother::Types(fit) => Ok(fit),
            Smoother::Points(_) => Err(other_kind()),
        }
    }
}

impl Risk {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<RiskResult, Error> {
        KernelBandwidth::check("bandwidth", Some(self.bandwidth))?;
        check::needs(("control", self.control.is_some()), ("case", self.case.is_some()))?;
        self.smoothing.check(&context)?;
        if context.destination().output.as_ref().is_some_and(|path| extension(path) == "asc")
            && self.case.is_none()
        {
            return Err(one_grid_only());
        }
        if self.control.is_some() && self.control == self.case {
            return Err(Error::usage("⟦case⟧ and ⟦control⟧ must be different types"));
        }
        let data = self.points.load(data, Marks::Types, None, &mut context)?;
        data.refuse_measurements()?;
        let results = PerPattern::run(data, KINDS, &mut context, |pattern, monitor| {
            self.case
                .iter()
                .chain(&self.control)
                .try_for_each(|name| pattern.of_type(name).map(drop))?;
            let fit =
                RelativeRisk::new(self.smoothing.smoother(Some(self.bandwidth)).monitor(monitor))
                    .fit(pattern)?;
            let mut warnings = fit.warnings().to_vec();
            let surfaces = self.surfaces(pattern, &fit, &mut warnings)?;
            Ok(Surfaces {
                pattern: pattern.clone(),
                fit: Smoother::Types(fit.into()),
                surfaces,
                warnings,
            })
        })?;
        Ok(RiskResult { results, context })
    }

    fn surfaces(
        &self,
        pattern: &PointPattern,
        fit: &TypeProbabilities,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Surface>, MethodError> {
        let (names, [columns, rows]) =
            (pattern.type_names(), self.smoothing.cells(pattern.window()));
        let at_points = self.smoothing.is_at_points().then(|| fit.leave_one_out()).transpose()?;
        let code = |name: &String| names.iter().position(|known| known == name).unwrap_or_default();
        let surface = |case: &String| {
            let values = match (&at_points, &self.control) {
                (None, None) => Values::OnGrid(fit.probability(case, columns, rows)?),
                (None, Some(control)) => Values::OnGrid(fit.ratio(case, control, columns, rows)?),
                (Some(shares), None) => Values::AtPoints(shares.column(code(case)).to_vec()),
                (Some(shares), Some(control)) => Values::AtPoints(
                    (&shares.column(code(case)) / &shares.column(code(control))).to_vec(),
                ),
            };
            warnings.extend(match &values {
                Values::OnGrid(raster) => fit.gap_warning(raster),
                Values::AtPoints(values) => fit.point_gap_warning(values.iter().copied()),
            });
            let (key, name, title) = match &self.control {
                Some(control) => {
                    ("relative_risk", None, format!("Relative risk of {case} to {control}"))
                }
                None => ("probability", Some(case.clone()), format!("Probability of {case}")),
            };
            Ok(Surface { key, name, title, legend: key.replace('_', " "), values })
        };
        names
            .iter()
            .filter(|&name| self.case.as_ref().is_none_or(|case| case == name))
            .map(surface)
            .collect()
    }
}
