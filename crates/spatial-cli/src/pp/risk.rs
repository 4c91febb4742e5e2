//! `spatial pp risk`.

use clap::Args;
use spatial_core::Warning;
use spatial_pp::{Bandwidth, Error, PointPattern, RelativeRisk, TypeProbabilities};

use super::analysis;
use super::pattern::{Marks, PatternOptions};
use super::smoothing::{SmoothingOptions, bandwidth};
use super::surfaces::{Surface, Surfaces, Values};
use crate::context::{Context, extension};
use crate::failure::Failure;

/// Map the probability of each type, or the relative risk of one to another
///
/// -o writes a table, features, a raster or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp risk datasets/lansing.csv --window 0,1,0,1 --marks species --case maple")]
pub(crate) struct Options {
    /// Give only the probability of this type
    #[arg(long, value_name = "TYPE")]
    case: Option<String>,
    /// Give the ratio of the cases' intensity to this type's instead
    #[arg(long, value_name = "TYPE", requires = "case")]
    control: Option<String>,
    /// The kernel's standard deviation; likelihood cross-validates the types, and the other rules of `pp
    /// density` apply to all points
    #[arg(long, value_name = "B", default_value = "likelihood", value_parser = bandwidth)]
    bandwidth: Bandwidth,
    #[command(flatten)]
    smoothing: SmoothingOptions,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        self.smoothing.check(context)?;
        if context.globals.output.as_ref().is_some_and(|path| extension(path) == "asc")
            && self.case.is_none()
        {
            return Err(Failure::usage(
                "an .asc file holds one grid; choose it with --case, or write .tif",
            ));
        }
        if self.control.is_some() && self.control == self.case {
            return Err(Failure::usage("--case and --control must be different types"));
        }
        let data = self.pattern.load(Marks::Types, context)?;
        data.refuse_measurements()?;
        analysis::run(&data, context, |pattern, monitor| {
            self.case
                .iter()
                .chain(&self.control)
                .try_for_each(|name| pattern.of_type(name).map(drop))?;
            let fit =
                RelativeRisk::new(self.smoothing.smoother(Some(self.bandwidth)).monitor(monitor))
                    .fit(pattern)?;
            let mut warnings = fit.warnings().to_vec();
            let surfaces = self.surfaces(pattern, &fit, &mut warnings)?;
            Ok(Surfaces::new(pattern, &fit, fit.bandwidth(), surfaces, warnings))
        })
    }

    fn surfaces(
        &self,
        pattern: &PointPattern,
        fit: &TypeProbabilities,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Surface>, Error> {
        let (names, [columns, rows]) =
            (pattern.type_names(), self.smoothing.cells(pattern.window()));
        let at_points = self.smoothing.is_at_points().then(|| fit.leave_one_out()).transpose()?;
        let code = |name: &String| names.iter().position(|own| own == name).unwrap_or_default();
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
