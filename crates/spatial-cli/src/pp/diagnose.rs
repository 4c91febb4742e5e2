//! `spatial pp diagnose`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::{Value, json};
use spatial_core::Warning;
use spatial_plot::{Chart, Figure, Palette};
use spatial_pp::{Diagnosis, PointPattern, Residual, ResidualCurve, Residuals};

use super::analysis::{self, Analysis, Columns, named};
use super::curves::in_rows;
use super::estimator::Optionally;
use super::pattern::{Captions, Marks, PatternOptions};
use super::trend::Covariates;
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::{Contents, Kind};

#[derive(Clone, Copy, ValueEnum)]
enum Weighting {
    /// Points observed less points expected
    Raw,
    /// Weighted by one over the intensity
    Inverse,
    /// Weighted by one over its square root
    Pearson,
}

/// Check a fitted model by its residuals
///
/// --plot shows the smoothed residuals, their running sums along x, y and each covariate, and a Q–Q plot. -o writes each
/// point's residual as a table or features, or the smoothed field as a raster.
#[derive(Args)]
#[command(after_help = "Example:
  spatial pp fit datasets/cells.csv --window 0,1,0,1 -o flat.json
  spatial pp diagnose datasets/cells.csv --model flat.json --plot residuals.png")]
pub(crate) struct Options {
    /// A model saved by `pp fit`, whose window serves unless another is given
    #[arg(long, value_name = "MODEL.json")]
    model: PathBuf,
    /// The kind of residual
    #[arg(long, default_value = "raw")]
    residuals: Weighting,
    #[command(flatten)]
    covariates: Covariates,
    /// The smoothing kernel's standard deviation [default: an eighth of the window's shorter side]
    #[arg(long, value_name = "B", value_parser = options::positive)]
    bandwidth: Option<f64>,
    /// The quadrature's cells along each side [default: 256 or more]
    #[arg(long, value_name = "N", value_parser = options::count)]
    quadrature: Option<usize>,
    /// The simulations behind the bands and the Q–Q plot
    #[arg(long, value_name = "N", default_value_t = 39)]
    nsim: usize,
    /// Do not fit each simulation again, as is right for data that the model was not fitted to
    #[arg(long)]
    no_refit: bool,
    #[command(flatten)]
    pattern: PatternOptions,
}

impl Options {
    pub(super) fn run(mut self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&Kind::MAPPED)?;
        let model = context.read_pattern_model(&self.model)?;
        self.pattern.or_window(model.window());
        let data = self.pattern.load(
            if model.trend().type_names().is_empty() { Marks::Unused } else { Marks::Types },
            context,
        )?;
        let settings = Diagnosis::new(match self.residuals {
            Weighting::Raw => Residual::Raw,
            Weighting::Inverse => Residual::Inverse,
            Weighting::Pearson => Residual::Pearson,
        });
        let settings = (self
            .covariates
            .read(context)?
            .into_iter()
            .fold(settings, |own, (name, raster)| own.covariate(name, raster)))
        .with_some(self.bandwidth, Diagnosis::bandwidth)
        .with_some(self.quadrature, Diagnosis::quadrature)
        .simulations(self.nsim)
        .refit(!self.no_refit)
        .seed(context.seed());
        analysis::run(&data, context, |pattern, monitor| {
            Ok(Diagnosed {
                residuals: settings.clone().monitor(monitor).run(&model, pattern)?,
                model: model.to_string(),
                pattern: pattern.clone(),
            })
        })
    }
}

struct Diagnosed {
    model: String,
    pattern: PointPattern,
    residuals: Residuals,
}

impl Analysis for Diagnosed {
    const HAS_PLACES: bool = true;

    fn warnings(&self) -> Vec<Warning> {
        self.residuals.warnings().to_vec()
    }

    fn text(&self) -> String {
        format!("Model: {}\n{}", self.model, self.residuals)
    }

    fn headline(&self) -> Vec<(&'static str, f64)> {
        vec![("total", self.residuals.total())]
    }

    fn json(&self) -> Result<Value, Failure> {
        Ok(json!(self.residuals))
    }

    fn columns(&self) -> Columns {
        let sites = self.pattern.sites();
        named([
            ("x", sites.x().to_vec()),
            ("y", sites.y().to_vec()),
            ("residual", self.residuals.at_points().to_vec()),
        ])
    }

    fn other_file(&self, kind: Kind) -> Result<Option<Contents>, Failure> {
        Ok((kind == Kind::Raster).then(|| Contents::raster("residual", self.residuals.field())))
    }

    fn figure(&self, map: Figure, captions: &Captions, context: &Context) -> Figure {
        let field = captions
            .blank_map("Smoothed residuals", context)
            .subtitle("Red: more points than expected")
            .legend("residual per area");
        let field = field
            .palette(Palette::Diverging)
            .window(self.pattern.window())
            .raster(self.residuals.field());
        let draw = |chart: Chart, curve: &ResidualCurve, expected: fn(f64) -> f64| {
            let levels = curve.levels().to_vec();
            let band = self
                .residuals
                .quantiles()
                .map(|_| (curve.lower().to_vec(), curve.upper().to_vec()));
            chart
                .with_some(band, |chart, (lower, upper)| {
                    chart.band("range of the simulations", levels.clone(), lower, upper)
                })
                .reference("expected", levels.clone(), levels.iter().copied().map(expected))
                .line("observed", levels.clone(), curve.observed().to_vec())
        };
        let quantiles = self.residuals.quantiles().map(|curve| {
            draw(
                Chart::new(
                    "Q–Q plot",
                    "mean quantile of the simulated fields",
                    "quantile of the field",
                ),
                curve,
                |level| level,
            )
        });
        let lurking = self.residuals.lurking().iter().map(|curve| {
            draw(
                Chart::new(format!("Along {}", curve.name()), curve.name(), "cumulative residual"),
                curve,
                |_| 0.0,
            )
        });
        in_rows(
            map,
            [Figure::from(field)]
                .into_iter()
                .chain(quantiles.into_iter().chain(lurking).map(Figure::from)),
            3,
        )
    }
}
