//! `spatial lattice simulate`.

use clap::{Args, ValueEnum};
use serde_json::json;
use spatial_core::Formula;
use spatial_core::internal::text::count;
use spatial_lattice::ndarray::{Array2, ArrayView1};
use spatial_lattice::{AutoModel, Autoregression, GibbsSampler, RegressionModel};
use spatial_plot::Figure;

use super::areas::{AreaOptions, Areas, explain};
use super::markov::Directions;
use super::sheet::Sheet;
use super::source::{FileOrGrid, Source};
use super::variable::Classes;
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::Kind;
use crate::parameters::{Parameters, describe};
use crate::report::{fields, panels};

#[derive(Clone, Copy, PartialEq, ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum Choice {
    /// With rho and variance
    Lag,
    /// With lambda and variance
    Error,
    /// With lambda and variance; see also `lattice field`
    Car,
    /// With lambda and variance
    Sma,
    /// With rho, lambda and variance
    Sarma,
    /// With rho, lambda and variance
    Sac,
    /// States 0 and 1, with interaction
    Autologistic,
    /// States -1 and 1, with interaction
    Ising,
    /// States 1 to --states, with interaction
    Potts,
}

/// Simulate an autoregression or a Markov field of classes
///
/// -o adds the fields to the input, as a table or features, or writes them as a raster. --plot shows the first four.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice simulate --grid 64,64 --neighbours rook --model ising --param interaction=0.4")]
pub(crate) struct Options {
    #[command(flatten)]
    input: FileOrGrid,
    /// The model
    #[arg(long)]
    model: Choice,
    #[command(flatten)]
    parameters: Parameters,
    /// The terms of the trend, as in "x + y". Each has a parameter of its name, as has the intercept; the default is 0
    #[arg(long, value_name = "TERMS", default_value = "1")]
    trend: Formula,
    /// The number of fields
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = options::count)]
    nsim: usize,
    /// The states of a Potts model [default: 3]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..))]
    states: Option<u8>,
    /// The Gibbs sweeps of each field of classes [default: 1000]
    #[arg(long, value_name = "N", value_parser = options::count)]
    sweeps: Option<usize>,
    #[command(flatten)]
    directions: Directions,
    #[command(flatten)]
    areas: AreaOptions,
}

struct Drawn {
    areas: Areas,
    fields: Array2<f64>,
    /// The value that stands for each class, if there are classes.
    states: Vec<f64>,
    method: String,
    parameters: (String, serde_json::Value),
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&Kind::MAPPED)?;
        if self.states.is_some() && self.model != Choice::Potts {
            return Err(Failure::usage("--states needs --model potts"));
        }
        let source = self.input.read(&self.areas.places, context)?;
        source.expect_map(context)?;
        let (mut sheet, potts) = (Sheet::new(&source, context)?, 1..=self.states.unwrap_or(3));
        let Drawn { areas, fields: drawn, states, method, parameters } = match self.model {
            Choice::Lag => self.gaussian(RegressionModel::Lag, &source, context),
            Choice::Error => self.gaussian(RegressionModel::Error, &source, context),
            Choice::Car => self.gaussian(RegressionModel::Car, &source, context),
            Choice::Sma => self.gaussian(RegressionModel::Sma, &source, context),
            Choice::Sarma => self.gaussian(RegressionModel::Sarma, &source, context),
            Choice::Sac => self.gaussian(RegressionModel::Sac, &source, context),
            Choice::Autologistic => {
                self.classes(AutoModel::autologistic(), vec![0.0, 1.0], &source, context)
            }
            Choice::Ising => self.classes(AutoModel::ising(), vec![-1.0, 1.0], &source, context),
            Choice::Potts => self.classes(
                AutoModel::potts(potts.clone()),
                potts.map(f64::from).collect(),
                &source,
                context,
            ),
        }?;
        sheet.simulations(&areas, drawn.view());
        let figure = |context: &Context| {
            let panel = |(field, rank): (ArrayView1<'_, f64>, usize)| -> Result<Figure, Failure> {
                let (title, code) = (format!("Field {rank}"), |&value: &f64| {
                    states.partition_point(|&state| state < value)
                });
                let map = match states.as_slice() {
                    [] => source
                        .map(&title, &areas.spread(&source, f64::NAN, field.to_vec()), context)?
                        .legend("value"),
                    _ => Classes {
                        names: states.iter().map(f64::to_string).collect(),
                        codes: field.iter().map(code).collect(),
                    }
                    .map(&title, &source, &areas, context)?,
                };
                Ok(map.subtitle(&parameters.0).into())
            };
            panels(drawn.rows().into_iter().zip(1..=4).map(panel).collect::<Result<Vec<_>, _>>()?)
        };
        let seed = context.seed();
        let text = format!(
            "{}\n{} {method}, seed {seed}\nParameters: {}\n-o writes the fields.",
            areas.heading(),
            count(self.nsim, "field"),
            parameters.0
        );
        let json = fields(
            areas.json(),
            json!({"model": self.model, "parameters": parameters.1, "simulations": self.nsim, "seed": seed}),
        )?;
        sheet.deliver(text, json, figure, context)
    }

    fn gaussian(
        &self,
        model: RegressionModel,
        source: &Source,
        context: &mut Context,
    ) -> Result<Drawn, Failure> {
        if self.sweeps.is_some() || self.directions.directions.is_some() {
            return Err(Failure::usage(
                "--sweeps and --directions need a model of classes, such as --model ising",
            ));
        }
        let areas = self.areas.load(source, &self.trend.covariates(), context)?;
        let design = self.trend.design(&areas.table).map_err(|error| source.blame(error))?;
        let mut known =
            Vec::from_iter(design.names().iter().map(|name| (name.as_str(), Some(0.0))));
        known.extend(
            [(model.has_rho(), "rho"), (model.has_lambda(), "lambda")]
                .into_iter()
                .filter(|own| own.0)
                .map(|own| (own.1, None)),
        );
        known.push(("variance", Some(1.0)));
        let values = self.parameters.values(&known)?;
        let (coefficients, others) = values.split_at(design.names().len());
        let mut others = others.iter().copied();
        let [rho, lambda, variance] = [model.has_rho(), model.has_lambda(), true]
            .map(|has| has.then(|| others.next()).flatten().unwrap_or(0.0));
        let trend = design
            .matrix(&areas.table)
            .map_err(|error| source.blame(error))?
            .dot(&ArrayView1::from(coefficients));
        let process =
            Autoregression::new(model).rho(rho).lambda(lambda).variance(variance).trend(trend);
        let fields = process
            .seed(context.seed())
            .monitor(&context.monitor)
            .simulate(self.nsim, &areas.weights)
            .map_err(explain)?;
        Ok(Drawn {
            areas,
            fields,
            states: Vec::new(),
            method: "drawn exactly".into(),
            parameters: describe(&known, &values),
        })
    }

    fn classes(
        &self,
        model: AutoModel,
        states: Vec<f64>,
        source: &Source,
        context: &mut Context,
    ) -> Result<Drawn, Failure> {
        let areas = self.areas.load_binary(source, &self.trend.covariates(), context)?;
        let field = self.directions.field(model, &self.trend, &self.areas, source, &areas)?;
        let terms = field.names().len() - self.directions.directions.map_or(1, usize::from);
        let known = Vec::from_iter(
            field
                .names()
                .iter()
                .enumerate()
                .map(|(place, name)| (name.as_str(), (place < terms).then_some(0.0))),
        );
        let (values, sweeps) = (self.parameters.values(&known)?, self.sweeps.unwrap_or(1000));
        let codes = GibbsSampler::new(self.nsim)
            .sweeps(sweeps)
            .seed(context.seed())
            .monitor(&context.monitor)
            .simulate(&field, values.clone())?;
        let method = format!("from {} of the Gibbs sampler", count(sweeps, "sweep"));
        Ok(Drawn {
            areas,
            fields: codes.mapv(|code| states[code]),
            states,
            method,
            parameters: describe(&known, &values),
        })
    }
}
