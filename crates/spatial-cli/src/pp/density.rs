//! `spatial pp density`.

use clap::Args;
use spatial_pp::Bandwidth;

use super::analysis;
use super::pattern::{Marks, PatternOptions};
use super::smoothing::{SmoothingOptions, bandwidth};
use super::surfaces::{Surface, Surfaces, Values};
use crate::context::Context;
use crate::failure::Failure;

/// Estimate how the intensity varies, by kernel smoothing
///
/// -o writes a table, features, a raster or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp density datasets/bei.csv --window 0,1000,0,500 --bandwidth scott --plot density.png")]
pub(crate) struct Options {
    /// The kernel's standard deviation, or diggle, likelihood, cvl or scott to choose it [default: an
    /// eighth of the window's shorter side]
    #[arg(long, value_name = "B", value_parser = bandwidth)]
    bandwidth: Option<Bandwidth>,
    #[command(flatten)]
    smoothing: SmoothingOptions,
    /// With --at points, count each point towards its own estimate
    #[arg(long)]
    keep_own: bool,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        self.smoothing.check(context)?;
        if self.keep_own && !self.smoothing.is_at_points() {
            return Err(Failure::usage("--keep-own goes only with --at points"));
        }
        let data = self.pattern.load(Marks::Unused, context)?;
        let legend = context.unit_label("points per area", "⁻²");
        analysis::run(&data, context, |pattern, monitor| {
            let smoothed = self.smoothing.smoother(self.bandwidth).monitor(monitor).fit(pattern)?;
            let mut warnings = smoothed.warnings().to_vec();
            let values = if self.smoothing.is_at_points() {
                Values::AtPoints(
                    if self.keep_own { smoothed.at_points() } else { smoothed.leave_one_out() }?
                        .to_vec(),
                )
            } else {
                let [columns, rows] = self.smoothing.cells(pattern.window());
                let raster = smoothed.raster(columns, rows)?;
                warnings.extend(smoothed.resolution_warning(&raster));
                Values::OnGrid(raster)
            };
            let surface = Surface {
                key: "intensity",
                name: None,
                title: "Intensity".into(),
                legend: legend.clone(),
                values,
            };
            Ok(Surfaces::new(pattern, &smoothed, smoothed.bandwidth(), vec![surface], warnings))
        })
    }
}
