//! `spatial geostat krige`.

use clap::Args;
use serde_json::{Map, Value, json};
use spatial_core::Coefficient;
use spatial_geostat::{
    BackTransformed, BayesianKriging, Error, Model, Overview, Prediction, Predictor,
};
use spatial_plot::{Figure, Palette};

use super::approximation::PredictorOptions;
use super::data::{Data, DataOptions, ModelChoice, explain};
use super::field::{FieldOptions, POSTERIOR, describe};
use super::targets::{Columns, Places, TargetOptions};
use super::tiles;
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::{Contents, Kind};
use crate::report::{Report, fields};

/// Predict at new places, with variances
///
/// The formula "z ~ 1" gives ordinary kriging, terms give universal kriging or an external drift, and --mean gives
/// simple kriging. --prior-coef, or a posterior saved by `fit --method bayes`, gives Bayesian kriging. -o writes a table, features, a raster or .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat krige datasets/meuse.csv --formula \"log(zinc) ~ 1\" \\
    --model \"nugget(0.05) + spherical(sill=0.59, range=897)\" \\
    --at datasets/meuse-grid.csv --plot zinc.png")]
pub(crate) struct Options {
    /// A file saved by `fit -o`, or text such as "nugget(0.05) + spherical(sill=0.59, range=897)"
    #[arg(long, value_parser = ModelChoice::<Model>::parse)]
    model: ModelChoice<Model>,
    /// The known mean, for simple kriging
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    mean: Option<f64>,
    /// Add prediction intervals of this probability, such as 0.95
    #[arg(long, value_parser = options::probability)]
    level: Option<f64>,
    /// Add the probability of being above this value, on the scale that is kriged
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    exceed: Option<f64>,
    /// Add the median, mean, variance and interval on the scale before log() or --lambda
    #[arg(long)]
    back_transform: bool,
    /// Raise predictions below this value to it
    #[arg(long, value_name = "LEAST", allow_negative_numbers = true, conflicts_with_all = ["level", "exceed", "back_transform"])]
    clip: Option<f64>,
    /// Estimate the trend itself, and not the field
    #[arg(long, conflicts_with_all = ["weights", "covariance", "mean", "back_transform"])]
    trend_only: bool,
    /// Predict the field less its trend: the spatial random effect
    #[arg(long, conflicts_with_all = ["weights", "covariance", "trend_only", "back_transform"])]
    detrended: bool,
    /// The most draws of a saved posterior to average over [default: 200]
    #[arg(long, value_name = "N", value_parser = options::count)]
    draws: Option<usize>,
    /// Add each target's weights to the JSON
    #[arg(long)]
    weights: bool,
    /// Add the joint covariance of the targets to the JSON
    #[arg(long)]
    covariance: bool,
    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    data: DataOptions,
    #[command(flatten)]
    targets: TargetOptions,
    #[command(flatten)]
    predictor: PredictorOptions,
}

impl Options {
    fn refuse_misplaced(&self, is_posterior: bool) -> Result<(), Failure> {
        let of_one_model = [
            ("mean", self.mean.is_some()),
            ("weights", self.weights),
            ("covariance", self.covariance),
        ];
        options::refuse_unused(
            &of_one_model.map(|(name, is_given)| (name, is_given, !is_posterior)),
            POSTERIOR,
        )?;
        options::refuse_unused(
            &[("draws", self.draws.is_some(), is_posterior)],
            "a model that is not a posterior",
        )
    }

    fn predict(&self, source: &Source, data: &Data, places: &Places) -> Result<Outcome, Failure> {
        let (data_set, targets) = (&data.observations, &places.targets);
        let prediction = match (source, self.trend_only, self.detrended) {
            (Source::Model(predictor), true, _) => predictor.trend(targets),
            (Source::Model(predictor), _, true) => predictor.detrended(targets),
            (Source::Model(predictor), ..) => predictor.predict(targets),
            (Source::Posterior(kriging), true, _) => kriging.trend(data_set, targets),
            (Source::Posterior(kriging), _, true) => kriging.detrended(data_set, targets),
            (Source::Posterior(kriging), ..) => kriging.predict(data_set, targets),
        };
        let prediction = prediction.map_err(|error| match error {
            Error::Table(_) => Failure::data(format!("at the targets, {error}")).see("--at FILE"),
            Error::DuplicateSites { .. } => explain(error),
            other => other.into(),
        })?;
        let prediction = self.clip.into_iter().fold(prediction, Prediction::clipped);
        let transformation = self.back_transform.then(|| data.transformation()).transpose()?;
        let back = transformation
            .map(|box_cox| prediction.back_transformed(box_cox, self.level.unwrap_or(0.95)))
            .transpose()?;
        let mut columns = Vec::new();
        if let Some(level) = self.level {
            columns.extend(
                ["lower", "upper"]
                    .map(String::from)
                    .into_iter()
                    .zip(prediction.intervals(level)?.map(|end| end.to_vec())),
            );
        }
        columns.extend(
            self.exceed
                .map(|threshold| ("exceedance".into(), prediction.exceedance(threshold).to_vec())),
        );
        Ok(Outcome { prediction, back, columns })
    }

    /// The weights and the joint covariance, if they are wanted.
    fn extras(
        &self,
        predictor: &Predictor,
        data: &Data,
        places: &Places,
    ) -> Result<Map<String, Value>, Failure> {
        let mut extras = Map::new();
        if self.weights {
            let rows = data.observations.sites().rows(0..data.shown.len());
            let listed = |own: &spatial_geostat::KrigingWeights| {
                let rows = Vec::from_iter(own.iter().map(|(site, _)| rows.indices()[site] + 1));
                json!({"rows": rows, "weights": Vec::from_iter(own.iter().map(|own| own.1))})
            };
            extras.insert(
                "weights".into(),
                predictor.weights(&places.targets)?.iter().map(listed).collect(),
            );
        }
        if self.covariance {
            let covariance = predictor.covariance(&places.targets)?;
            extras.insert(
                "covariance".into(),
                covariance.rows().into_iter().map(|row| json!(row.to_vec())).collect(),
            );
        }
        Ok(extras)
    }

    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&Kind::MAPPED)?;
        let saved = self.model.read(context)?;
        let (model, draws) = self.field.apply(&saved)?;
        self.refuse_misplaced(draws.is_some())?;
        let data = self.data.load(Some(&saved), context)?;
        self.back_transform.then(|| data.transformation()).transpose()?;
        let is_joint = self.weights || self.covariance;
        let (approximation, neighbourhood) =
            self.predictor.choose(&saved, data.shown.len(), is_joint)?;
        let grid = self.targets.grid(Some(&data))?.filter(|_| !is_joint);
        let places = match grid.and_then(|grid| Some((grid, tiles::destination(grid, context)?))) {
            Some(streamed) => Err(streamed),
            None => Ok(self.targets.load(&self.data.sites, Some(&data), context)?),
        };
        // Tiles report their progress together.
        let monitor =
            if places.is_ok() { context.monitor.clone() } else { context.monitor.silent() };
        let mut heading = format!("{}\n{}\n", data.heading(), describe(&model, draws.is_some()));
        let (source, coefficients) = match draws {
            Some(draws) => {
                let kriging =
                    BayesianKriging::new(draws).neighbourhood(neighbourhood).monitor(&monitor);
                (
                    Source::Posterior(Box::new(
                        self.draws.into_iter().fold(kriging, BayesianKriging::draws),
                    )),
                    Vec::new(),
                )
            }
            None => {
                let kriging =
                    self.predictor.search.kriging(&model, self.mean, context).monitor(&monitor);
                let kriging =
                    kriging.neighbourhood(neighbourhood).approximation(approximation.clone());
                let predictor = kriging
                    .coefficient_priors(self.field.prior_coef.clone())
                    .fit(&data.observations)
                    .map_err(explain)?;
                let coefficients = predictor.coefficients();
                (Source::Model(Box::new(predictor)), coefficients)
            }
        };
        if coefficients.len() > 1
            && Coefficient::write_table(&mut heading, "trend", &coefficients).is_ok()
        {
            heading.push('\n');
        }
        let quantity = data.response() + if self.detrended { " less its trend" } else { "" };
        let places = match places {
            Ok(places) => places,
            Err((grid, path)) => {
                let (mut overview, mut doubts) = (Overview::new(), Vec::new());
                let files = tiles::write(&path, grid, context, |cells, kind| {
                    let places = self.targets.tile(grid, cells, &self.data.sites, &data)?;
                    let outcome = self.predict(&source, &data, &places)?;
                    overview.add(&outcome.prediction);
                    doubts.extend(outcome.back.iter().flat_map(BackTransformed::warnings).cloned());
                    Ok((places, outcome.all_columns(kind)))
                })?;
                context.warn(overview.warnings().iter().chain(&doubts).chain(files.warnings()));
                let text = format!(
                    "{heading}{overview}\nMeans and variances are those of {quantity}, written tile by tile.\n"
                );
                return context.conclude(&text, files);
            }
        };
        let outcome = self.predict(&source, &data, &places)?;
        context.warn(
            outcome
                .prediction
                .warnings()
                .iter()
                .chain(outcome.back.iter().flat_map(BackTransformed::warnings)),
        );
        let mut extras = Map::from_iter(
            outcome.columns.iter().map(|(name, values)| (name.clone(), json!(values))),
        );
        if let Source::Model(predictor) = &source {
            extras.extend(self.extras(predictor, &data, &places)?);
        }
        extras.extend([
            ("coefficients".into(), json!(coefficients)),
            ("approximation".into(), json!(approximation)),
        ]);
        context.deliver(&Kriged {
            data,
            heading,
            quantity,
            model,
            places,
            outcome,
            threshold: self.exceed,
            extras,
        })
    }
}

/// What predicts.
enum Source {
    Model(Box<Predictor>),
    Posterior(Box<BayesianKriging>),
}

/// All that is asked for at some targets.
struct Outcome {
    prediction: Prediction,
    back: Option<BackTransformed>,
    columns: Columns,
}

impl Outcome {
    /// A raster starts with the map that is most wanted.
    fn all_columns(&self, kind: Kind) -> Columns {
        let mut all = vec![
            ("mean".into(), self.prediction.mean().to_vec()),
            ("variance".into(), self.prediction.variance().to_vec()),
        ];
        all.extend(self.columns.clone());
        if let Some(back) = &self.back {
            let [lower, upper] = back.intervals();
            let own = [
                ("mean", back.mean()),
                ("median", back.median()),
                ("variance", back.variance()),
                ("lower", lower),
                ("upper", upper),
            ];
            let place = if kind == Kind::Raster { 0 } else { all.len() };
            all.splice(
                place..place,
                own.map(|(name, values)| (format!("back_{name}"), values.to_vec())),
            );
        }
        all
    }
}

struct Kriged {
    data: Data,
    heading: String,
    quantity: String,
    model: Model,
    places: Places,
    outcome: Outcome,
    threshold: Option<f64>,
    extras: Map<String, Value>,
}

/// The maps of the means and the standard errors.
pub(super) fn maps(
    places: &Places,
    prediction: &Prediction,
    [title, legend]: [&str; 2],
    context: &Context,
) -> Figure {
    let error = places.map(
        ["Standard error", legend],
        Palette::Heat,
        prediction.variance().mapv(f64::sqrt).to_vec(),
        context,
    );
    places
        .map([title, legend], Palette::Sequential, prediction.mean().to_vec(), context)
        .beside(error)
}

impl Report for Kriged {
    fn text(&self) -> String {
        let Self { heading, quantity, outcome, .. } = self;
        let text = format!(
            "{heading}{}\nMeans and variances are those of {quantity}; -o writes them all.",
            outcome.prediction
        );
        text + &self
            .outcome
            .back
            .as_ref()
            .map(|back| format!("\nOn the original scale:\n{back}"))
            .unwrap_or_default()
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        let mut all = fields(
            self.places.located(fields(self.data.json(), &self.model)?).into(),
            &self.outcome.prediction,
        )?;
        all.extend(self.extras.clone());
        all.extend(self.outcome.back.as_ref().map(|back| ("back_transformed".into(), json!(back))));
        Ok(all)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Failure> {
        self.places.file(kind, &self.outcome.all_columns(kind))
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let figure = maps(
            &self.places,
            &self.outcome.prediction,
            ["Kriging prediction", &self.quantity],
            context,
        );
        let map = |title: &str, values: Vec<f64>| {
            self.places.map([title, "original scale"], Palette::Sequential, values, context)
        };
        let exceedance =
            self.outcome.columns.iter().find(|own| own.0 == "exceedance").zip(self.threshold);
        let figure = exceedance.into_iter().fold(figure, |figure, ((_, values), threshold)| {
            let title = format!("Probability of being above {threshold}");
            figure.beside(self.places.map(
                [&title, "probability"],
                Palette::Heat,
                values.clone(),
                context,
            ))
        });
        Ok(self.outcome.back.iter().fold(figure, |figure, back| {
            figure.above(
                map("Back-transformed mean", back.mean().to_vec())
                    .beside(map("Back-transformed median", back.median().to_vec())),
            )
        }))
    }
}
