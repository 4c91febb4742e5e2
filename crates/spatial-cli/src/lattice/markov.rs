//! `spatial lattice markov`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::json;
use spatial_core::Formula;
use spatial_core::internal::text::list;
use spatial_lattice::{AutoModel, MarkovField, MarkovLikelihood, Pseudolikelihood, Style};
use spatial_plot::Figure;

use super::areas::{AreaOptions, Areas, explain};
use super::sheet::Sheet;
use super::source::Source;
use super::variable::Variable;
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::Kind;
use crate::report::fields;

#[derive(Clone, Copy, PartialEq, ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum Family {
    /// Two classes; each neighbour in the second raises the log-odds of the second
    Autologistic,
    /// Two classes, as the spins -1 and 1
    Ising,
    /// Any number of classes; each equal neighbour raises the log-odds
    Potts,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// Maximum pseudolikelihood, with bootstrap standard errors
    #[value(alias = "mpl")]
    Pseudolikelihood,
    /// Monte Carlo maximum likelihood
    #[value(alias = "ml", alias = "mcmle")]
    Mcml,
}

#[derive(Args)]
pub(super) struct Directions {
    /// Give the links in each of this many directions their own interaction, named by degrees from north
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..=12))]
    pub(super) directions: Option<u8>,
}

/// Fit a Markov random field to classes
///
/// -o adds each class's probability given the neighbours to the input, as a table or features.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice markov datasets/nc-sids.geojson --formula \"I(SID74 > 3) ~ log(BIR74)\"")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The column of classes and its covariates, as in "present ~ 1" or "cover ~ height"
    #[arg(long)]
    formula: Formula,
    /// The model [default: autologistic for two classes, and otherwise potts]
    #[arg(long)]
    model: Option<Family>,
    #[command(flatten)]
    directions: Directions,
    /// How to estimate
    #[arg(long, default_value = "pseudolikelihood")]
    method: Method,
    /// The simulated fields behind the pseudolikelihood's standard errors; 0 gives none [default: 200]
    #[arg(long, value_name = "N")]
    bootstrap: Option<usize>,
    /// The Gibbs sweeps of each of those, or for mcml of each of four chains [default: 200, or 2000]
    #[arg(long, value_name = "N", value_parser = options::count)]
    sweeps: Option<usize>,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Directions {
    /// Adds the trend and the interactions.
    pub(super) fn field(
        &self,
        model: AutoModel,
        trend: &Formula,
        options: &AreaOptions,
        source: &Source,
        areas: &Areas,
    ) -> Result<MarkovField, Failure> {
        areas.expect_equal_links("a Markov field")?;
        if areas.weights.style() != Style::Binary {
            return Err(Failure::usage(
                "a Markov field counts each pair of neighbours once; leave out --style",
            ));
        }
        let (model, graph) = (model.trend(trend, &areas.table), areas.weights.graph());
        let Some(count) = self.directions.map(usize::from) else {
            return model.interaction("interaction", graph.clone()).field().map_err(explain);
        };
        let (sites, torus) = (
            source.shown()?,
            source.cells.as_ref().filter(|_| options.links.periodic).map(|cells| cells.0.bounds()),
        );
        let offset = |[from, to]: [usize; 2]| {
            let [x, y] =
                [sites.x(), sites.y()].map(|axis| axis[areas.rows[to]] - axis[areas.rows[from]]);
            let wrapped = |gap: f64, side: f64| gap - side * (gap / side).round();
            torus.map_or([x, y], |bounds| [wrapped(x, bounds.width()), wrapped(y, bounds.height())])
        };
        let mut sectors = Vec::from_iter(
            graph
                .by_direction(count, offset)
                .into_iter()
                .enumerate()
                .map(|(sector, graph)| ((270 - 180 * sector / count) % 180, graph)),
        );
        sectors.sort_by_key(|sector| sector.0);
        if let Some((bearing, _)) = sectors.iter().find(|sector| sector.1.links() == 0) {
            return Err(Failure::data(format!(
                "no link runs at about {bearing} degrees; use fewer --directions"
            )));
        }
        sectors
            .into_iter()
            .fold(model, |model, (bearing, graph)| {
                model.interaction(format!("interaction:{bearing}"), graph)
            })
            .field()
            .map_err(explain)
    }
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&Kind::MAPPED)?;
        if self.method == Method::Mcml && self.bootstrap.is_some() {
            return Err(Failure::usage(
                "--bootstrap does not go with --method mcml, which has its own standard errors",
            ));
        }
        let response = self.formula.response_name().ok_or_else(|| {
            Failure::usage("the formula needs the classes on its left, as in \"present ~ 1\"")
        })?;
        let source = self.areas.places.read(&self.file, context)?;
        source.expect_map(context)?;
        let mut sheet = Sheet::new(&source, context)?;
        let areas = self.areas.load_binary(&source, &self.formula.columns(), context)?;
        let classes =
            Variable::new(response.trim_matches('`'), None, &source).classes(&source, &areas)?;
        let family = self.model.unwrap_or(if classes.names.len() == 2 {
            Family::Autologistic
        } else {
            Family::Potts
        });
        let (model, meaning) = match (family, classes.names.as_slice()) {
            (Family::Potts, names) => {
                (AutoModel::potts(names), format!("Potts model of {}", list(names, 12)))
            }
            (Family::Autologistic, [no, yes]) => {
                (AutoModel::autologistic(), format!("Autologistic model of {yes} against {no}"))
            }
            (Family::Ising, [down, up]) => (
                AutoModel::ising(),
                format!("Ising model with {up} as spin 1 and {down} as spin -1"),
            ),
            (_, names) => {
                return Err(Failure::data(format!(
                    "`{response}` has {} classes, and this model takes two; use --model potts",
                    names.len()
                )));
            }
        };
        let field = self.directions.field(model, &self.formula, &self.areas, &source, &areas)?;
        let (seed, monitor, states) =
            (context.seed(), &context.monitor, classes.codes.iter().copied());
        let fit = match self.method {
            Method::Pseudolikelihood => {
                let settings = self
                    .bootstrap
                    .into_iter()
                    .fold(Pseudolikelihood::new(), Pseudolikelihood::bootstrap);
                self.sweeps
                    .into_iter()
                    .fold(settings, Pseudolikelihood::sweeps)
                    .seed(seed)
                    .monitor(monitor)
                    .fit(&field, states)
            }
            Method::Mcml => self
                .sweeps
                .into_iter()
                .fold(MarkovLikelihood::new(), MarkovLikelihood::sweeps)
                .seed(seed)
                .monitor(monitor)
                .fit(&field, states),
        }?;
        context.warn(fit.warnings());
        let column = |code: usize| format!("probability_{}", classes.names[code]);
        let last = classes.names.len() - 1;
        for code in (0..=last).rev() {
            sheet.numbers(&column(code), &areas, fit.probabilities().column(code).iter().copied());
        }
        let figure = |context: &Context| {
            let chance = source.map(
                &format!("Probability of {}", classes.names[last]),
                sheet.get(&column(last)).unwrap_or_default(),
                context,
            )?;
            let observed = classes.map(&response, &source, &areas, context)?.subtitle("Observed");
            Ok(Figure::from(observed).beside(
                chance.subtitle("Given the neighbours and the covariates").legend("probability"),
            ))
        };
        let json = fields(
            fields(areas.json(), json!({"model": family, "classes": classes.names}))?.into(),
            &fit,
        )?;
        sheet.deliver(
            format!("{}\n{}: {meaning}\n{fit}", areas.heading(), self.formula),
            json,
            figure,
            context,
        )
    }
}
