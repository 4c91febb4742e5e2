//! `spatial lattice regress`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde_json::json;
use spatial_core::Formula;
use spatial_core::internal::text::{count, number};
use spatial_lattice::{Information, Observations, Prediction, Regression, RegressionModel, Style};
use spatial_plot::{Figure, Palette};

use super::areas::{AreaOptions, Areas, explain};
use super::sheet::Sheet;
use super::source::Source;
use super::variable::moran_scatterplot;
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::Kind;
use crate::report::{fields, panels};

#[derive(Clone, Copy, ValueEnum)]
enum Choice {
    /// Least squares, with tests for what spatial model is needed
    Ols,
    /// Least squares with the lags of the covariates
    Slx,
    /// The response depends on its neighbours
    Lag,
    /// The lag model with the lags of the covariates
    Durbin,
    /// The errors are a simultaneous autoregression
    Error,
    /// The error model with the lags of the covariates
    DurbinError,
    /// The errors are a conditional autoregression
    Car,
    /// The errors are a moving average
    Sma,
    /// The lag model with moving-average errors
    Sarma,
    /// The lag model with autoregressive errors
    Sac,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Missing {
    /// They stay in the model, unobserved
    Keep,
    /// They are left out of the fit, as by spatialreg
    Drop,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Curvature {
    Expected,
    Observed,
}

/// Fit a regression whose response or errors depend on the neighbours'
///
/// Missing responses are predicted. -o adds the residuals, predictions and simulations to the input, as a table or features.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice regress datasets/columbus.geojson --formula \"CRIME ~ INC + HOVAL\" --model lag")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The response and its covariates, as in "CRIME ~ INC + HOVAL"
    #[arg(long)]
    formula: Formula,
    /// The model
    #[arg(long, default_value = "ols")]
    model: Choice,
    /// The information matrix behind the standard errors
    #[arg(long, default_value = "expected")]
    information: Curvature,
    /// What becomes of areas that lack only the response [default: keep, but drop for ols and slx]
    #[arg(long)]
    missing_responses: Option<Missing>,
    /// Predict at the new areas of this file. A file of neighbours must cover the old and the new
    #[arg(long, value_name = "FILE")]
    at: Option<PathBuf>,
    /// Simulate this many responses from the fit, for -o
    #[arg(long, value_name = "N", requires = "output", value_parser = options::count)]
    nsim: Option<usize>,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    fn model(&self) -> RegressionModel {
        match self.model {
            Choice::Ols => RegressionModel::Ols,
            Choice::Slx => RegressionModel::Slx,
            Choice::Lag => RegressionModel::Lag,
            Choice::Durbin => RegressionModel::Durbin,
            Choice::Error => RegressionModel::Error,
            Choice::DurbinError => RegressionModel::DurbinError,
            Choice::Car => RegressionModel::Car,
            Choice::Sma => RegressionModel::Sma,
            Choice::Sarma => RegressionModel::Sarma,
            Choice::Sac => RegressionModel::Sac,
        }
    }

    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&Kind::MAPPED)?;
        let (model, covariates) = (self.model(), self.formula.covariates());
        let old = self.areas.places.read(&self.file, context)?;
        let extended = self.at.as_ref().map(|path| self.extend(&old, path, context)).transpose()?;
        let source = extended.as_ref().unwrap_or(&old);
        let mut sheet = Sheet::new(source, context)?;
        let observe = |areas: &Areas| {
            Observations::from_formula(&self.formula, &areas.table)
                .map_err(|error| source.blame(error))
        };

        // The areas to predict are linked first, so that neighbours which lack the new ones are refused as such.
        let keeps = self
            .missing_responses
            .map_or(model.has_rho() || model.has_lambda(), |missing| missing == Missing::Keep);
        let (all_columns, known) = (self.formula.columns(), old.table().len());
        let has_gaps = old
            .table()
            .drop_incomplete(&all_columns)
            .map_err(|error| old.blame(error))?
            .1
            .is_some();
        let wider = (extended.is_some() || has_gaps && !keeps)
            .then(|| self.areas.load(source, &covariates, context))
            .transpose();
        let wider = wider.map_err(|failure| match extended {
            Some(_) if self.areas.links.is_from_file() => failure
                .see("prediction needs neighbours that cover the old and the new areas together"),
            _ => failure,
        })?;
        let linked = if self.areas.links.is_from_file() { source } else { &old };
        let areas = self.areas.load_first(
            known,
            Style::Row,
            linked,
            if keeps { &covariates } else { &all_columns },
            context,
        )?;
        let information = if self.information == Curvature::Observed {
            Information::Observed
        } else {
            Information::Expected
        };
        let data = observe(&areas)?;
        let fit = Regression::new(model)
            .information(information)
            .monitor(&context.monitor)
            .fit(&data, &areas.weights)
            .map_err(explain)?;
        context.warn(fit.warnings());
        sheet.numbers("residual", &areas, fit.residuals().iter().copied());
        let (mut text, mut json) =
            (format!("{}\n{}: {fit}", areas.heading(), self.formula), fields(areas.json(), &fit)?);

        let (everywhere, data) = match &wider {
            Some(wider) => (wider, observe(wider)?),
            None => (&areas, data),
        };
        let missing = data.missing();
        if !missing.is_empty() {
            let prediction = fit.predict(&data, &everywhere.weights).map_err(explain)?;
            for (name, values) in [
                ("prediction", prediction.mean()),
                ("prediction_variance", prediction.variance()),
                ("marginal_mean", prediction.marginal_mean()),
            ] {
                sheet.numbers(name, everywhere, values.iter().copied());
            }
            json.insert("predictor".into(), json!("conditional mean"));
            text += &self.describe(&prediction, &missing, everywhere)?;
        }
        if let Some(count) = self.nsim {
            let process = fit
                .process(&data, &everywhere.weights)?
                .seed(context.seed())
                .monitor(&context.monitor);
            sheet.simulations(everywhere, process.simulate(count, &everywhere.weights)?.view());
            json.insert("seed".into(), json!(context.seed()));
            text += &format!("\nSimulated from the fit with seed {}.", context.seed());
        }
        let figure = |context: &Context| {
            let residuals = Vec::from_iter(
                fit.residuals().iter().map(|&own| if own.is_nan() { 0.0 } else { own }),
            );
            let mut figures = vec![moran_scatterplot("residual", &residuals, &areas)?.into()];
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
        };
        sheet.deliver(text, json, figure, context)
    }

    /// The old rows, and then the new ones without a response.
    fn extend(&self, old: &Source, path: &Path, context: &mut Context) -> Result<Source, Failure> {
        let new = self.areas.places.read_alone(path, context)?;
        let (covariates, all) = (self.formula.covariates(), self.formula.columns());
        let is_response = |name: &str| {
            all.iter().any(|column| {
                !covariates.contains(column) && old.table().find(column) == Some(name)
            })
        };
        let shared = old
            .table()
            .names()
            .iter()
            .map(String::as_str)
            .filter(|name| new.table().find(name).is_some() && !is_response(name));
        let taken = Vec::from_iter(
            shared.chain(covariates.iter().copied()).chain(self.areas.links.id.as_deref()),
        );
        self.areas.places.place(
            old.layer.append(&new.layer, &taken).map_err(|error| new.blame(error))?,
            &old.path,
            context,
        )
    }

    fn describe(
        &self,
        prediction: &Prediction,
        missing: &[usize],
        areas: &Areas,
    ) -> Result<String, Failure> {
        const SHOWN: usize = 10;
        let id = self.areas.links.id.as_deref();
        let names = areas.names(id)?;
        let mut text = format!(
            "\nPredicted at {} by the conditional mean given the known responses (spatialreg's BP):",
            count(missing.len(), "area")
        );
        for &area in missing.iter().take(SHOWN) {
            let name = format!("{} {}", id.unwrap_or("row"), names[area]);
            text += &format!(
                "\n  {name}: {}, standard deviation {}",
                number(prediction.mean()[area]),
                number(prediction.variance()[area].sqrt())
            );
        }
        Ok(if missing.len() > SHOWN { text + "\n  -o writes them all." } else { text })
    }
}
