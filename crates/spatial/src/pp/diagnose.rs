//! The residuals of a fitted model.

use serde_json::{Value, json};
use spatial_core::Warning;
use spatial_plot::{Chart, Figure, Palette};
use spatial_pp::{Diagnosis, PatternModel, PointPattern, Residual, ResidualCurve, Residuals};

use super::curves::in_rows;
use super::input::{Captions, Input};
use super::model::{marks_for, open_model, saved_model};
use super::optionally::Optionally;
use super::pattern_forms::{Columns, PatternForms, named};
use super::per_pattern::{PerPattern, per_pattern_result};
use super::points::{Points, point_shortcuts};
use super::trend::Covariates;
use crate::data::Data;
use crate::error::Error;
use crate::outcome::Contents;
use crate::output::Kind;
use crate::run::{Context, Environment, analysis};
use crate::saved::ModelSource;
use crate::settings::check;
use crate::settings::choice::choice;

const KINDS: &[Kind] = Kind::MAPPED;

choice! {
    impl Residual {
        /// Points observed less points expected.
        Raw = "raw",
        /// Weighted by one over the intensity.
        Inverse = "inverse",
        /// Weighted by one over its square root.
        Pearson = "pearson",
    }
}

analysis! {
    /// Checks a fitted model by its residuals.
    #[doc(alias = "diagnose.ppm", alias = "residuals.ppm", alias = "lurking", alias = "qqplot.ppm")]
    pub struct Diagnose {
        /// Sets the model: a fit, or a saved one. Its window serves unless another is set.
        model: Option<ModelSource>,
        /// Sets the kind of residual. The default is raw.
        #[serde(with = "crate::settings::choice")]
        residuals: Residual = Residual::Raw,
        /// Sets the covariates, each by its name and its raster.
        covariate: Vec<(String, Data)>,
        /// Gives each gap in a covariate the value of the nearest cell.
        fill_covariates: bool,
        /// Sets the smoothing kernel's standard deviation. The default is an eighth of the window's shorter side.
        bandwidth: Option<f64>,
        /// Sets the quadrature's cells along each side. The default is 256 or more.
        quadrature: Option<usize>,
        /// Sets the simulations behind the bands and the Q–Q plot. The default is 39.
        nsim: usize = 39,
        /// Keeps each simulation from being fitted again, as is right for data that the model was not fitted to.
        no_refit: bool,
        /// Sets how the rows become patterns. This replaces any earlier window, marks and coordinates.
        points: Points,
    }
    fn new(model: impl Into<ModelSource>);
    fn run(data) -> DiagnoseResult = "pp diagnose";
}

point_shortcuts!(Diagnose);

per_pattern_result! {
    /// What a [`Diagnose`] found. A table or features hold each point's residual, and a raster the smoothed field.
    pub struct DiagnoseResult;
}

impl DiagnoseResult {
    /// The residuals at the points, smoothed, and summed along each covariate.
    ///
    /// # Errors
    /// Fails if there are many patterns.
    pub fn residuals(&self) -> Result<&Residuals, Error> {
        Ok(&self.results.only::<Diagnosed>()?.residuals)
    }
}

impl Diagnose {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<DiagnoseResult, Error> {
        check::positive("bandwidth", self.bandwidth)?;
        check::count("quadrature", self.quadrature)?;
        context.expect_output(KINDS)?;
        let model = open_model(&saved_model(self.model.as_ref(), &mut context)?, &mut context)?;
        let input =
            self.points.load(data, marks_for(&model), Some(model.window()), &mut context)?;
        self.examine(&model, input, context)
    }

    pub(super) fn examine(
        &self,
        model: &PatternModel,
        input: Input,
        mut context: Context,
    ) -> Result<DiagnoseResult, Error> {
        let covariates =
            Covariates::new(&self.covariate, self.fill_covariates)?.read(&mut context)?;
        let settings = covariates
            .into_iter()
            .fold(Diagnosis::new(self.residuals), |settings, (name, raster)| {
                settings.covariate(name, raster)
            })
            .with_some(self.bandwidth, Diagnosis::bandwidth)
            .with_some(self.quadrature, Diagnosis::quadrature)
            .simulations(self.nsim)
            .refit(!self.no_refit)
            .seed(context.seed());
        let results = PerPattern::run(input, KINDS, &mut context, |pattern, monitor| {
            Ok(Diagnosed {
                residuals: settings.clone().monitor(monitor).run(model, pattern)?,
                model: model.to_string(),
                pattern: pattern.clone(),
            })
        })?;
        Ok(DiagnoseResult { results, context })
    }
}

#[derive(Clone, Debug)]
struct Diagnosed {
    model: String,
    pattern: PointPattern,
    residuals: Residuals,
}

impl PatternForms for Diagnosed {
    fn has_places(&self) -> bool {
        true
    }

    fn warnings(&self) -> Vec<Warning> {
        self.residuals.warnings().to_vec()
    }

    fn text(&self) -> String {
        format!("Model: {}\n{}", self.model, self.residuals)
    }

    fn headline(&self) -> Vec<(&'static str, f64)> {
        vec![("total", self.residuals.total())]
    }

    fn json(&self) -> Result<Value, Error> {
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

    fn other_file(&self, kind: Kind) -> Result<Option<Contents>, Error> {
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
