//! `spatial lattice smooth`.

mod model;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::json;
use spatial_core::Formula;
use spatial_core::internal::text::{count, number};
use spatial_lattice::{
    BlockSampler, Integration, Laplace, LaplaceCorrection, LatentModel, Observations, Posterior,
};
use spatial_plot::{Chart, Figure, Palette};

use self::model::ModelOptions;
use super::areas::{AreaOptions, Areas, explain};
use super::sheet::Sheet;
use super::source::Source;
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::Kind;
use crate::posterior::{self, ChainOptions};
use crate::report::{fields, panels};

const COEFFICIENTS_DRAWN: usize = 3;
const PREDICTIONS_SHOWN: usize = 10;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// The nested Laplace approximation, which is fast
    Laplace,
    /// Block Markov chains, which are exact
    Mcmc,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Rule {
    /// As far as the hyperparameters' posterior reaches
    Grid,
    /// Three points along each axis
    Quadrature,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Refinement {
    /// Match the true likelihood's moments
    Moments,
    /// Keep the Gaussian at the mode, which is biased for small counts
    None,
}

/// Map risks or levels by a Bayesian hierarchical model, which borrows strength from neighbours
///
/// Missing responses are predicted. -o adds each area's results to the input, as a table or features.
#[derive(Args)]
#[command(after_help = "Example:
  spatial lattice smooth datasets/nc-sids.geojson --formula \"SID74 ~ 1\" --population BIR74")]
pub(crate) struct Options {
    /// The areas: polygons, points, a table or a raster; - reads standard input
    file: PathBuf,
    /// The response and its covariates, as in "cases ~ smoking"
    #[arg(long)]
    formula: Formula,
    /// How the posterior is found
    #[arg(long, default_value = "laplace")]
    method: Method,
    /// Give the probability that each fitted value is above this [default: 1 for relative risks]
    #[arg(long, value_name = "T", value_parser = options::finite, allow_negative_numbers = true)]
    exceed: Option<f64>,
    /// The probability of the credible intervals
    #[arg(long, value_name = "P", default_value_t = 0.95, value_parser = options::probability)]
    level: f64,
    /// How laplace integrates over the hyperparameters [default: grid, but quadrature beyond 5,000 areas]
    #[arg(long)]
    integration: Option<Rule>,
    /// How laplace corrects its Gaussian [default: moments]
    #[arg(long)]
    correction: Option<Refinement>,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    sampling: ChainOptions,
    #[command(flatten)]
    areas: AreaOptions,
}

impl Options {
    pub(super) fn run(self, context: &mut Context) -> Result<(), Failure> {
        context.expect_output(&Kind::MAPPED)?;
        self.model.check()?;
        let unused = [
            ("integration", self.integration.is_some(), false),
            ("correction", self.correction.is_some(), false),
        ];
        match self.method {
            Method::Laplace => self.sampling.refuse("--method laplace")?,
            Method::Mcmc => options::refuse_unused(&unused, "--method mcmc")?,
        }
        let source = self.areas.places.read(&self.file, context)?;
        let mut sheet = Sheet::new(&source, context)?;
        let needed = [self.formula.covariates(), Vec::from_iter(self.model.sizes())].concat();
        let areas = match self.model.effect().is_spatial() {
            true => self.areas.load(&source, &needed, context)?,
            false => Areas::unlinked(&source, &needed, context)?,
        };
        let data = Observations::from_formula(&self.formula, &areas.table)
            .map_err(|error| source.blame(error))?;
        let model =
            self.model.build(&data, &areas, context).map_err(|failure| source.blame(failure))?;
        let fit =
            self.fit(&model, &data, &areas, context).map_err(explain)?.with_level(self.level)?;
        context.warn(fit.warnings());

        let threshold = self.exceed.or(self.model.is_relative().then_some(1.0));
        let mut columns = vec![
            ("fitted_mean", fit.fitted().mean().to_owned()),
            ("fitted_sd", fit.fitted().sd().to_owned()),
        ];
        for (name, side) in [("lower", -0.5), ("median", 0.0), ("upper", 0.5)] {
            columns.push((name, fit.quantile(0.5 + side * self.level)?));
        }
        columns.extend(
            threshold
                .map(|threshold| fit.exceedance(threshold))
                .transpose()?
                .map(|own| ("exceedance", own)),
        );
        let more = [
            ("effect_mean", fit.effect().mean()),
            ("effect_sd", fit.effect().sd()),
            ("spatial_effect_mean", fit.spatial_effect().mean()),
            ("spatial_effect_sd", fit.spatial_effect().sd()),
            ("prediction_mean", fit.prediction().mean()),
            ("prediction_sd", fit.prediction().sd()),
            ("cpo", fit.cpo()),
            ("pit", fit.pit()),
        ];
        columns.extend(more.map(|(name, values)| (name, values.to_owned())));
        columns.into_iter().for_each(|(name, values)| sheet.numbers(name, &areas, values));
        sheet.nest(&["fitted", "effect", "spatial_effect", "prediction"]);

        let is_sampled = self.method == Method::Mcmc;
        let priors = model
            .hyperparameters()
            .into_iter()
            .map(|which| (which.name().to_owned(), json!(fit.prior(which))));
        let own = json!({
            "family": self.model.family_name(),
            "model": self.model.effect(),
            "method": if is_sampled { "mcmc" } else { "laplace" },
            "seed": is_sampled.then_some(context.seed()),
            "level": self.level,
            "threshold": threshold,
            "priors": serde_json::Map::from_iter(priors),
            "coefficients": posterior::coefficients(fit.coefficients()),
            "hyperparameters": posterior::by_name(fit.hyperparameters())?,
            "chains": fit.chains(),
        });
        let json = fields(fields(areas.json(), own)?.into(), fit.criteria())?;
        let text = self.describe(&fit, &areas, threshold)?;
        let figure = |context: &Context| self.figure(&fit, &source, &sheet, threshold, context);
        sheet.deliver(text, json, figure, context)
    }

    fn fit(
        &self,
        model: &LatentModel,
        data: &Observations,
        areas: &Areas,
        context: &Context,
    ) -> Result<Posterior, spatial_lattice::Error> {
        if self.method == Method::Laplace {
            let rule =
                |rule| if rule == Rule::Grid { Integration::Grid } else { Integration::Quadrature };
            let correction = if self.correction == Some(Refinement::None) {
                LaplaceCorrection::None
            } else {
                LaplaceCorrection::Moments
            };
            let laplace = Laplace::new().correction(correction).monitor(&context.monitor);
            return self.integration.map(rule).into_iter().fold(laplace, Laplace::integration).fit(
                model,
                data,
                &areas.weights,
            );
        }
        let ChainOptions { chains, draws, burn_in, thin } = self.sampling;
        let sampler = BlockSampler::new().seed(context.seed()).monitor(&context.monitor);
        let sampler = draws
            .into_iter()
            .fold(chains.into_iter().fold(sampler, BlockSampler::chains), BlockSampler::draws);
        let sampler = thin
            .into_iter()
            .fold(burn_in.into_iter().fold(sampler, BlockSampler::burn_in), BlockSampler::thin);
        sampler.fit(model, data, &areas.weights)
    }

    fn describe(
        &self,
        fit: &Posterior,
        areas: &Areas,
        threshold: Option<f64>,
    ) -> Result<String, Failure> {
        let mut text = format!("{}\n{}: {fit}\n", areas.heading(), self.formula);
        if let Some(all) =
            fit.chains().map(|chains| chains.diagnostics()).filter(|all| !all.is_empty())
        {
            let r_hat = all.iter().fold(0.0, |most, own| own.r_hat().max(most));
            let size = all.iter().fold(f64::INFINITY, |least, own| own.bulk_size().min(least));
            text += &format!(
                "\nThe greatest R-hat is {r_hat:.3}, and the least effective size {size:.0}."
            );
        }
        let [low, high] = [f64::min, f64::max]
            .map(|pick| number(fit.fitted().mean().iter().copied().fold(f64::NAN, pick)));
        text += &format!("\nThe fitted {} runs from {low} to {high}.", self.model.quantity());
        if let Some(threshold) = threshold {
            let (chances, sure) = (fit.exceedance(threshold)?, 0.5 + self.level / 2.0);
            let above = count(chances.iter().filter(|&&chance| chance > sure).count(), "area");
            let below = chances.iter().filter(|&&chance| chance < 1.0 - sure).count();
            let level = number(100.0 * self.level);
            text += &format!(
                " Its {level}% interval is wholly above {threshold} in {above}, and wholly below in {below}."
            );
        }
        let (id, prediction) = (self.areas.links.id.as_deref(), fit.prediction());
        let missing =
            Vec::from_iter((0..areas.rows.len()).filter(|&area| !prediction.mean()[area].is_nan()));
        if !missing.is_empty() {
            let names = areas.names(id)?;
            text += &format!("\nPredicted responses at {}:", count(missing.len(), "area"));
            for &area in missing.iter().take(PREDICTIONS_SHOWN) {
                let [mean, sd] = [prediction.mean(), prediction.sd()].map(|own| number(own[area]));
                text += &format!(
                    "\n  {} {}: {mean}, standard deviation {sd}",
                    id.unwrap_or("row"),
                    names[area]
                );
            }
            text += if missing.len() > PREDICTIONS_SHOWN { "\n  -o writes them all." } else { "" };
        }
        Ok(text)
    }

    fn figure(
        &self,
        fit: &Posterior,
        source: &Source,
        sheet: &Sheet<'_>,
        threshold: Option<f64>,
        context: &Context,
    ) -> Result<Figure, Failure> {
        let (quantity, mut figures) = (self.model.quantity(), Vec::<Figure>::new());
        let second = match threshold {
            Some(threshold) => (
                "exceedance",
                format!("Probability of a {quantity} above {threshold}"),
                "probability",
            ),
            None => ("fitted_sd", "Posterior standard deviation".into(), "sd"),
        };
        let first = ("fitted_mean", format!("Posterior mean {quantity}"), quantity);
        for ((name, title, legend), palette) in
            [(first, Palette::Sequential), (second, Palette::Heat)]
        {
            if let Some(values) = sheet.get(name).filter(|_| source.has_places()) {
                let subtitle = format!("{}, with {}", self.formula, self.model.effect());
                figures.push(
                    source
                        .map(&title, values, context)?
                        .subtitle(subtitle)
                        .legend(legend)
                        .palette(palette)
                        .into(),
                );
            }
        }
        for marginal in fit
            .hyperparameters()
            .iter()
            .chain(fit.coefficients().iter().rev().take(COEFFICIENTS_DRAWN).rev())
        {
            figures.push(posterior::density(marginal));
            figures
                .extend(fit.chains().and_then(|chains| posterior::trace(chains, marginal.name())));
        }
        let mut ranks = Vec::from_iter(fit.pit().iter().copied().filter(|rank| !rank.is_nan()));
        ranks.sort_by(f64::total_cmp);
        let even = Vec::from_iter((0..ranks.len()).map(|k| (k as f64 + 0.5) / ranks.len() as f64));
        let check =
            Chart::new("Leave-one-out check", "uniform quantile", "probability integral transform")
                .subtitle("A good model follows the diagonal, if counts are not small");
        figures.push(check.line("", even, ranks).reference("", [0.0, 1.0], [0.0, 1.0]).into());
        panels(figures)
    }
}
