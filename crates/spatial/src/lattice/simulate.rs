//! Simulating autoregressions and Markov fields of classes.

use serde_json::{Map, Value, json};
use spatial_core::Formula;
use spatial_core::internal::text::count;
use spatial_lattice::ndarray::{Array2, ArrayView1, ArrayView2};
use spatial_lattice::{AutoModel, Autoregression, GibbsSampler, RegressionModel};
use spatial_plot::Figure;

use super::area_settings::AreaSettings;
use super::area_settings::{Joining, Linking, Weighting, area_analysis};
use super::areas::{Areas, explain};
use super::auto_model::{check_directions, markov_field};
use super::neighbours::Neighbours;
use super::sheet::{Sheet, sheet_outcome};
use super::source::{Input, Source, runs_on_grids};
use super::variable::Classes;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::{fields, panels};
use crate::output::Kind;
use crate::parameters::{Parameters, describe};
use crate::run::{Context, Environment};
use crate::settings::check;
use crate::settings::choice::choice;

choice! {
    /// The model that [`Simulate`] draws from. Each description names its parameters.
    pub enum SimulateModel {
        /// With rho and variance.
        Lag = "lag",
        /// With lambda and variance.
        Error = "error",
        /// With lambda and variance; see also `lattice field`.
        Car = "car",
        /// With lambda and variance.
        Sma = "sma",
        /// With rho, lambda and variance.
        Sarma = "sarma",
        /// With rho, lambda and variance.
        Sac = "sac",
        /// States 0 and 1, with interaction.
        Autologistic = "autologistic",
        /// States -1 and 1, with interaction.
        Ising = "ising",
        /// States 1 to `states`, with interaction.
        Potts = "potts",
    }
}

area_analysis! {
    /// Simulates an autoregression or a Markov field of classes.
    #[doc(alias = "invIrW", alias = "dgp_lag", alias = "dgp_errproc")]
    pub struct Simulate {
        /// Sets the model.
        model: Option<SimulateModel>,
        /// Sets the model's parameters by name. The variance is 1 by default.
        param: Vec<(String, f64)>,
        /// Sets the terms of the trend, as in `x + y`. Each has a parameter of its name, as has the intercept, which is
        /// 0 by default.
        trend: String = "1".into(),
        /// Sets the number of fields. The default is 1.
        nsim: usize = 1,
        /// Sets the number of states of a Potts model, from 2 to 255. The default is 3.
        states: Option<usize>,
        /// Sets the Gibbs sweeps of each field of classes. The default is 1000.
        sweeps: Option<usize>,
        /// Gives the links in each of 2 to 12 directions their own interaction, named by degrees from north. By default
        /// all links share one.
        directions: Option<usize>,
    }
    fn new(model: SimulateModel);
    fn run(data) -> SimulateResult = "lattice simulate";
}

runs_on_grids!(Simulate -> SimulateResult);

/// What every model is simulated with.
struct Plan<'a> {
    settings: AreaSettings<'a>,
    source: Source,
    trend: Formula,
    parameters: Parameters,
}

#[derive(Clone, Debug)]
struct Drawn {
    fields: Array2<f64>,
    /// The value that stands for each class, if there are classes.
    states: Vec<f64>,
    method: String,
    parameters: (String, Value),
}

impl Simulate {
    fn analyse_input(
        &self,
        input: Input<'_>,
        mut context: Context,
    ) -> Result<SimulateResult, Error> {
        let model = check::required("model", self.model)?;
        let (trend, parameters) =
            (check::parsed("trend", &self.trend)?, Parameters::new(&self.param)?);
        check::count("nsim", [self.nsim])?;
        check::within("states", self.states, 2..=255)?;
        check::count("sweeps", self.sweeps)?;
        check_directions(self.directions)?;
        let settings = self.area_settings()?;
        context.expect_output(Kind::MAPPED)?;
        if self.states.is_some() && model != SimulateModel::Potts {
            return Err(Error::usage("⟦states⟧ needs ⟦model potts⟧"));
        }
        let source = settings.read_input(input, &mut context)?;
        source.expect_map(&context)?;
        source.expect_sheet(&context)?;
        let (plan, potts) =
            (Plan { settings, source, trend, parameters }, 1..=self.states.unwrap_or(3));
        let (areas, drawn) = match model {
            SimulateModel::Lag => self.gaussian(RegressionModel::Lag, &plan, &mut context),
            SimulateModel::Error => self.gaussian(RegressionModel::Error, &plan, &mut context),
            SimulateModel::Car => self.gaussian(RegressionModel::Car, &plan, &mut context),
            SimulateModel::Sma => self.gaussian(RegressionModel::Sma, &plan, &mut context),
            SimulateModel::Sarma => self.gaussian(RegressionModel::Sarma, &plan, &mut context),
            SimulateModel::Sac => self.gaussian(RegressionModel::Sac, &plan, &mut context),
            SimulateModel::Autologistic => {
                self.classes(AutoModel::autologistic(), vec![0.0, 1.0], &plan, &mut context)
            }
            SimulateModel::Ising => {
                self.classes(AutoModel::ising(), vec![-1.0, 1.0], &plan, &mut context)
            }
            SimulateModel::Potts => self.classes(
                AutoModel::potts(potts.clone()),
                potts.map(|state| state as f64).collect(),
                &plan,
                &mut context,
            ),
        }?;
        let mut sheet = Sheet::new(plan.source);
        sheet.simulations(&areas, drawn.fields.view());
        Ok(SimulateResult { model, drawn, sheet, areas, context })
    }

    fn gaussian(
        &self,
        model: RegressionModel,
        plan: &Plan<'_>,
        context: &mut Context,
    ) -> Result<(Areas, Drawn), Error> {
        let Plan { settings, source, trend, parameters } = plan;
        if self.sweeps.is_some() || self.directions.is_some() {
            return Err(Error::usage(
                "⟦sweeps⟧ and ⟦directions⟧ need a model of classes, such as ⟦model ising⟧",
            ));
        }
        let areas = settings.load(source, &trend.covariates(), context)?;
        let design = trend.design(&areas.table).map_err(|error| source.blame(error))?;
        let mut known =
            Vec::from_iter(design.names().iter().map(|name| (name.as_str(), Some(0.0))));
        known.extend(
            [(model.has_rho(), "rho"), (model.has_lambda(), "lambda")]
                .into_iter()
                .filter(|(has, _)| *has)
                .map(|(_, name)| (name, None)),
        );
        known.push(("variance", Some(1.0)));
        let values = parameters.values(&known)?;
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
            .monitor(context.monitor())
            .simulate(self.nsim, &areas.weights)
            .map_err(explain)?;
        Ok((
            areas,
            Drawn {
                fields,
                states: Vec::new(),
                method: "drawn exactly".into(),
                parameters: describe(&known, &values),
            },
        ))
    }

    fn classes(
        &self,
        model: AutoModel,
        states: Vec<f64>,
        plan: &Plan<'_>,
        context: &mut Context,
    ) -> Result<(Areas, Drawn), Error> {
        let Plan { settings, source, trend, parameters } = plan;
        let areas = settings.load_binary(source, &trend.covariates(), context)?;
        let field = markov_field(model, trend, self.directions, settings, source, &areas)?;
        let terms = field.names().len() - self.directions.unwrap_or(1);
        let known = Vec::from_iter(
            field
                .names()
                .iter()
                .enumerate()
                .map(|(place, name)| (name.as_str(), (place < terms).then_some(0.0))),
        );
        let (values, sweeps) = (parameters.values(&known)?, self.sweeps.unwrap_or(1000));
        let codes = GibbsSampler::new(self.nsim)
            .sweeps(sweeps)
            .seed(context.seed())
            .monitor(context.monitor())
            .simulate(&field, values.clone())?;
        let method = format!("from {} of the Gibbs sampler", count(sweeps, "sweep"));
        Ok((
            areas,
            Drawn {
                fields: codes.mapv(|code| states[code]),
                states,
                method,
                parameters: describe(&known, &values),
            },
        ))
    }
}

/// What [`Simulate`] drew. Its table adds the fields to the input, as `sim1`, `sim2` and so on.
#[derive(Clone, Debug)]
pub struct SimulateResult {
    model: SimulateModel,
    drawn: Drawn,
    sheet: Sheet,
    areas: Areas,
    context: Context,
}

sheet_outcome!(SimulateResult);

impl SimulateResult {
    /// The fields, one to a row, with a column for each area that took part.
    pub fn simulations(&self) -> ArrayView2<'_, f64> {
        self.drawn.fields.view()
    }

    fn summary(&self) -> String {
        let Drawn { fields, method, parameters, .. } = &self.drawn;
        format!(
            "{}\n{} {method}, seed {}\nParameters: {}\n{}",
            self.areas.heading(),
            count(fields.nrows(), "field"),
            self.context.seed(),
            parameters.0,
            self.context.say("⟦output⟧ writes the fields.")
        )
    }

    fn summary_json(&self) -> Result<Map<String, Value>, Error> {
        let drawn = json!({
            "model": self.model,
            "parameters": self.drawn.parameters.1,
            "simulations": self.drawn.fields.nrows(),
            "seed": self.context.seed(),
        });
        fields(self.areas.json(), drawn)
    }

    fn panels(&self, context: &Context) -> Result<Figure, Error> {
        let Drawn { fields, states, parameters, .. } = &self.drawn;
        let (source, areas) = (&self.sheet.source, &self.areas);
        let panel = |(field, rank): (ArrayView1<'_, f64>, usize)| -> Result<Figure, Error> {
            let (title, code) = (format!("Field {rank}"), |&value: &f64| {
                states.partition_point(|&state| state < value)
            });
            let map = match states.as_slice() {
                [] => source
                    .map(&title, &areas.spread(source, f64::NAN, field.to_vec()), context)?
                    .legend("value"),
                _ => Classes {
                    names: states.iter().map(f64::to_string).collect(),
                    codes: field.iter().map(code).collect(),
                }
                .map(&title, source, areas, context)?,
            };
            Ok(map.subtitle(&parameters.0).into())
        };
        panels(fields.rows().into_iter().zip(1..=4).map(panel).collect::<Result<Vec<_>, _>>()?)
    }
}
