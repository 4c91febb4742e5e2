//! `spatial geostat`.

mod approximation;
mod bayes;
mod cokrige;
mod cv;
mod data;
mod field;
mod fit;
mod indicator;
mod krige;
mod model;
mod search;
mod simulate;
mod targets;
mod tiles;
mod variogram;

use std::path::PathBuf;

use clap::{Args, Subcommand};

use crate::context::Context;
use crate::failure::Failure;
use crate::output::Kind;
use crate::page;

#[derive(Subcommand)]
pub(crate) enum Command {
    Report(ReportOptions),
    Variogram(variogram::Options),
    Fit(fit::Options),
    Krige(krige::Options),
    Cv(cv::Options),
    Simulate(simulate::Options),
    Indicator(indicator::Options),
    Cokrige(cokrige::Options),
    Model(model::Options),
}

impl Command {
    pub(crate) fn run(self, context: &mut Context) -> Result<(), Failure> {
        match self {
            Self::Report(options) => options.run(context),
            Self::Variogram(options) => options.run(context),
            Self::Fit(options) => options.run(context),
            Self::Krige(options) => options.run(context),
            Self::Cv(options) => options.run(context),
            Self::Simulate(options) => options.run(context),
            Self::Indicator(options) => options.run(context),
            Self::Cokrige(options) => options.run(context),
            Self::Model(options) => options.run(context),
        }
    }
}

/// Run the standard analysis, and tell its findings on one page
///
/// It tests for dependence, chooses and checks a model, and kriges a map. -o writes the page as .html, or the findings
/// as .json.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat report datasets/meuse.csv --formula \"log(zinc) ~ 1\" -o zinc.html")]
pub(crate) struct ReportOptions {
    /// The places to map, with the trend's covariates [default: a grid round the sites]
    #[arg(long, value_name = "FILE")]
    at: Option<PathBuf>,
    #[command(flatten)]
    data: data::DataOptions,
}

impl ReportOptions {
    fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&[Kind::Html])?;
        let data = self.data.load(None, context)?;
        // A mistyped name should not wait for the fits.
        self.at.iter().try_for_each(|path| context.read(path).map(drop))?;
        let survey = page::geostat::Survey {
            observations: &data.observations,
            formula: &data.formula,
            response: data.response(),
            axes: &data.frame.axes,
            is_geographic: data.frame.is_geographic,
            is_transformed: data.transformation().is_ok(),
            aspect: data.shown.bounds().map_or(0.0, |bounds| bounds.width() / bounds.height()),
            map: data.values_map(context),
        };
        page::geostat::report(survey, context)
    }
}
