//! `spatial geostat cv`.

use clap::Args;
use serde_json::{Map, Value};
use spatial_geostat::{Approximation, CrossValidation, Model, Prior, Validation};
use spatial_plot::{Chart, Figure, Palette};

use super::approximation::PredictorOptions;
use super::data::{Data, DataOptions, ModelChoice, explain, warn_of_medians};
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::{Contents, Kind};
use crate::report::{Report, columns, fields};

/// Check a model by predicting each datum from the others
///
/// -o writes each site's result as a table or features.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat cv datasets/meuse.csv --formula \"log(zinc) ~ 1\" \\
    --model \"nugget(0.05) + spherical(sill=0.59, range=897)\"")]
pub(crate) struct Options {
    /// A file saved by `fit -o`, or a model as text
    #[arg(long, value_parser = ModelChoice::<Model>::parse)]
    model: ModelChoice<Model>,
    /// The number of random folds [default: leave one out]
    #[arg(long, value_name = "K", value_parser = options::count)]
    folds: Option<usize>,
    /// Keep the sites in each square of this side in one fold
    #[arg(long, value_name = "SIDE", value_parser = options::positive)]
    blocks: Option<f64>,
    /// The known mean, for simple kriging
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    mean: Option<f64>,
    /// The prior of the trend's coefficients, as for `krige` [default: that of a saved posterior, or flat]
    #[arg(long, value_name = "PRIOR", conflicts_with = "mean")]
    prior_coef: Vec<Prior>,
    #[command(flatten)]
    data: DataOptions,
    #[command(flatten)]
    predictor: PredictorOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Table, Kind::Features])?;
        let saved = self.model.read(context)?;
        let data = self.data.load(Some(&saved), context)?;
        let settings = self
            .folds
            .into_iter()
            .fold(CrossValidation::new().seed(context.seed()), CrossValidation::folds);
        warn_of_medians(&saved, context);
        let draws = saved.to_draws().filter(|_| self.prior_coef.is_empty() && self.mean.is_none());
        let priors = draws.map_or(self.prior_coef, |draws| draws.coefficient_priors().to_vec());
        let (approximation, neighbourhood) =
            self.predictor.choose(&saved, data.shown.len(), false)?;
        let kriging = self
            .predictor
            .search
            .kriging(saved.model(), self.mean, context)
            .coefficient_priors(priors);
        let kriging = kriging.neighbourhood(neighbourhood).approximation(approximation.clone());
        let result = self
            .blocks
            .into_iter()
            .fold(settings, CrossValidation::blocks)
            .run(&kriging, &data.observations)
            .map_err(explain)?;
        context.warn(result.warnings());
        context.deliver(&Validated { data, model: saved.model().clone(), approximation, result })
    }
}

struct Validated {
    data: Data,
    model: Model,
    approximation: Approximation,
    result: Validation,
}

impl Report for Validated {
    fn text(&self) -> String {
        let under = if self.approximation == Approximation::Exact {
            String::new()
        } else {
            format!(", under {}", self.approximation)
        };
        format!("{}\nModel: {:.6}{under}\n{}", self.data.heading(), self.model, self.result)
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        fields(
            fields(self.data.json(), serde_json::json!({ "approximation": self.approximation }))?
                .into(),
            &self.result,
        )
    }

    fn file(&self, _: Kind) -> Result<Contents, Failure> {
        let Self { data, result, .. } = self;
        let axes = data
            .frame
            .axes
            .iter()
            .map(String::as_str)
            .zip([data.shown.x(), data.shown.y(), data.shown.z()].map(<[f64]>::to_vec));
        let own = [
            ("observed", data.observations.values()),
            ("predicted", result.predicted()),
            ("residual", result.residuals()),
            ("variance", result.variances()),
        ];
        let folds =
            result.folds().map(|folds| ("fold", folds.iter().map(|&fold| fold as f64).collect()));
        let table = columns(
            axes.chain(own.map(|(name, values)| (name, values.to_vec())))
                .chain([("standardised", result.standardised().to_vec())])
                .chain(folds),
        )?;
        Ok(Contents::Points(table, data.shown.clone()))
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let Self { data, result, .. } = self;
        let ends = [f64::min, f64::max]
            .map(|pick| data.observations.values().iter().copied().fold(f64::NAN, pick));
        let chart =
            Chart::new("Cross-validation", format!("predicted {}", data.response()), "observed")
                .points("sites", result.predicted().to_vec(), data.observations.values().to_vec())
                .reference("equality", ends, ends);
        let draw = |map: spatial_plot::Map, values| {
            map.palette(Palette::Diverging).valued_points(&data.shown, values)
        };
        Ok(data
            .frame
            .picture(
                ["Standardised residuals", "standard deviations"],
                context,
                &data.shown,
                result.standardised().to_vec(),
                draw,
            )
            .beside(chart))
    }
}
