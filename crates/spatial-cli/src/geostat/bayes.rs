//! `spatial geostat fit --method bayes`.

use clap::Args;
use serde_json::{Map, Value, json};
use spatial_core::internal::text::spread;
use spatial_geostat::{Bayes, Error, Posterior, Prior, SavedModel, Template};
use spatial_plot::Figure;

use super::data::{Data, explain};
use super::fit::{curves, variogram_along_axes};
use super::variogram::{BinOptions, chart};
use crate::context::Context;
use crate::failure::Failure;
use crate::options;
use crate::output::{Contents, Kind};
use crate::posterior::{self, ChainOptions};
use crate::report::{Report, columns, fields};

/// The draws whose variograms are plotted.
const CURVES: usize = 40;
/// A factor may have more levels than one picture can hold.
const COEFFICIENTS: usize = 6;

#[derive(Args)]
pub(super) struct BayesOptions {
    /// The prior of each partial sill, such as inverse-gamma:2,0.5. pc:U,P says that its root is above U with
    /// probability P [default: pc, with 3 residual sds and 0.05]
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_sill: Option<Prior>,
    /// The same for the nugget and for measurement error
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_nugget: Option<Prior>,
    /// The prior of each range, such as uniform:50,2000. pc:U,P says that the practical range is below U with
    /// probability P [default: pc, with a twentieth of the sites' span and 0.05]
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_range: Option<Prior>,
    /// The prior of every coefficient, flat or such as normal:0,5. Repeat it to give one for each, intercept first
    /// [default: flat]
    #[arg(long, help_heading = "Priors", value_name = "PRIOR")]
    prior_coef: Vec<Prior>,
    /// The prior of one parameter by its name in the summary, as in matern.smoothness=uniform:0.5,2.5
    #[arg(long, help_heading = "Priors", value_name = "NAME=PRIOR", value_parser = named_prior)]
    prior: Vec<(String, Prior)>,
    #[command(flatten)]
    sampling: ChainOptions,
}

fn named_prior(text: &str) -> Result<(String, Prior), String> {
    let (name, prior) = text
        .split_once('=')
        .ok_or("expected NAME=PRIOR, as in matern.smoothness=uniform:0.5,2.5")?;
    Ok((name.trim().into(), prior.parse().map_err(|error| format!("{error}"))?))
}

impl BayesOptions {
    /// Refuses them all, for another method.
    pub(super) fn refuse(&self) -> Result<(), Failure> {
        let method = "a --method other than bayes";
        let given = [
            ("prior-sill", self.prior_sill.is_some()),
            ("prior-nugget", self.prior_nugget.is_some()),
            ("prior-range", self.prior_range.is_some()),
            ("prior-coef", !self.prior_coef.is_empty()),
            ("prior", !self.prior.is_empty()),
        ];
        options::refuse_unused(&given.map(|(name, is_given)| (name, is_given, false)), method)?;
        self.sampling.refuse(method)
    }

    pub(super) fn run(
        &self,
        template: Template,
        data: Data,
        bins: &BinOptions,
        context: &mut Context,
    ) -> Result<(), Failure> {
        let mut bayes = Bayes::new(template)
            .coefficient_priors(self.prior_coef.clone())
            .seed(context.seed())
            .monitor(&context.monitor);
        bayes = self.prior_sill.into_iter().fold(bayes, Bayes::sill_prior);
        bayes = self.prior_nugget.into_iter().fold(bayes, Bayes::nugget_prior);
        bayes = self.prior_range.into_iter().fold(bayes, Bayes::range_prior);
        bayes = self.prior.iter().fold(bayes, |bayes, (name, prior)| bayes.prior(name, *prior));
        bayes = self.sampling.chains.into_iter().fold(bayes, Bayes::chains);
        bayes = self.sampling.draws.into_iter().fold(bayes, Bayes::draws);
        bayes = self.sampling.burn_in.into_iter().fold(bayes, Bayes::burn_in);
        bayes = self.sampling.thin.into_iter().fold(bayes, Bayes::thin);
        let posterior = bayes.fit(&data.observations).map_err(|error| match error {
            Error::TooLarge(_) => {
                Failure::from(error).see("--draws N, or --method reml --approx subsets")
            }
            other => explain(other),
        })?;
        context.warn(posterior.warnings());
        context.deliver(&Sampled { data, bins, posterior })
    }
}

struct Sampled<'a> {
    data: Data,
    bins: &'a BinOptions,
    posterior: Posterior,
}

impl Sampled<'_> {
    fn draws(&self) -> Result<spatial_core::Table, Failure> {
        let (names, draws) = (self.posterior.chains().names(), self.posterior.chains().draws());
        let (chains, each, _) = draws.dim();
        let counted = |of: &dyn Fn(usize) -> usize| {
            Vec::from_iter((0..chains * each).map(|row| (1 + of(row)) as f64))
        };
        let places = [("chain", counted(&|row| row / each)), ("draw", counted(&|row| row % each))];
        let values = draws
            .axis_iter(spatial_geostat::ndarray::Axis(2))
            .map(|own| own.iter().copied().collect());
        columns(places.into_iter().chain(names.iter().map(String::as_str).zip(values)))
    }
}

impl Report for Sampled<'_> {
    fn text(&self) -> String {
        format!(
            "{}\n{}\n-o MODEL.json saves the draws, for `krige` and `simulate` to average over.",
            self.data.heading(),
            self.posterior
        )
    }

    fn json(&self) -> Result<Map<String, Value>, Failure> {
        let summaries = json!({
            "method": "bayes",
            "hyperparameters": posterior::by_name(self.posterior.hyperparameters())?,
            "coefficients": posterior::coefficients(self.posterior.coefficients()),
        });
        fields(fields(self.data.json(), &self.posterior)?.into(), summaries)
    }

    fn saved_json(&self) -> Result<Contents, Failure> {
        Ok(self
            .data
            .saved(SavedModel::from_draws(self.posterior.draws().clone())?)
            .to_json()
            .into())
    }

    fn file(&self, _: Kind) -> Result<Contents, Failure> {
        self.draws().map(Contents::Table)
    }

    fn figure(&self, context: &Context) -> Result<Figure, Failure> {
        let Self { data, posterior, .. } = self;
        let variogram = variogram_along_axes(posterior.model(), self.bins, data, context)?;
        let mut fitted =
            chart(data, &variogram, context).subtitle(format!("Medians: {:.3}", posterior.model()));
        let models = Vec::from_iter(posterior.draws().models());
        if variogram.directions().is_empty() {
            for (rank, draw) in spread(models.len(), CURVES).enumerate() {
                for (_, distances, values) in curves(&models[draw], &variogram) {
                    fitted = fitted.faint_line(
                        if rank == 0 { "posterior draws" } else { "" },
                        distances,
                        values,
                    );
                }
            }
        }
        for (label, distances, values) in curves(posterior.model(), &variogram) {
            fitted = fitted.line(&label, distances, values);
        }
        let coefficients = posterior.coefficients().iter().take(COEFFICIENTS);
        let rows = posterior.hyperparameters().iter().chain(coefficients).map(|own| {
            let trace = posterior::trace(posterior.chains(), own.name());
            trace.into_iter().fold(posterior::density(own), Figure::beside)
        });
        Ok(rows.fold(data.values_map(context).beside(fitted), Figure::above))
    }
}
