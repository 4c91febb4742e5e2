//! Gaussian random fields.

use serde_json::{Map, Value, json};
use spatial_geostat::{Fields, Model, Prior, Simulation, SimulationMethod, Sites};
use spatial_plot::{Figure, Palette};

use super::approximation::{KrigingApproximation, Wishes};
use super::measurements::{Loader, Measurements};
use super::model::{GivenModel, explain, model_line};
use super::places::Places;
use super::search::Search;
use super::survey::Survey;
use super::targets::Targets;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::{Contents, Forms, fields, outcome, panels};
use crate::output::{Kind, extension};
use crate::run::{Context, Environment, analysis};
use crate::saved::ModelSource;
use crate::settings::check;
use crate::settings::choice::choice;

const EARLIER: usize = 32;
const TERMS: usize = 200;

choice! {
    /// How fields are drawn.
    pub enum SimulateMethod {
        /// Cholesky up to 2,000 points, then circulant if that is exact, then sequential.
        Auto = "auto",
        /// Exact anywhere, for a few thousand points.
        Cholesky = "cholesky",
        /// By FFT, on a planar grid.
        Circulant = "circulant",
        /// Each point from its nearest earlier ones, for large scattered sets.
        Sequential = "sequential",
        /// The leading terms of the Karhunen-Loeve expansion.
        KarhunenLoeve = "karhunen-loeve",
        /// Smoothed white noise.
        Convolution = "convolution",
    }
}

analysis! {
    /// Draws Gaussian random fields, which honour the data if there are any.
    ///
    /// Under a posterior, each field has its own draw of the model.
    #[doc(alias = "grf", alias = "RFsimulate", alias = "SRF", alias = "sgsim")]
    pub struct Simulate {
        /// Sets the data to condition on.
        data: Option<Data>,
        /// Sets the quantity and its trend, as in `log(zinc) ~ 1`. By default they are those of a saved model.
        formula: Option<String>,
        /// Sets the model: a fit, a saved one, or text such as `nugget(0.05) + spherical(sill=0.59, range=897)`.
        model: Option<ModelSource>,
        /// Sets the number of fields. The default is 1.
        nsim: usize = 1,
        /// Sets the known mean. The default is 0 without data, and unknown with them.
        mean: Option<f64>,
        /// Sets how to draw the fields. By default that is chosen from the targets.
        method: SimulateMethod = SimulateMethod::Auto,
        /// Sets how many earlier points the sequential method conditions each on. The default is 32.
        earlier: Option<usize>,
        /// Sets the terms of the Karhunen-Loeve expansion. The default is 200.
        terms: Option<usize>,
        /// Gives the fields on the scale before `log()` or `lambda`.
        back_transform: bool,
        /// Sets the prior of every coefficient of the trend, or one for each, intercept first. The default is flat.
        prior_coef: Vec<Prior>,
        /// Recovers the field without its nugget, even at the data's sites.
        noise_free: bool,
        /// Sets how the rows become measurements.
        measurements: Measurements,
        /// Sets which columns are the coordinates.
        coordinates: Coordinates,
        /// Sets the places to simulate.
        targets: Targets,
        /// Sets how the sites are used.
        approx: Option<KrigingApproximation>,
        /// Sets the knots of a reduced rank. The default is 200.
        knots: Option<usize>,
        /// Sets the neighbourhood of each target.
        search: Search,
    }
    fn new(model: impl Into<ModelSource>, targets: impl Into<Targets>);
    fn run() -> SimulateResult = "geostat simulate";
}

/// What [`Simulate`] drew. It is written as a table, features, a raster or `.json`, and its figure shows four fields.
#[derive(Clone, Debug)]
pub struct SimulateResult {
    heading: String,
    legend: String,
    model: Model,
    is_posterior: bool,
    places: Places,
    drawn: Fields,
    context: Context,
}

impl Simulate {
    fn check(&self, context: &Context) -> Result<(), Error> {
        let (data, priors) =
            (("data", self.data.is_some()), ("prior_coef", !self.prior_coef.is_empty()));
        [("formula", self.formula.is_some()), ("back_transform", self.back_transform), priors]
            .into_iter()
            .try_for_each(|setting| check::needs(setting, data))?;
        check::excludes(priors, &[("mean", self.mean.is_some())])?;
        context.expect_output(Kind::MAPPED)?;
        context.destination().output.iter().try_for_each(|path| expect_room(self.nsim, path))?;
        check::refuse_unused(
            &[
                ("earlier", self.earlier.is_some(), self.method == SimulateMethod::Sequential),
                ("terms", self.terms.is_some(), self.method == SimulateMethod::KarhunenLoeve),
            ],
            "this ⟦method⟧",
        )
    }

    fn simulation_method(&self) -> SimulationMethod {
        match self.method {
            SimulateMethod::Auto => SimulationMethod::Auto,
            SimulateMethod::Cholesky => SimulationMethod::Cholesky,
            SimulateMethod::Circulant => SimulationMethod::Circulant,
            SimulateMethod::Sequential => {
                SimulationMethod::sequential(self.earlier.unwrap_or(EARLIER))
            }
            SimulateMethod::KarhunenLoeve => {
                SimulationMethod::karhunen_loeve(self.terms.unwrap_or(TERMS))
            }
            SimulateMethod::Convolution => SimulationMethod::Convolution,
        }
    }

    fn analyse(&self, mut context: Context) -> Result<SimulateResult, Error> {
        let loader = Loader::new(&self.measurements, &self.coordinates)?;
        self.targets.check(loader)?;
        self.check(&context)?;
        let given = GivenModel::read(self.model.as_ref(), &mut context)?;
        let (model, draws) = given.field(&self.prior_coef, self.noise_free)?;
        let is_posterior = draws.is_some();
        let load = |data| loader.load(data, self.formula.as_deref(), Some(&given), &mut context);
        let survey = self.data.as_ref().map(load).transpose()?;
        let survey = survey.as_ref();
        let transformation =
            survey.filter(|_| self.back_transform).map(Survey::transformation).transpose()?;
        let places = self.targets.load(loader, survey, &mut context)?;
        if self.back_transform && places.are_means {
            return Err(Error::usage(
                "a block's mean does not transform back; simulate points in it, and average those",
            ));
        }
        let wishes = Wishes { approx: self.approx, knots: self.knots, search: &self.search };
        let sites = survey.map_or(0, |survey| survey.shown.len());
        let (approximation, neighbourhood) = wishes.choose(&given.saved, sites, false)?;
        let of_one_model =
            || Simulation::new(model.clone()).coefficient_priors(self.prior_coef.clone());
        let simulation = draws
            .map_or_else(of_one_model, Simulation::from_draws)
            .method(self.simulation_method())
            .count(self.nsim)
            .seed(context.seed())
            .neighbourhood(neighbourhood)
            .approximation(approximation)
            .monitor(context.monitor());
        let simulation = self.mean.into_iter().fold(simulation, Simulation::mean);
        let drawn = match survey {
            Some(survey) => {
                simulation.conditional(&survey.observations, &places.targets).map_err(explain)?
            }
            None => simulation.unconditional(&places.targets)?,
        };
        context.warn(drawn.warnings());
        let legend = match self.back_transform {
            true => "original scale".into(),
            false => survey.map_or("value".into(), Survey::response),
        };
        let without_data = || format!("No data, and mean {}", self.mean.unwrap_or(0.0));
        let heading = survey.map_or_else(without_data, Survey::heading);
        let drawn = transformation.into_iter().fold(drawn, Fields::back_transformed);
        Ok(SimulateResult { heading, legend, model, is_posterior, places, drawn, context })
    }
}

fn expect_room(fields: usize, path: &std::path::Path) -> Result<(), Error> {
    let message = "an .asc grid holds one field; write .tif or .csv, or use ⟦nsim 1⟧";
    if fields > 1 && extension(path) == "asc" { Err(Error::usage(message)) } else { Ok(()) }
}

impl SimulateResult {
    /// The fields, with a row for each and a column for each target.
    pub fn fields(&self) -> &Fields {
        &self.drawn
    }

    /// The targets, in the coordinates that they were given in.
    pub fn sites(&self) -> &Sites {
        &self.places.shown
    }
}

outcome!(SimulateResult);

impl Forms for SimulateResult {
    fn kinds(&self) -> &[Kind] {
        Kind::MAPPED
    }

    fn text(&self) -> String {
        format!(
            "{}\n{}\n{}\n{}",
            self.heading,
            model_line(&self.model, self.is_posterior),
            self.drawn,
            self.context.say("⟦output⟧ writes the fields.")
        )
    }

    fn json(&self) -> Result<Map<String, Value>, Error> {
        fields(self.places.located(fields(json!({}), &self.model)?).into(), &self.drawn)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Error> {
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

    fn file_at(
        &self,
        kind: Kind,
        path: &std::path::Path,
        _: &mut Vec<spatial_core::Warning>,
    ) -> Result<Contents, Error> {
        expect_room(self.drawn.values().nrows(), path)?;
        self.file(kind)
    }

    fn draw(&self, context: &Context) -> Result<Figure, Error> {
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
