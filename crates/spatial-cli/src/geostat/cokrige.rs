//! `spatial geostat cokrige`.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Map, Value, json};
use spatial_core::Formula;
use spatial_geostat::{Cokriging, Coregionalisation, CoregionalisationFit, Prediction, Template};
use spatial_plot::{Chart, Figure};

use super::data::{Data, ModelChoice, SiteOptions, explain};
use super::krige::maps;
use super::search::SearchOptions;
use super::targets::{Places, TargetOptions};
use super::variogram::{BinOptions, curve_distances};
use crate::context::Context;
use crate::failure::Failure;
use crate::output::{Contents, Kind};
use crate::report::{Report, fields, panels};

/// Predict one variable with the help of others, under a linear model of coregionalisation
///
/// Each variable keeps the rows where it has a value. -o writes a table, features, a raster or .json; --model reads the last back.
#[derive(Args)]
#[command(after_help = "Example:
  spatial geostat cokrige datasets/meuse.csv --formula \"om ~ 1\" --formula \"log(zinc) ~ 1\" \\
    --at datasets/meuse-grid.csv --plot om.png")]
pub(crate) struct Options {
    /// The sites and their measurements: a table, points or a raster; - reads standard input
    file: PathBuf,
    /// A variable and its trend. Give it once for each; the first is predicted
    #[arg(long)]
    formula: Vec<Formula>,
    /// The structures to fit, or the .json that an earlier run wrote
    #[arg(long, default_value = "nugget + spherical", value_parser = ModelChoice::<Template>::parse)]
    model: ModelChoice<Template>,
    #[command(flatten)]
    bins: BinOptions,
    #[command(flatten)]
    sites: SiteOptions,
    #[command(flatten)]
    targets: TargetOptions,
    #[command(flatten)]
    search: SearchOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&Kind::MAPPED)?;
        if self.sites.lambda.is_some() {
            return Err(Failure::usage(
                "each variable has its own scale, so transform it in its formula and leave out --lambda",
            ));
        }
        let load = |formulas: &[Formula], context: &mut Context| {
            if formulas.len() < 2 {
                return Err(Failure::usage(
                    "give --formula once for each of at least two variables",
                ));
            }
            formulas
                .iter()
                .map(|formula| self.sites.load(&self.file, Some(formula), None, context))
                .collect::<Result<Vec<_>, _>>()
        };
        let observations =
            |all: &[Data]| Vec::from_iter(all.iter().map(|data| data.observations.clone()));
        let (mut all, model, fit) = match &self.model {
            ModelChoice::Saved(path) => {
                let model = Coregionalisation::from_json(&String::from_utf8_lossy(
                    &context.read_bytes(path)?,
                ))
                .map_err(|error| Failure::from(error).within(path))?;
                if !(self.formula.is_empty()
                    || model.formulas().is_empty()
                    || self.formula == model.formulas())
                {
                    return Err(Failure::usage(
                        "the model was fitted to other formulas; leave out --formula",
                    )
                    .within(path));
                }
                (
                    load(
                        if self.formula.is_empty() { model.formulas() } else { &self.formula },
                        context,
                    )?,
                    model,
                    None,
                )
            }
            ModelChoice::Text(template) => {
                let all = load(&self.formula, context)?;
                let fit = Coregionalisation::fit(
                    template,
                    &self.bins.variogram(context),
                    &observations(&all),
                )?;
                context.warn(fit.warnings());
                (all, fit.model().clone().with_formulas(self.formula.clone())?, Some(fit))
            }
        };
        let places = self.targets.load(&self.sites, all.first(), context)?;
        let cokriging = Cokriging::new(model.clone())
            .neighbourhood(self.search.neighbourhood())
            .monitor(&context.monitor);
        let prediction =
            cokriging.fit(&observations(&all)).map_err(explain)?.predict(0, &places.targets)?;
        context.warn(prediction.warnings());
        let names = all.iter().map(Data::response).collect();
        context.deliver(&Cokriged {
            data: all.swap_remove(0),
            names,
            model,
            fit,
            places,
            prediction,
        })
    }
}

struct Cokriged {
    data: Data,
    names: Vec<String>,
    model: Coregionalisation,
    fit: Option<CoregionalisationFit>,
    places: Places,
    prediction: Prediction,
}

impl Report for Cokriged {
    fn text(&self) -> String {
        let origin = self
            .fit
            .as_ref()
            .map_or("as saved", |fit| if fit.converged() { "converged" } else { "not converged" });
        format!(
            "{}\nLinear model of coregionalisation: {origin}\n{}\n{}",
            self.data.heading(),
            self.model,
            self.prediction
        )
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        let own = fields(
            json!({"converged": self.fit.as_ref().map(CoregionalisationFit::converged)}),
            &self.model,
        )?;
        fields(self.places.located(own).into(), &self.prediction)
    }

    fn file(&self, kind: Kind) -> Result<Contents, Failure> {
        self.places.file(
            kind,
            &[
                ("mean".into(), self.prediction.mean().to_vec()),
                ("variance".into(), self.prediction.variance().to_vec()),
            ],
        )
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let charts = self.fit.iter().flat_map(CoregionalisationFit::variograms).take(6).map(
            |(pair @ [i, j], variogram)| {
                let title = if i == j {
                    self.names[i].clone()
                } else {
                    format!("{} with {}", self.names[i], self.names[j])
                };
                let distances = curve_distances(variogram.cutoff());
                let chart =
                    Chart::new(title, self.data.frame.distance_label(context), "semivariance")
                        .including([0.0, 0.0]);
                let chart = chart.points(
                    "binned estimate",
                    variogram.distances().to_vec(),
                    variogram.values().to_vec(),
                );
                chart
                    .line(
                        "fitted model",
                        distances.clone(),
                        distances.filter_map(|h| self.model.semivariance(pair, h)),
                    )
                    .into()
            },
        );
        Ok(panels(charts).into_iter().fold(
            maps(&self.places, &self.prediction, ["Cokriging prediction", &self.names[0]], context),
            Figure::above,
        ))
    }
}
