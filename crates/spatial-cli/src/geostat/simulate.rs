//! `spatial geostat simulate`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::{Map, Value, json};
use spatial_core::Formula;
use spatial_geostat::{Fields, Model, Simulation, SimulationMethod};
use spatial_plot::{Figure, Palette};

use super::approximation::PredictorOptions;
use super::data::{Data, ModelChoice, SiteOptions, explain};
use super::field::{FieldOptions, describe};
use super::targets::{Places, TargetOptions};
use crate::context::{Context, extension};
use crate::failure::Failure;
use crate::options;
use crate::output::{Contents, Kind};
use crate::report::{Report, fields, panels};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// Cholesky up to 2,000 points, then circulant if that is exact, then sequential
    Auto,
    /// Exact anywhere, for a few thousand points
    Cholesky,
    /// By FFT, on a planar grid
    Circulant,
    /// Each point from its nearest earlier ones, for large scattered sets
    Sequential,
    /// The leading terms of the Karhunen-Loeve expansion
    KarhunenLoeve,
    /// Smoothed white noise
    Convolution,
}

/// Draw Gaussian random fields, which honour the data if there are any
///
/// Under a posterior saved by `fit --method bayes`, each field has its own draw of the model. -o writes a table, features, a raster or .json. --plot shows the first four.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat simulate --model \"matern(1, 0.05, 1.5)\" --grid 128,128 --plot field.png")]
pub(crate) struct Options {
    /// The data to condition on
    file: Option<PathBuf>,
    /// Their quantity and its trend, as in "log(zinc) ~ 1"
    #[arg(long, requires = "file")]
    formula: Option<Formula>,
    /// A file saved by `fit -o`, or a model as text
    #[arg(long, value_parser = ModelChoice::<Model>::parse)]
    model: ModelChoice<Model>,
    /// The number of fields
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = options::count)]
    nsim: usize,
    /// The known mean [default: 0 without data, and unknown with them]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    mean: Option<f64>,
    /// How to draw the fields
    #[arg(long, default_value = "auto")]
    method: Method,
    /// The earlier points that the sequential method conditions each on [default: 32]
    #[arg(long, value_name = "N", value_parser = options::count)]
    earlier: Option<usize>,
    /// The terms of the Karhunen-Loeve expansion [default: 200]
    #[arg(long, value_name = "N", value_parser = options::count)]
    terms: Option<usize>,
    /// Give the fields on the scale before log() or --lambda
    #[arg(long, requires = "file")]
    back_transform: bool,
    #[command(flatten)]
    field: FieldOptions,
    #[command(flatten)]
    sites: SiteOptions,
    #[command(flatten)]
    targets: TargetOptions,
    #[command(flatten)]
    predictor: PredictorOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&Kind::MAPPED)?;
        if self.nsim > 1
            && context.globals.output.as_ref().is_some_and(|path| extension(path) == "asc")
        {
            return Err(Failure::usage(
                "an .asc grid holds one field; write .tif or .csv, or use --nsim 1",
            ));
        }
        options::refuse_unused(
            &[
                ("earlier", self.earlier.is_some(), self.method == Method::Sequential),
                ("terms", self.terms.is_some(), self.method == Method::KarhunenLoeve),
            ],
            "this --method",
        )?;
        let method = match self.method {
            Method::Auto => SimulationMethod::Auto,
            Method::Cholesky => SimulationMethod::Cholesky,
            Method::Circulant => SimulationMethod::Circulant,
            Method::Sequential => SimulationMethod::sequential(self.earlier.unwrap_or(32)),
            Method::KarhunenLoeve => SimulationMethod::karhunen_loeve(self.terms.unwrap_or(200)),
            Method::Convolution => SimulationMethod::Convolution,
        };
        let saved = self.model.read(context)?;
        let (model, draws) = self.field.apply(&saved)?;
        let is_posterior = draws.is_some();
        let data = self
            .file
            .as_ref()
            .map(|file| self.sites.load(file, self.formula.as_ref(), Some(&saved), context))
            .transpose()?;
        let transformation =
            data.as_ref().filter(|_| self.back_transform).map(Data::transformation).transpose()?;
        let places = self.targets.load(&self.sites, data.as_ref(), context)?;
        if self.back_transform && places.are_means {
            return Err(Failure::usage(
                "a block's mean does not transform back; simulate points in it, and average those",
            ));
        }
        let simulation = draws
            .map_or_else(
                || Simulation::new(model.clone()).coefficient_priors(self.field.prior_coef.clone()),
                Simulation::from_draws,
            )
            .method(method)
            .count(self.nsim)
            .seed(context.seed());
        let (approximation, neighbourhood) = self.predictor.choose(
            &saved,
            data.as_ref().map_or(0, |data| data.shown.len()),
            false,
        )?;
        let simulation = self.mean.into_iter().fold(
            simulation
                .neighbourhood(neighbourhood)
                .approximation(approximation)
                .monitor(&context.monitor),
            Simulation::mean,
        );
        let drawn = match &data {
            Some(data) => {
                simulation.conditional(&data.observations, &places.targets).map_err(explain)?
            }
            None => simulation.unconditional(&places.targets)?,
        };
        context.warn(drawn.warnings());
        let legend = if self.back_transform {
            "original scale".into()
        } else {
            data.as_ref().map_or("value".into(), Data::response)
        };
        let heading = data.as_ref().map_or_else(
            || format!("No data, and mean {}", self.mean.unwrap_or(0.0)),
            Data::heading,
        );
        context.deliver(&Simulated {
            heading,
            legend,
            model,
            is_posterior,
            places,
            drawn: transformation.into_iter().fold(drawn, Fields::back_transformed),
        })
    }
}

struct Simulated {
    heading: String,
    legend: String,
    model: Model,
    is_posterior: bool,
    places: Places,
    drawn: Fields,
}

impl Report for Simulated {
    fn text(&self) -> String {
        format!(
            "{}\n{}\n{}\n-o writes the fields.",
            self.heading,
            describe(&self.model, self.is_posterior),
            self.drawn
        )
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        fields(self.places.located(fields(json!({}), &self.model)?).into(), &self.drawn)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Failure> {
        self.places.file(
            kind,
            &Vec::from_iter(
                self.drawn
                    .values()
                    .rows()
                    .into_iter()
                    .zip(1..)
                    .map(|(field, rank)| (format!("sim{rank}"), field.to_vec())),
            ),
        )
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let values = self.drawn.values();
        panels(values.rows().into_iter().zip(1..=4).map(|(field, rank)| {
            self.places.map(
                [&format!("Field {rank}"), &self.legend],
                Palette::Sequential,
                field.to_vec(),
                context,
            )
        }))
    }
}
