//! Regressions whose response or errors depend on the neighbours'.

use serde_json::{Map, Value, json};
use spatial_core::Formula;
use spatial_core::internal::text::{count, number};
use spatial_lattice::ndarray::{Array2, ArrayView2};
use spatial_lattice::{
    Information, Observations, Prediction, Regression, RegressionFit, RegressionModel, Style,
};
use spatial_plot::{Figure, Palette};

use super::area_settings::AreaSettings;
use super::area_settings::{Joining, Linking, Weighting, area_analysis};
use super::areas::{Areas, explain};
use super::neighbours::Neighbours;
use super::sheet::{Sheet, sheet_outcome};
use super::source::Source;
use super::variable::moran_scatterplot;
use crate::data::{Coordinates, Data};
use crate::error::Error;
use crate::outcome::{fields, panels};
use crate::output::Kind;
use crate::run::{Context, Environment};
use crate::settings::check;
use crate::settings::choice::choice;

const PREDICTIONS_SHOWN: usize = 10;

choice! {
    impl RegressionModel {
        /// Least squares, with tests for what spatial model is needed.
        Ols = "ols",
        /// Least squares with the lags of the covariates.
        Slx = "slx",
        /// The response depends on its neighbours.
        Lag = "lag",
        /// The lag model with the lags of the covariates.
        Durbin = "durbin",
        /// The errors are a simultaneous autoregression.
        Error = "error",
        /// The error model with the lags of the covariates.
        DurbinError = "durbin-error",
        /// The errors are a conditional autoregression.
        Car = "car",
        /// The errors are a moving average.
        Sma = "sma",
        /// The lag model with moving-average errors.
        Sarma = "sarma",
        /// The lag model with autoregressive errors.
        Sac = "sac",
    }
}

choice! {
    impl Information {
        Expected = "expected",
        Observed = "observed",
    }
}

choice! {
    /// What becomes of areas that lack only the response.
    pub enum MissingResponses {
        /// They stay in the model, unobserved.
        Keep = "keep",
        /// They are left out of the fit, as by spatialreg.
        Drop = "drop",
    }
}

area_analysis! {
    /// Fits a regression whose response or errors depend on the neighbours'. Missing responses are predicted.
    #[doc(alias = "lagsarlm", alias = "errorsarlm", alias = "sacsarlm", alias = "spautolm", alias = "lmSLX")]
    #[doc(alias = "lm.LMtests", alias = "ML_Lag", alias = "ML_Error")]
    pub struct Regress {
        /// Sets the response and its covariates, as in `CRIME ~ INC + HOVAL`.
        formula: Option<String>,
        /// Sets the model. The default is least squares.
        #[serde(with = "crate::settings::choice")]
        model: RegressionModel = RegressionModel::Ols,
        /// Sets the information matrix behind the standard errors. The default is the expected one.
        #[serde(with = "crate::settings::choice")]
        information: Information = Information::Expected,
        /// Sets what becomes of areas that lack only the response. By default only least squares drops them.
        missing_responses: Option<MissingResponses>,
        /// Sets new areas to predict at. Neighbours from a file or from memory must cover the old and then the new.
        at: Option<Data>,
        /// Simulates this many responses from the fit. By default there are none.
        nsim: Option<usize>,
    }
    fn new(formula: impl Into<String>);
    fn run(data) -> RegressResult = "lattice regress";
}

impl Regress {
    fn analyse(&self, data: &Data, mut context: Context) -> Result<RegressResult, Error> {
        let formula: Formula =
            check::parsed("formula", check::required("formula", self.formula.as_deref())?)?;
        check::count("nsim", self.nsim)?;
        let settings = self.area_settings()?;
        context.expect_output(Kind::MAPPED)?;
        let (model, covariates, all_columns) =
            (self.model, formula.covariates(), formula.columns());
        let old = settings.read(data, &mut context)?;
        let extended = self
            .at
            .as_ref()
            .map(|at| extend(&old, at, &formula, &settings, &mut context))
            .transpose()?;
        let source = extended.as_ref().unwrap_or(&old);
        source.expect_sheet(&context)?;
        let observe = |areas: &Areas| {
            Observations::from_formula(&formula, &areas.table).map_err(|error| source.blame(error))
        };

        // The areas to predict are linked first, so that neighbours which lack the new ones are refused as such.
        let is_spatial = model.has_rho() || model.has_lambda();
        let keeps =
            self.missing_responses.map_or(is_spatial, |missing| missing == MissingResponses::Keep);
        let (_, dropped) =
            old.table().drop_incomplete(&all_columns).map_err(|error| old.blame(error))?;
        let is_wider = extended.is_some() || dropped.is_some() && !keeps;
        let wider = is_wider.then(|| settings.load(source, &covariates, &mut context)).transpose();
        let wider = wider.map_err(|error| match extended.is_some() && settings.are_listed() {
            true => error
                .see("prediction needs neighbours that cover the old and the new areas together"),
            false => error,
        })?;
        let linked = if settings.are_listed() { source } else { &old };
        let needed = if keeps { &covariates } else { &all_columns };
        let areas =
            settings.load_first(old.table().len(), Style::Row, linked, needed, &mut context)?;
        let observations = observe(&areas)?;
        let method =
            Regression::new(model).information(self.information).monitor(context.monitor());
        let fit = method.fit(&observations, &areas.weights).map_err(explain)?;
        context.warn(fit.warnings());
        let observations = wider.as_ref().map_or(Ok(observations), observe)?;

        let mut sheet = Sheet::new(extended.unwrap_or(old));
        sheet.numbers("residual", &areas, fit.residuals().iter().copied());
        let everywhere = wider.as_ref().unwrap_or(&areas);
        let mut predicted = None;
        if !observations.missing().is_empty() {
            let prediction = fit.predict(&observations, &everywhere.weights).map_err(explain)?;
            for (name, values) in [
                ("prediction", prediction.mean()),
                ("prediction_variance", prediction.variance()),
                ("marginal_mean", prediction.marginal_mean()),
            ] {
                sheet.numbers(name, everywhere, values.iter().copied());
            }
            predicted = Some((prediction, everywhere.names(settings.id)?));
        }
        let (settings, data) = (self.clone(), data.clone());
        let mut result = RegressResult {
            settings,
            data,
            formula,
            fit,
            observations,
            predicted,
            simulations: None,
            sheet,
            areas,
            wider,
            context,
        };
        if let Some(count) = self.nsim {
            let simulations = result.simulate(count)?;
            result
                .sheet
                .simulations(result.wider.as_ref().unwrap_or(&result.areas), simulations.view());
            result.simulations = Some(simulations);
        }
        Ok(result)
    }
}

/// Gives the old rows, and then the new ones without a response.
fn extend(
    old: &Source,
    at: &Data,
    formula: &Formula,
    settings: &AreaSettings<'_>,
    context: &mut Context,
) -> Result<Source, Error> {
    let new = settings.read_alone(at, context)?;
    let (covariates, all) = (formula.covariates(), formula.columns());
    let is_response = |name: &str| {
        all.iter()
            .any(|column| !covariates.contains(column) && old.table().find(column) == Some(name))
    };
    let shared = old
        .table()
        .names()
        .iter()
        .map(String::as_str)
        .filter(|name| new.table().find(name).is_some() && !is_response(name));
    let taken = Vec::from_iter(shared.chain(covariates.iter().copied()).chain(settings.id));
    settings.place(
        old.layer.append(&new.layer, &taken).map_err(|error| new.blame(error))?,
        &old.data,
        context,
    )
}

/// What [`Regress`] found. Its table adds the residuals, any predictions and any simulations to the input.
#[derive(Clone, Debug)]
pub struct RegressResult {
    settings: Regress,
    data: Data,
    formula: Formula,
    fit: RegressionFit,
    /// These cover the areas to predict too.
    observations: Observations,
    /// The prediction comes with the name of each area.
    predicted: Option<(Prediction, Vec<String>)>,
    simulations: Option<Array2<f64>>,
    sheet: Sheet,
    areas: Areas,
    /// The areas with those to predict, if the fit lacks some of them.
    wider: Option<Areas>,
    context: Context,
}

sheet_outcome!(RegressResult);

impl RegressResult {
    /// The coefficients, the likelihood, the impacts, the tests for dependence and the residuals.
    pub fn fit(&self) -> &RegressionFit {
        &self.fit
    }

    /// The weights between the areas of the fit.
    pub fn weights(&self) -> &spatial_lattice::Weights {
        &self.areas.weights
    }

    /// The spatial model that the residuals of least squares point to: the lag model or the error model.
    ///
    /// It is the one with the larger Lagrange multiplier statistic, and the error model in a tie. The robust
    /// statistics differ by as much as the plain ones, so both pairs favour the same model. Whether any spatial model
    /// is needed is for the p-values of `lm-lag` and `lm-error` in [`fit`](Self::fit) to say. There is no answer if
    /// the fit lacks those tests.
    pub fn favoured_model(&self) -> Option<RegressionModel> {
        let is_lag = self.fit.test("lm-lag")?.statistic() > self.fit.test("lm-error")?.statistic();
        Some(if is_lag { RegressionModel::Lag } else { RegressionModel::Error })
    }

    /// The prediction, if any area is new or lacks its response. It covers the
    /// [`prediction_rows`](Self::prediction_rows).
    pub fn prediction(&self) -> Option<&Prediction> {
        self.predicted.as_ref().map(|(prediction, _)| prediction)
    }

    /// The row, counted from 0, of each area of a prediction or a simulation. New areas follow the input's rows.
    pub fn prediction_rows(&self) -> &[usize] {
        &self.everywhere().rows
    }

    /// The responses that `nsim` asked for, one simulation to a row.
    pub fn simulations(&self) -> Option<ArrayView2<'_, f64>> {
        self.simulations.as_ref().map(|simulations| simulations.view())
    }

    /// Predicts at new areas, given the known responses. This repeats the analysis with [`at`](Regress::at) set.
    ///
    /// # Errors
    /// Fails if the new areas lack a covariate, or the neighbours do not cover them.
    pub fn predict(&self, at: impl Into<Data>) -> Result<Self, Error> {
        self.settings.clone().at(at).environment(self.context.for_next_step()).run(&self.data)
    }

    /// Draws responses from the fitted model, one simulation to a row, with the seed of the analysis.
    ///
    /// # Errors
    /// Fails if the count is 0, or the simulations would not fit in memory.
    pub fn simulate(&self, count: usize) -> Result<Array2<f64>, Error> {
        check::count("nsim", [count])?;
        let weights = &self.everywhere().weights;
        let process = self.fit.process(&self.observations, weights)?;
        Ok(process
            .seed(self.context.seed())
            .monitor(self.context.monitor())
            .simulate(count, weights)?)
    }

    fn everywhere(&self) -> &Areas {
        self.wider.as_ref().unwrap_or(&self.areas)
    }

    fn summary(&self) -> String {
        let mut text = format!("{}\n{}: {}", self.areas.heading(), self.formula, self.fit);
        text.extend(
            self.predicted.iter().map(|(prediction, names)| self.describe(prediction, names)),
        );
        if self.simulations.is_some() {
            text += &format!("\nSimulated from the fit with seed {}.", self.context.seed());
        }
        text
    }

    fn describe(&self, prediction: &Prediction, names: &[String]) -> String {
        let (id, missing) = (self.settings.id.as_deref(), self.observations.missing());
        let mut text = format!(
            "\nPredicted at {} by the conditional mean given the known responses (spatialreg's BP):",
            count(missing.len(), "area")
        );
        for &area in missing.iter().take(PREDICTIONS_SHOWN) {
            let name = format!("{} {}", id.unwrap_or("row"), names[area]);
            text += &format!(
                "\n  {name}: {}, standard deviation {}",
                number(prediction.mean()[area]),
                number(prediction.variance()[area].sqrt())
            );
        }
        if missing.len() > PREDICTIONS_SHOWN {
            text += &self.context.say("\n  ⟦output⟧ writes them all.");
        }
        text
    }

    fn summary_json(&self) -> Result<Map<String, Value>, Error> {
        let mut json = fields(self.areas.json(), &self.fit)?;
        json.extend(
            self.predicted.is_some().then(|| ("predictor".into(), json!("conditional mean"))),
        );
        json.extend(
            self.simulations.is_some().then(|| ("seed".into(), json!(self.context.seed()))),
        );
        Ok(json)
    }

    fn panels(&self, context: &Context) -> Result<Figure, Error> {
        let Self { fit, sheet, areas, .. } = self;
        let (source, model) = (&sheet.source, self.settings.model);
        let residuals = Vec::from_iter(
            fit.residuals().iter().map(|&residual| if residual.is_nan() { 0.0 } else { residual }),
        );
        let mut figures = vec![moran_scatterplot("residual", &residuals, areas)?.into()];
        for (name, title, palette) in [
            ("prediction", "Observed and predicted", Palette::Sequential),
            ("residual", "Residuals", Palette::Diverging),
        ] {
            if let Some(values) = sheet.get(name).filter(|_| source.has_places()) {
                let map = source
                    .map(title, values, context)?
                    .subtitle(format!("{model}: {}", self.formula));
                figures.insert(0, Figure::from(map.legend(name).palette(palette)));
            }
        }
        panels(figures)
    }
}
